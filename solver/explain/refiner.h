// The conflict refiner: from an infeasible model to a minimal set of demands that conflict.
//
// It shrinks the constraints under all bounds, and then the bounds under the constraints that are
// left. A member goes only on a proof that the rest has no solution, so the set is a conflict at
// every moment. An assumption core only decides what is tried first.

#ifndef TAKT_SOLVER_EXPLAIN_REFINER_H_
#define TAKT_SOLVER_EXPLAIN_REFINER_H_

#include <cstdint>
#include <optional>

#include "solver/explain/minimal_set.h"
#include "solver/explain/oracle.h"
#include "solver/explain/repairs.h"
#include "takt/v1/search.pb.h"

namespace takt {

class Refiner {
 public:
  Refiner(const v1::Model& model, const v1::SearchParameters& parameters, Oracle& oracle)
      : model_(model), parameters_(parameters), oracle_(oracle) {}

  // Once. It ends with Oracle::Pause, or when there is no more to find.
  void Run();

  // So far. Nothing until the model is proved infeasible.
  std::optional<v1::Conflict> conflict() const;

 private:
  bool FindEmptyVariable();
  void ShrinkRules(int64_t effort);
  void ShrinkBounds();
  // Puts the rules in the order of a core, and returns the position from which they are not in it.
  size_t OrderRules(int64_t effort);
  std::optional<bool> IsInfeasible(absl::FunctionRef<v1::Model()> make, int64_t effort);
  Demands Members() const;

  const v1::Model& model_;
  const v1::SearchParameters& parameters_;
  Oracle& oracle_;
  int64_t proof_ticks_ = 0;  // Of the latest proof.
  std::optional<MinimalSet> rules_;
  std::optional<MinimalSet> bounds_;
  std::optional<RepairSearch> repairs_;
};

}  // namespace takt

#endif  // TAKT_SOLVER_EXPLAIN_REFINER_H_

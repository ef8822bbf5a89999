// Looks for small changes that give an infeasible model a solution.
//
// A repair of one change must touch every conflict, so the members of one are all its candidates.
// The least amount for the conflict alone is cheap to find, and is mostly right for the whole.
// If one change is not enough, it gives everything up and takes back all that it can.

#ifndef TAKT_SOLVER_EXPLAIN_REPAIRS_H_
#define TAKT_SOLVER_EXPLAIN_REPAIRS_H_

#include <cstdint>
#include <optional>
#include <vector>

#include "solver/explain/oracle.h"
#include "solver/model/demands.h"

namespace takt {

class RepairSearch {
 public:
  // `effort` is for one solve of the whole model.
  RepairSearch(const v1::Model& model, Oracle& oracle, int64_t effort);

  void Run(const Demands& conflict);

  // So far.
  std::vector<v1::Repair> repairs() const;

 private:
  void FindMoves(const Demands& conflict);
  void FindDrops(const Demands& conflict);
  // Gives up as few as it can, and rather the first.
  std::optional<v1::Repair> FindCorrection(Demands candidates);
  void Soften(v1::Repair& repair);
  void Keep(const std::optional<v1::Repair>& repair);

  // Sets the least amount of one change, from `least` on, with which the repair works.
  bool FindAmount(const v1::Model& model, v1::Repair& repair, int change, int64_t least);
  std::optional<bool> Try(absl::FunctionRef<v1::Model()> make);
  bool Works(const v1::Model& model, const v1::Repair& repair);

  const v1::Model& model_;
  Oracle& oracle_;
  const int64_t effort_;
  int64_t left_;  // For all solves.
  std::vector<v1::Repair> repairs_;
};

}  // namespace takt

#endif  // TAKT_SOLVER_EXPLAIN_REPAIRS_H_

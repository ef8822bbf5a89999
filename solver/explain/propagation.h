// Propagates a model to its fixed point, without search, and reads what is left of the domains.
//
// The engine keeps bounds, and few gaps. So the values between the bounds are each propagated in
// turn, for as long as that is cheap.

#ifndef TAKT_SOLVER_EXPLAIN_PROPAGATION_H_
#define TAKT_SOLVER_EXPLAIN_PROPAGATION_H_

#include <atomic>
#include <cstdint>
#include <memory>

#include "solver/compile/instance.h"
#include "takt/v1/analysis.pb.h"
#include "takt/v1/model.pb.h"
#include "takt/v1/search.pb.h"

namespace takt {

class Propagation {
 public:
  // `model` outlives it.
  Propagation(const v1::Model& model, const v1::SearchParameters& parameters);

  // With no domains if the model is infeasible, and not complete if `ticks` were too few.
  v1::Analysis Run(int64_t ticks, const std::atomic<bool>& stop);

 private:
  bool IsRefuted(Term term, Value value);
  v1::Domains Read();

  const v1::Model& model_;
  const Problem problem_;
  Work work_;
  std::unique_ptr<Instance> instance_;
};

}  // namespace takt

#endif  // TAKT_SOLVER_EXPLAIN_PROPAGATION_H_

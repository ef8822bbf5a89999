// What all lanes of a job share, and never change.

#ifndef TAKT_SOLVER_PORTFOLIO_PREPARED_MODEL_H_
#define TAKT_SOLVER_PORTFOLIO_PREPARED_MODEL_H_

#include <cstdint>

#include "solver/presolve/lowering.h"
#include "solver/presolve/presolve.h"
#include "solver/problem/problem.h"
#include "solver/search/strategy.h"
#include "takt/v1/search.pb.h"

namespace takt {

class PreparedModel {
 public:
  PreparedModel(const v1::Model& model, const v1::SearchParameters& given);

  bool Allows(v1::SearchParameters::Strategy strategy) const;

  const v1::SearchParameters parameters;
  const SearchSettings settings;
  const Problem problem;
  const CostScale scale;
  // Tells the checkpoints of this model and these parameters from those of others.
  const uint64_t identity;
};

}  // namespace takt

#endif  // TAKT_SOLVER_PORTFOLIO_PREPARED_MODEL_H_

#include "solver/explain/trial.h"

#include <utility>

#include "solver/model/checker.h"

namespace takt {

int64_t TicksToPrepare(const v1::Model& model) {
  return 50'000 + 2000 * int64_t{model.intervals_size() + model.constraints_size()} +
         500 * int64_t{model.integers_size() + model.expressions_size()};
}

FeasibilityTrial::FeasibilityTrial(v1::Model model, const v1::SearchParameters& parameters)
    : model_(std::move(model)),
      prepared_(model_, parameters, {}),
      board_{.problem = prepared_.problem,
             .settings = prepared_.settings,
             .lane = 0,
             .random = Random(Random(parameters.seed()).Next())} {
  board_.exhausted = prepared_.problem.infeasible;
  board_.bound = prepared_.first_bound;
}

void FeasibilityTrial::Run(int64_t ticks, const std::atomic<bool>& stop) {
  if (board_.exhausted || board_.best) {
    board_.work.Add(ticks);
    return;
  }
  if (!portfolio_) portfolio_.emplace(prepared_, board_);
  board_.work.set_stop(&stop);
  portfolio_->RunSlice(ticks);
  board_.work.set_stop(nullptr);
  if (!board_.best || stop) return;
  WriteSolution(*board_.best, prepared_.scale, solution_.emplace());
  checked_ = CheckSolution(model_, *solution_).ok();
}

Answer FeasibilityTrial::answer() const {
  const Feasibility verdict = checked_                           ? Feasibility::kFeasible
                              : board_.exhausted && !board_.best ? Feasibility::kInfeasible
                                                                 : Feasibility::kUnknown;
  return {verdict, TicksToPrepare(model_) + board_.work.ticks(), {}};
}

}  // namespace takt

// Asks whether a model has a solution, with the strategies of an ordinary lane.

#ifndef TAKT_SOLVER_EXPLAIN_TRIAL_H_
#define TAKT_SOLVER_EXPLAIN_TRIAL_H_

#include <optional>

#include "solver/explain/inquiry.h"
#include "solver/portfolio/portfolio.h"
#include "solver/portfolio/prepared_model.h"
#include "takt/v1/solution.pb.h"

namespace takt {

// The ticks that copying and presolving a model take, which count no work themselves.
int64_t TicksToPrepare(const v1::Model& model);

class FeasibilityTrial : public Inquiry {
 public:
  FeasibilityTrial(v1::Model model, const v1::SearchParameters& parameters);

  void Run(int64_t ticks, const std::atomic<bool>& stop) override;
  // kFeasible only for a solution that has passed the checker.
  Answer answer() const override;

  // What the search has found, checked or not.
  const std::optional<v1::Solution>& solution() const { return solution_; }

 private:
  const v1::Model model_;
  const PreparedModel prepared_;
  Board board_;
  std::optional<Portfolio> portfolio_;
  std::optional<v1::Solution> solution_;
  bool checked_ = false;
};

}  // namespace takt

#endif  // TAKT_SOLVER_EXPLAIN_TRIAL_H_

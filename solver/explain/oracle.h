// Answers the questions of an analysis, and lets plain recursive code be paused and checkpointed.
//
// The answers so far are the whole state of an analysis. In each epoch it starts from its
// beginning, is given the answers that it has had before at no cost, and goes on until the epoch's
// work is spent. So it must ask the same questions every time.

#ifndef TAKT_SOLVER_EXPLAIN_ORACLE_H_
#define TAKT_SOLVER_EXPLAIN_ORACLE_H_

#include <atomic>
#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "absl/functional/function_ref.h"
#include "solver/explain/inquiry.h"
#include "solver/model/demands.h"
#include "takt/v1/search.pb.h"
#include "takt/v1/solution.pb.h"

namespace takt {

class Oracle {
 public:
  // Thrown by a question when the epoch is over.
  struct Pause {};
  static constexpr int64_t kAnyEffort = INT64_MAX;

  Oracle(v1::SearchParameters parameters, std::vector<Answer> answers);

  void BeginEpoch(int64_t ticks, const std::atomic<bool>& stop);

  // Each gives up after about `effort` ticks.
  Answer Solve(absl::FunctionRef<v1::Model()> make, int64_t effort);
  Answer FindCore(const v1::Model& model, const Demands& assumptions, int64_t effort);

  const std::vector<Answer>& answers() const { return answers_; }
  // What the latest Solve that was no repetition has found.
  const std::optional<v1::Solution>& solution() const { return solution_; }
  // Of this epoch.
  int64_t spent() const { return spent_; }

 private:
  Answer Ask(absl::FunctionRef<std::unique_ptr<Inquiry>()> start, int64_t effort);

  v1::SearchParameters parameters_;
  std::vector<Answer> answers_;
  size_t repeated_ = 0;
  std::unique_ptr<Inquiry> open_;  // The question after the last of `answers_`.
  std::optional<v1::Solution> solution_;
  int64_t allowed_ = 0;
  int64_t spent_ = 0;
  const std::atomic<bool>* stop_ = nullptr;
};

}  // namespace takt

#endif  // TAKT_SOLVER_EXPLAIN_ORACLE_H_

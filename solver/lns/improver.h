// Self-adapting large-neighbourhood search on one problem (Laborie and Godard, 2007).
//
// A move frees a fragment of the current solution, keeps the rest as a partial order, and gives
// that to a new engine. Bandits choose the neighbourhood and the completion. A fragment grows when
// its search was exhausted and shrinks when it was not. Equal solutions are accepted.

#ifndef TAKT_SOLVER_LNS_IMPROVER_H_
#define TAKT_SOLVER_LNS_IMPROVER_H_

#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "solver/compile/compile.h"
#include "solver/lns/bandit.h"
#include "solver/lns/neighbourhoods.h"
#include "solver/lns/time_costs.h"
#include "solver/search/strategy.h"

namespace takt {

// What the search has learned of a model. It outlives the windows of a large one.
struct LnsTuning {
  Bandit neighbourhoods;
  Bandit completions;
  std::vector<double> ratios;  // By neighbourhood and completion.
  int64_t moves_in_vain = 0;

  void Transfer(auto& archive) { archive(neighbourhoods, completions, ratios, moves_in_vain); }
};

class Improver {
 public:
  // The board gives work, chance and settings; its problem may be another.
  Improver(const Problem& problem, Board& board, LnsTuning& tuning, Assignment start);

  // Makes one move. Returns the neighbourhood's name if the current solution got better.
  std::optional<std::string_view> Move();

  const Assignment& current() const { return schedule_->assignment; }
  void set_current(Assignment solution);

 private:
  enum class Completion { kLearning, kChronological, kSetTimes, kGuided };
  struct Outcome {
    std::optional<Assignment> solution;
    bool easy = false;  // The fragment could have been larger.
  };

  Restriction Relax(const Neighbourhood& neighbourhood, double ratio);
  Outcome Complete(Completion completion, const Restriction& restriction);
  Outcome CompleteByLearning(Instance& instance, const Restriction& restriction,
                             bool chronological);
  Outcome CompleteBySetTimes(Instance& instance);
  Outcome CompleteByRelaxation(Instance& instance, const Restriction& restriction);
  // The same order at the best times, if that is better.
  void Retime(Assignment& solution);
  int64_t ConflictLimit() const;

  const Problem& problem_;
  Board& board_;
  LnsTuning& tuning_;
  Families families_;
  bool regular_;
  CompileOptions options_;
  std::optional<Schedule> schedule_;
  std::optional<TimeCosts> time_costs_;
  int moves_since_costs_ = 0;
};

}  // namespace takt

#endif  // TAKT_SOLVER_LNS_IMPROVER_H_

#include "solver/local/referee.h"

#include "solver/compile/compile.h"

namespace takt {
namespace {

constexpr int64_t kConflictsPerCandidate = 50;
constexpr int64_t kTicksPerVariable = 20000;

}  // namespace

bool Referee::IsPromising(int64_t cost) const {
  if (!board_.best) return true;
  const Cost& best = board_.best->cost;
  return !best.empty() && (cost < best[0] || (cost == best[0] && best.size() > 1));
}

bool Referee::IsWithinRanges(const Assignment& assignment) const {
  for (size_t i = 0; i < assignment.present.size(); ++i) {
    const Interval& interval = board_.problem.intervals[i];
    if (assignment.present[i] != 0 && !(interval.start.Contains(assignment.starts[i]) &&
                                        interval.end.Contains(assignment.ends[i]))) {
      return false;
    }
  }
  return true;
}

void Referee::Submit(const Plan& plan, std::string_view strategy) {
  if (board_.work.Stopped()) return;
  Assignment assignment = ToAssignment(board_.problem, project_, plan);
  board_.work.Add(25 * std::ssize(assignment.present));
  if (project_.exact && IsWithinRanges(assignment)) {
    assignment.cost = CostOf(board_.problem, assignment);
    if (board_.Offer(assignment, strategy)) known_ = assignment.cost;
  } else {
    Complete(assignment, strategy);
  }
}

void Referee::Complete(const Assignment& candidate, std::string_view strategy) {
  if (instance_ == nullptr) {
    instance_ = Compile(board_.problem, {.redundant_machines = false}, board_.work);
    if (board_.work.Stopped()) return;
    search_.emplace(*instance_, board_.random, LearningSearch::Options{});
  }
  if (instance_->engine.refuted()) return;
  Guide guide = GuideTo(candidate);
  for (std::optional<bool>& present : guide.present) {
    if (present == false) present.reset();
  }
  search_->Dive(INT32_MAX, {.aim = ChronologicalBrancher::Aim::kOrder});
  if (board_.best) instance_->RequireBetter(board_.best->cost);
  search_->Aim(instance_->TargetsOf(guide));
  const Allowance allowance(board_.work,
                            kTicksPerVariable * instance_->engine.domains().variables());
  if (search_->Run(search_->conflicts() + kConflictsPerCandidate) == SearchResult::kSolution &&
      board_.Offer(instance_->Read(), strategy)) {
    known_ = board_.best->cost;
  }
}

std::optional<Plan> Referee::TakeNews() {
  if (!board_.best || known_ == board_.best->cost) return std::nullopt;
  known_ = board_.best->cost;
  return ToPlan(project_, *board_.best);
}

}  // namespace takt

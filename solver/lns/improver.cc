#include "solver/lns/improver.h"

#include <algorithm>
#include <utility>

#include "solver/lns/partial_order.h"
#include "solver/lns/temporal_relaxation.h"
#include "solver/problem/analysis.h"
#include "solver/search/learning_search.h"
#include "solver/search/set_times.h"
#include "solver/search/whole_problem.h"

namespace takt {
namespace {

constexpr int kCompletions = 3;
constexpr double kFirstFragment = 12;  // Families, or integers.
constexpr double kGrowth = 1.06;
constexpr int kMovesBetweenCosts = 200;

// The limit on conflicts grows while moves are in vain, and with it the fragments.
constexpr int64_t kFewestConflicts = 60;
constexpr int64_t kMostConflicts = 2000;
constexpr int64_t kMovesPerConflict = 4;

// No move takes longer than this for each variable of its engine and each conflict allowed.
constexpr int64_t kTicksPerVariable = 20000;
constexpr int64_t kTicksPerConflict = 100000;

}  // namespace

Improver::Improver(const Problem& problem, Board& board, LnsTuning& tuning, Assignment start)
    : problem_(problem),
      board_(board),
      tuning_(tuning),
      families_(problem),
      regular_(IsRegular(problem)),
      options_{.inference = WithSettings({}, board.settings),
               .most_pairs_on_machine = 4000,
               .redundant_machines = false} {
  set_current(std::move(start));
  if (!tuning.ratios.empty()) return;
  const auto count = static_cast<int>(Neighbourhoods().size());
  const auto size = static_cast<double>(
      std::max<size_t>({1, schedule_->by_start.size(), problem.integers.size()}));
  tuning = {Bandit(count), Bandit(kCompletions),
            std::vector<double>(static_cast<size_t>(count) * kCompletions,
                                std::min(1.0, kFirstFragment / size))};
}

void Improver::set_current(Assignment solution) {
  schedule_.emplace(problem_, families_, std::move(solution));
  board_.work.Add(120 * std::ssize(problem_.intervals));
}

int64_t Improver::ConflictLimit() const {
  return std::min(kFewestConflicts + tuning_.moves_in_vain / kMovesPerConflict, kMostConflicts);
}

Restriction Improver::Relax(const Neighbourhood& neighbourhood, double ratio) {
  Fragment fragment(families_, *schedule_, ratio, board_.random);
  if (!fragment.IsFull() && neighbourhood.applies(families_)) neighbourhood.fill(fragment);
  Restriction restriction = {&current(), fragment.FreeIntervals(), {}, &schedule_->orders, {}};
  // Beside intervals, integers mostly follow from them, and to keep one would freeze those.
  const bool keeps_integers =
      schedule_->by_start.size() < problem_.integers.size() / 4 + 1 ||
      (&neighbourhood == Neighbourhoods().data() && board_.random.Chance(0.5));
  std::vector<uint8_t>& free = restriction.free_integers;
  free.assign(problem_.integers.size(), 1);
  if (keeps_integers && !free.empty()) {
    // Integers that are declared together tend to belong together.
    const bool run = &neighbourhood != Neighbourhoods().data();
    const size_t first = board_.random.Below(free.size());
    for (size_t i = 0; i < free.size(); ++i) {
      const double place =
          static_cast<double>((i + first) % free.size()) / static_cast<double>(free.size());
      free[i] = (run ? place : board_.random.Fraction()) < ratio ? 1 : 0;
    }
    for (const int level : problem_.objective) {
      const Node& node = problem_.nodes[level];
      if (node.op == Node::Op::kVariable) free[node.index] = 1;
    }
  }
  restriction.precedences =
      KeepCumulOrder(problem_, current(), restriction.free_intervals, board_.random);
  board_.work.Add(30 * std::ssize(problem_.intervals) + 150 * std::ssize(restriction.precedences));
  return restriction;
}

Improver::Outcome Improver::CompleteByLearning(Instance& instance, const Restriction& restriction,
                                               bool chronological) {
  const int64_t limit = ConflictLimit();
  LearningSearch search(instance, board_.random,
                        {.chronological_conflicts = chronological ? limit / 2 : 0,
                         .style = {.aim_times = !regular_, .noise = board_.random.Fraction()},
                         .first_restart = 50});
  // The chronological dive may find an equal solution, and has no guide that would lead it back.
  instance.RequireBetter(current().cost, chronological);
  Guide guide = GuideTo(current());
  for (size_t i = 0; chronological && i < guide.present.size(); ++i) {
    if (restriction.free_intervals[i] == 0) continue;
    guide.present[i].reset();
    guide.starts[i].reset();
    guide.ends[i].reset();
  }
  if (chronological) {
    guide.integers.clear();
    guide.sequences.clear();
  }
  search.Aim(instance.TargetsOf(guide));
  Outcome outcome;
  SearchResult result = SearchResult::kSolution;
  while ((result = search.Run(limit)) == SearchResult::kSolution) {
    outcome.solution = instance.Read();
    if (!regular_ && outcome.solution->cost < current().cost) Retime(*outcome.solution);
    search.Improve(outcome.solution->cost);
    search.Aim(instance.TargetsOf(GuideTo(*outcome.solution)));
    if (chronological) search.Dive(0, {.aim_times = !regular_});
    board_.work.Add(60 * std::ssize(problem_.intervals) + 10 * std::ssize(instance.orderings));
  }
  outcome.easy = result == SearchResult::kExhausted;
  return outcome;
}

Improver::Outcome Improver::CompleteBySetTimes(Instance& instance) {
  instance.RequireBetter(current().cost, true);
  SetTimes search(instance, board_.random, {.noise = board_.random.Fraction()});
  Outcome outcome;
  while (search.Run(ConflictLimit()) == SearchResult::kSolution) {
    outcome.solution = instance.Read();
    instance.engine.Backtrack(0);
    instance.RequireBetter(outcome.solution->cost);
  }
  outcome.easy = outcome.solution.has_value();
  return outcome;
}

// Dives at the times of the relaxation with no bound on the cost, since only the best times for
// the order that comes out can tell whether it is good.
Improver::Outcome Improver::CompleteByRelaxation(Instance& instance,
                                                 const Restriction& restriction) {
  std::optional<Guide> guide =
      time_costs_ ? SolveTemporalRelaxation(problem_, *time_costs_, restriction, board_.work)
                  : std::nullopt;
  if (!guide) return CompleteBySetTimes(instance);
  guide->sequences.clear();
  const double pull = board_.random.Fraction();
  for (size_t i = 0; i < guide->starts.size(); ++i) {
    if (restriction.free_intervals[i] == 0 || !guide->starts[i] || !guide->ends[i]) continue;
    // The relaxation piles the free intervals up; their old times tell how to take turns.
    const double share = pull * board_.random.Fraction();
    const auto shift =
        static_cast<int64_t>(share * static_cast<double>(current().starts[i] - *guide->starts[i]));
    *guide->starts[i] += shift;
    *guide->ends[i] += shift;
    if (board_.random.Chance(0.3)) guide->present[i].reset();
  }
  LearningSearch search(
      instance, board_.random,
      {.chronological_conflicts = INT64_MAX, .style = {true, 0.5 * board_.random.Fraction()}});
  search.Aim(instance.TargetsOf(*guide));
  if (search.Run(ConflictLimit()) != SearchResult::kSolution) return {};
  Assignment solution = instance.Read();
  Retime(solution);
  if (solution.cost > current().cost) return {std::nullopt, board_.random.Chance(0.3)};
  return {std::move(solution), true};
}

void Improver::Retime(Assignment& solution) {
  if (!time_costs_) return;
  const std::vector<std::vector<int>> orders = OrdersOf(problem_, solution);
  Restriction restriction = {&solution,
                             std::vector<uint8_t>(solution.present.size(), 0),
                             std::vector<uint8_t>(solution.integers.size(), 1),
                             &orders,
                             {}};
  restriction.precedences =
      KeepCumulOrder(problem_, solution, restriction.free_intervals, board_.random);
  const std::optional<Guide> guide =
      SolveTemporalRelaxation(problem_, *time_costs_, restriction, board_.work);
  if (!guide) return;
  const std::unique_ptr<Instance> instance = Compile(problem_, options_, board_.work, &restriction);
  if (board_.work.Stopped()) return;
  LearningSearch search(*instance, board_.random,
                        {.chronological_conflicts = INT64_MAX, .style = {.aim_times = true}});
  search.Aim(instance->TargetsOf(*guide));
  if (search.Run(kFewestConflicts) != SearchResult::kSolution) return;
  if (Assignment retimed = instance->Read(); retimed.cost < solution.cost)
    solution = std::move(retimed);
}

Improver::Outcome Improver::Complete(Completion completion, const Restriction& restriction) {
  const std::unique_ptr<Instance> instance = Compile(problem_, options_, board_.work, &restriction);
  if (board_.work.Stopped() || instance->engine.refuted()) return {std::nullopt, true};
  const Allowance allowance(board_.work,
                            kTicksPerVariable * instance->engine.domains().variables() +
                                kTicksPerConflict * ConflictLimit());
  switch (completion) {
    case Completion::kSetTimes:
      return CompleteBySetTimes(*instance);
    case Completion::kGuided:
      return CompleteByRelaxation(*instance, restriction);
    default:
      return CompleteByLearning(*instance, restriction, completion == Completion::kChronological);
  }
}

std::optional<std::string_view> Improver::Move() {
  if (!regular_ && board_.settings.temporal_relaxation &&
      moves_since_costs_++ % kMovesBetweenCosts == 0) {
    int64_t ticks = 0;
    time_costs_ = FindTimeCosts(problem_, current(), ticks);
    board_.work.Add(ticks);
  }
  const int64_t began = board_.work.ticks();
  const int neighbourhood = tuning_.neighbourhoods.Choose(board_.random);
  const int arm = tuning_.completions.Choose(board_.random);
  auto completion = static_cast<Completion>(arm);
  if (completion == Completion::kSetTimes && !regular_) completion = Completion::kGuided;
  double& ratio = tuning_.ratios[neighbourhood * kCompletions + arm];

  Outcome outcome = Complete(completion, Relax(Neighbourhoods()[neighbourhood], ratio));

  const auto size = static_cast<double>(1 + schedule_->by_start.size() + problem_.integers.size());
  ratio =
      std::clamp(outcome.easy ? ratio * kGrowth : ratio / kGrowth, std::min(1.0, 2 / size), 1.0);
  const bool better = outcome.solution && outcome.solution->cost < current().cost;
  const bool moved = outcome.solution && outcome.solution->starts != current().starts;
  tuning_.moves_in_vain = better ? tuning_.moves_in_vain / 2 : tuning_.moves_in_vain + 1;
  if (outcome.solution) set_current(std::move(*outcome.solution));
  const double reward = better ? 1 : moved ? 0.002 : 0;
  tuning_.neighbourhoods.Reward(neighbourhood, reward, board_.work.ticks() - began);
  tuning_.completions.Reward(arm, reward, board_.work.ticks() - began);
  return better ? std::optional(Neighbourhoods()[neighbourhood].name) : std::nullopt;
}

}  // namespace takt

#include "solver/portfolio/portfolio.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "solver/lns/lns_strategy.h"
#include "solver/local/list_strategy.h"
#include "solver/local/shop_strategy.h"
#include "solver/search/failure_directed_strategy.h"
#include "solver/search/learning_strategy.h"

namespace takt {
namespace {

// On a problem with more intervals, an engine for the whole costs too much for what it can do.
constexpr size_t kLargestForProof = 30000;
constexpr size_t kLargestForFailureDirected = 2000;

// The share of proof lies between these, by the gap, the stall and the ticks so far.
constexpr double kLeastProof = 0.05;
constexpr double kMostProof = 0.92;
constexpr double kPromisingGap = 0.04;
constexpr double kHopelessGap = 0.12;
constexpr double kEarlyTicks = 3e8;
constexpr double kPatientTicks = 6e9;

// In intervals, with the literals on pairs that no limit of the compiler holds down.
size_t SizeOfEngine(const Problem& problem) {
  constexpr size_t kPairsPerInterval = 30;
  size_t pairs = 0;
  for (const Sequence& sequence : problem.sequences) {
    if (sequence.needs_neighbours || sequence.paired)
      pairs += sequence.members.size() * sequence.members.size();
  }
  for (const StateResource& state : problem.states)
    pairs += state.needs.size() * state.needs.size();
  return problem.intervals.size() + pairs / kPairsPerInterval;
}

}  // namespace

Portfolio::Portfolio(const PreparedModel& model, Board& board)
    : model_(model), board_(board), engine_size_(SizeOfEngine(model.problem)) {
  if (model.project && model.project->shop && model.project->makespan) {
    strategies_[kLocal] = std::make_unique<ShopStrategy>(*model.project, board);
  } else if (model.project) {
    strategies_[kLocal] = std::make_unique<ListStrategy>(*model.project, board);
  }
  strategies_[kLns] = std::make_unique<LnsStrategy>(board);
  strategies_[kLearning] = std::make_unique<LearningStrategy>(board);
  strategies_[kFailureDirected] = std::make_unique<FailureDirectedStrategy>(board);
}

bool Portfolio::Allows(Kind kind) const {
  using P = v1::SearchParameters;
  constexpr std::array<P::Strategy, kKinds> kNames = {P::LOCAL_SEARCH, P::LNS, P::LEARNING,
                                                      P::FAILURE_DIRECTED};
  if (kind == kLocal && model_.project && model_.project->first_only) return false;
  if (kind == kLns && board_.best_is_beyond_horizon) return false;
  return strategies_[kind] != nullptr && model_.Allows(kNames[kind]);
}

Portfolio::Shares Portfolio::SharesBeforeSolution() const {
  Shares shares = {};
  shares[kLearningProof] = 1;
  // A starting point and phases come first, and only the engine can follow them.
  const bool guided = (model_.problem.starting_point || !model_.problem.phases.empty()) &&
                      accounts_[kLearningProof].ticks < 1e9;
  if (strategies_[kLocal] == nullptr || guided) return shares;
  // On a large problem a schedule is built long before an engine is.
  const bool untried = accounts_[kLocalSearch].ticks == 0;
  shares[kLocalSearch] = model_.project->exact ? 0.5 : 0.2;
  if (untried || (engine_size_ > kLargestForProof && board_.lane % 2 == 1))
    shares[kLearningProof] = 0;
  return shares;
}

double Portfolio::Gap() const {
  if (board_.bound.empty()) return 1;
  const auto level = static_cast<int>(std::ranges::mismatch(board_.best->cost, board_.bound).in2 -
                                      board_.bound.begin());
  const double best = model_.scale.ToModel(level, board_.best->cost[level]);
  const double bound = model_.scale.ToModel(level, board_.bound[level]);
  return std::min(std::fabs(best - bound) / std::max(std::fabs(best), std::fabs(bound)), 1.0);
}

double Portfolio::ProofShare() const {
  const auto now = static_cast<double>(board_.work.ticks());
  const double stalled = (now - static_cast<double>(board_.last_improvement)) / (now + 1);
  const double closeness =
      std::clamp((kHopelessGap - Gap()) / (kHopelessGap - kPromisingGap), 0.0, 1.0);
  // Small problems often fall at once, whatever their gap. If a proof is long in coming, every
  // other lane goes back to looking for solutions.
  const double early = kEarlyTicks / (now + kEarlyTicks);
  const double patience = board_.lane % 2 == 0 ? kPatientTicks / (now + kPatientTicks) : 1;
  const double hope = std::max(closeness * patience, early);
  const double urge = std::min(1.0, 0.15 + 1.2 * stalled * stalled);
  return std::lerp(kLeastProof + kLeastProof * stalled * stalled, kMostProof, hope * urge);
}

Portfolio::Shares Portfolio::SharesAfterSolution() const {
  const bool can_improve = Allows(kLocal) || Allows(kLns);
  const bool any_size = !can_improve || !model_.parameters.strategies().empty();
  const bool learning = Allows(kLearning) && (any_size || engine_size_ <= kLargestForProof);
  const bool fds = Allows(kFailureDirected) &&
                   ((any_size && !learning) || engine_size_ <= kLargestForFailureDirected);
  const double proof = !can_improve ? 1 : learning || fds ? ProofShare() : 0;

  Shares shares = {};
  // The further apart the bounds are, the more there is to gain from raising the lower.
  const double probing = std::clamp(8 * Gap(), 0.1, 0.6);
  // Learning proves most things sooner. Every fourth lane tries the other way in earnest.
  const double by_fds = !fds ? 0 : !learning ? 1 : board_.lane % 4 == 3 ? 0.8 : 0.02;
  shares[kLearningProof] = proof * (1 - by_fds) * (1 - probing);
  shares[kLearningBound] = proof * (1 - by_fds) * probing;
  shares[kFdsProof] = proof * by_fds * (1 - probing);
  shares[kFdsBound] = proof * by_fds * probing;

  // What is expected of each counts for as much as a few improvements.
  const auto rate = [this](Task task, double expected) {
    return (accounts_[task].improvements + expected) /
           (accounts_[task].ticks + accounts_[kLocalSearch].ticks / 4 +
            accounts_[kLnsMoves].ticks / 4 + 1);
  };
  double by_local = Allows(kLocal) ? 1 : 0;
  if (Allows(kLocal) && Allows(kLns)) {
    const bool suits = model_.project->exact && model_.project->makespan;
    const double local = rate(kLocalSearch, suits ? 6 : 0.5);
    by_local = std::clamp(local / (local + rate(kLnsMoves, suits ? 0.25 : 2)), 0.05, 0.95);
  }
  shares[kLocalSearch] = (1 - proof) * by_local;
  shares[kLnsMoves] = (1 - proof) * (1 - by_local);
  return shares;
}

void Portfolio::RunSlice(int64_t ticks) {
  const Shares shares = board_.best ? SharesAfterSolution() : SharesBeforeSolution();
  int chosen = kNone;
  for (int task = 0; task < kTasks; ++task) {
    if (shares[task] > 0 && (chosen == kNone || accounts_[task].credit > accounts_[chosen].credit))
      chosen = task;
  }
  constexpr std::array<Kind, kTasks> kKindOf = {
      kLocal, kLns, kLearning, kLearning, kFailureDirected, kFailureDirected};
  const int64_t began = board_.work.ticks();
  board_.work.Allow(ticks);
  strategies_[kKindOf[chosen]]->Run(
      chosen == kLearningBound || chosen == kFdsBound ? Goal::kBound : Goal::kOptimum);
  board_.work.Add(1000);

  const auto spent = static_cast<double>(board_.work.ticks() - began);
  const double total = std::accumulate(shares.begin(), shares.end(), 0.0);
  // The last half of the run counts most.
  const double fading = std::max(1 - 2 * spent / static_cast<double>(board_.work.ticks()), 0.5);
  for (int task = 0; task < kTasks; ++task) {
    Account& account = accounts_[task];
    account = {account.credit + shares[task] / total * spent, account.improvements * fading,
               account.ticks * fading};
  }
  accounts_[chosen].credit -= spent;
  accounts_[chosen].ticks += spent;
  if (board_.last_improvement > began) accounts_[chosen].improvements += 1;
}

void Portfolio::Save(ByteWriter& writer) {
  for (const Account& account : accounts_) writer(account);
  for (const auto& strategy : strategies_) {
    if (strategy != nullptr) strategy->Save(writer);
  }
}

void Portfolio::Load(ByteReader& reader) {
  for (Account& account : accounts_) reader(account);
  for (const auto& strategy : strategies_) {
    if (strategy != nullptr) strategy->Load(reader);
  }
}

}  // namespace takt

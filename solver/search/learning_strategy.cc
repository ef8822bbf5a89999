#include "solver/search/learning_strategy.h"

#include <algorithm>
#include <utility>

#include "solver/problem/analysis.h"

namespace takt {
namespace {

constexpr int64_t kDiveConflicts = 200;

}  // namespace

LearningStrategy::LearningStrategy(Board& board)
    : board_(board),
      whole_(board, {.precedence_energy = true, .edge_finding = true}),
      regular_(IsRegular(board.problem)) {}

void LearningStrategy::Start() {
  whole_.Build();
  if (board_.work.Stopped()) return;
  search_.emplace(*whole_.instance(), board_.random, LearningSearch::Options{});
  search_->set_observer(&whole_);
  if (memory_) search_->Recall(*std::exchange(memory_, std::nullopt));
}

void LearningStrategy::CatchUp() {
  search_->Improve(board_.best->cost);
  search_->Aim(whole_.instance()->TargetsOf(GuideTo(*board_.best)));
  search_->Dive(0, {.aim_times = !regular_});
  whole_.MarkCaughtUp();
}

void LearningStrategy::NextAttempt() {
  const bool guided = board_.problem.starting_point && attempts_ % 2 == 0;
  const bool plain = attempts_ == 0 && board_.lane == 0;
  search_->Aim(guided ? whole_.instance()->TargetsOf(*board_.problem.starting_point) : Targets{});
  search_->Dive(kDiveConflicts,
                {.aim_times = guided, .noise = plain ? 0 : board_.random.Fraction()});
  attempt_end_ = search_->conflicts() + kDiveConflicts * (4 << std::min<int64_t>(attempts_++, 10));
}

void LearningStrategy::Run() {
  if (!search_) Start();
  if (board_.work.Stopped()) return;
  while (!whole_.instance()->engine.refuted() && !board_.exhausted) {
    if (whole_.IsBehind()) CatchUp();
    if (whole_.HasNews()) {
      search_->Restart();
      whole_.Import();
    }
    if (!board_.best && search_->conflicts() >= attempt_end_) NextAttempt();
    if (search_->Run(board_.best ? INT64_MAX : attempt_end_) == SearchResult::kSolution) {
      board_.Offer(whole_.instance()->Read(), board_.best ? "learning" : "greedy");
      board_.work.Add(100 * std::ssize(board_.problem.intervals));
    } else if (board_.work.Spent()) {
      break;
    }
  }
  whole_.Export();
}

void LearningStrategy::Save(ByteWriter& writer) {
  whole_.Save(writer);
  writer(search_ ? search_->Remember() : memory_, attempts_);
}

void LearningStrategy::Load(ByteReader& reader) {
  whole_.Load(reader);
  reader(memory_, attempts_);
}

}  // namespace takt

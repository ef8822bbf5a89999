#include "solver/portfolio/portfolio.h"

#include "solver/lns/lns_strategy.h"
#include "solver/search/learning_strategy.h"

namespace takt {

using Kind = v1::SearchParameters;

Portfolio::Portfolio(const PreparedModel& model, Board& board) : model_(model), board_(board) {
  members_.push_back({std::make_unique<LearningStrategy>(board)});
  members_.push_back({std::make_unique<LnsStrategy>(board)});
}

std::vector<double> Portfolio::Shares() const {
  if (!board_.best || !model_.Allows(Kind::LNS)) return {1, 0};
  if (!model_.Allows(Kind::LEARNING)) return {0, 1};
  return board_.lane % 2 == 0 ? std::vector{0.6, 0.4} : std::vector{0.1, 0.9};
}

void Portfolio::RunSlice(int64_t ticks) {
  const std::vector<double> shares = Shares();
  Member* chosen = nullptr;
  for (size_t i = 0; i < members_.size(); ++i) {
    if (shares[i] > 0 && (chosen == nullptr || members_[i].credit > chosen->credit)) {
      chosen = &members_[i];
    }
  }
  const int64_t began = board_.work.ticks();
  board_.work.Allow(ticks);
  chosen->strategy->Run();
  board_.work.Add(1000);
  const auto spent = static_cast<double>(board_.work.ticks() - began);
  chosen->credit -= spent;
  for (size_t i = 0; i < members_.size(); ++i) members_[i].credit += shares[i] * spent;
}

void Portfolio::Save(ByteWriter& writer) {
  for (Member& member : members_) {
    writer(member.credit);
    member.strategy->Save(writer);
  }
}

void Portfolio::Load(ByteReader& reader) {
  for (Member& member : members_) {
    reader(member.credit);
    member.strategy->Load(reader);
  }
}

}  // namespace takt

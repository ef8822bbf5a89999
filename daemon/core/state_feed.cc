#include "daemon/core/state_feed.h"

#include <utility>

#include "common/status_macros.h"
#include "solver/portfolio/merge/difference.h"

namespace takt {

absl::Status StateFeed::Fill(int64_t epoch, Reader& reader, v1::CoordinatorMessage::Step& step) {
  if (reader.states.Find(epoch) != nullptr) return absl::OkStatus();
  if (states_.Find(epoch) == nullptr) TAKT_TRY(Load(epoch));
  State& state = **states_.Find(epoch);
  reader.states.Add(epoch);
  step.set_shared(state.rest);
  if (!state.incumbent) return absl::OkStatus();

  const SolutionPointer base = std::exchange(reader.incumbent, state.incumbent);
  if (base && base != state.base.lock()) {
    state.base = base;
    state.difference = DifferenceOf(*state.incumbent, *base);
  }
  if (base && state.difference) {
    *step.mutable_incumbent_difference() = *state.difference;
  } else {
    *step.mutable_incumbent() = *state.incumbent;
  }
  return absl::OkStatus();
}

absl::Status StateFeed::Load(int64_t epoch) {
  TAKT_TRY_ASSIGN(const std::string bytes, store_.ReadSharedState(job_, epoch));
  v1::SharedState shared;
  if (!shared.ParseFromString(bytes)) {
    return store_.database().Damaged("a shared state cannot be decoded");
  }
  auto state = std::make_unique<State>();
  state->incumbent.reset(shared.release_incumbent());
  state->rest = shared.SerializeAsString();
  states_.Add(epoch, std::move(state));
  return absl::OkStatus();
}

}  // namespace takt

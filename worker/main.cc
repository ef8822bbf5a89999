// takt-worker: the worker program, with the solver as its engine.

#include "common/status_macros.h"
#include "solver/portfolio/lane.h"
#include "worker/process/worker_program.h"

namespace takt {
namespace {

LaneFactory Prepare(const v1::Model& model, const v1::SearchParameters& parameters) {
  return [prepared = PrepareModel(model, parameters)](
             int index, std::optional<std::string_view> checkpoint) -> absl::StatusOr<Stepper> {
    std::shared_ptr<Lane> lane;
    if (checkpoint) {
      TAKT_TRY_ASSIGN(lane, Lane::Restore(prepared, index, *checkpoint));
    } else {
      lane = std::make_shared<Lane>(prepared, index);
    }
    return [lane](const v1::SharedState& shared, const std::atomic<bool>& stop) {
      return lane->Step(shared, stop);
    };
  };
}

}  // namespace
}  // namespace takt

int main(int argc, char** argv) { return takt::RunWorker(argc, argv, takt::Prepare); }

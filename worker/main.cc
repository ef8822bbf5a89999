// takt-worker: the worker program, with the solver as its engine.

#include "common/status_macros.h"
#include "solver/explain/analysis_lane.h"
#include "solver/portfolio/lane.h"
#include "worker/process/worker_program.h"

namespace takt {
namespace {

LaneFactory PrepareAnalysis(const v1::Model& model, const v1::SearchParameters& parameters) {
  return [task = std::make_shared<const AnalysisTask>(AnalysisTask{model, parameters})](
             int, std::optional<std::string_view> checkpoint) -> absl::StatusOr<Stepper> {
    std::shared_ptr<AnalysisLane> lane;
    if (checkpoint) {
      TAKT_TRY_ASSIGN(lane, AnalysisLane::Restore(task, *checkpoint));
    } else {
      lane = std::make_shared<AnalysisLane>(task);
    }
    return
        [lane](const v1::SharedState&, const std::atomic<bool>& stop) { return lane->Step(stop); };
  };
}

LaneFactory Prepare(const v1::Model& model, const v1::SearchParameters& parameters) {
  if (parameters.analysis() != v1::SearchParameters::NO_ANALYSIS) {
    return PrepareAnalysis(model, parameters);
  }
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

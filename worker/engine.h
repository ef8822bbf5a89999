// What a worker needs of the solver. Tests of the service put a cheap one in its place.

#ifndef TAKT_WORKER_ENGINE_H_
#define TAKT_WORKER_ENGINE_H_

#include <atomic>
#include <functional>
#include <memory>
#include <optional>
#include <string_view>

#include "absl/status/statusor.h"
#include "solver/portfolio/lane.h"

namespace takt {

// Runs one lane's next epoch, as Lane::Step does.
using Stepper =
    std::function<std::optional<StepResult>(const v1::SharedState&, const std::atomic<bool>& stop)>;

// Makes a lane of a prepared model, from a checkpoint or from nothing. Any thread may call it.
using LaneFactory =
    std::function<absl::StatusOr<Stepper>(int lane, std::optional<std::string_view> checkpoint)>;

// Prepares a model, and does not refer to it afterwards.
using Engine = std::function<LaneFactory(const v1::Model&, const v1::SearchParameters&)>;

}  // namespace takt

#endif  // TAKT_WORKER_ENGINE_H_

// A job's shared states on their way to its workers.
//
// Each state is read from the store once, however many workers there are. A worker gets a state
// once, however many lanes it runs, and an incumbent as its difference from the last that it got.

#ifndef TAKT_DAEMON_CORE_STATE_FEED_H_
#define TAKT_DAEMON_CORE_STATE_FEED_H_

#include <cstdint>
#include <memory>
#include <optional>
#include <string>

#include "absl/status/status.h"
#include "common/recent_states.h"
#include "daemon/store/store.h"
#include "takt/v1/worker.pb.h"

namespace takt {

class StateFeed {
 public:
  using SolutionPointer = std::shared_ptr<const v1::Solution>;

  // What one worker has been sent since the job was opened there.
  struct Reader {
    RecentStates<> states;
    SolutionPointer incumbent;
  };

  StateFeed(Store& store, int64_t job) : store_(store), job_(job) {}

  // Puts into `step` what the reader lacks of the state of `epoch`.
  absl::Status Fill(int64_t epoch, Reader& reader, v1::CoordinatorMessage::Step& step);

 private:
  struct State {
    std::string rest;  // Encoded without its incumbent.
    SolutionPointer incumbent;
    // Most readers have the same base, so only the last difference is kept.
    std::weak_ptr<const v1::Solution> base;
    std::optional<v1::SolutionDifference> difference;
  };

  absl::Status Load(int64_t epoch);

  Store& store_;
  const int64_t job_;
  RecentStates<std::unique_ptr<State>> states_;
};

}  // namespace takt

#endif  // TAKT_DAEMON_CORE_STATE_FEED_H_

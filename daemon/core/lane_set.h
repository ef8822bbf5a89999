// The lanes of one job on the workers: where each runs, what it may run next, what it has reported.
//
// None of this is stored. A runner starts from its lane's checkpoint and replays the epoch log, and
// every report that it repeats must hash as it did before. A lane has one runner, or two while it
// moves or its runner straggles: the successor takes over when it has caught up, or else at the
// lane's next checkpoint. Epochs here are counted as the lanes count them.

#ifndef TAKT_DAEMON_CORE_LANE_SET_H_
#define TAKT_DAEMON_CORE_LANE_SET_H_

#include <cstdint>
#include <deque>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "daemon/core/context.h"
#include "daemon/core/state_feed.h"
#include "daemon/store/store.h"
#include "solver/portfolio/merge/merge.h"

namespace takt {

class LaneSet {
 public:
  enum class Verdict { kIgnored, kAccepted, kMalformed, kDiffers };

  // `record` is the job's committed record, which outlives this and changes under it.
  LaneSet(Context& context, const v1::JobRecord& record,
          const std::vector<int64_t>& checkpoint_epochs);
  LaneSet(const LaneSet&) = delete;
  LaneSet& operator=(const LaneSet&) = delete;
  // Closes the job on its workers.
  ~LaneSet();

  // Scheduling. `weight` is the part of a thread that each lane is to get.
  void CountLoad(double weight) const;
  // Gives every lane a runner, and moves lanes from crowded workers to idle ones.
  absl::Status Place(double weight);
  // Gives each lane that has kept the job waiting for too long a successor on another worker.
  absl::Status RelieveStragglers(double weight);
  // Grants every step that may run, to at most `max_busy` lanes at a time.
  absl::Status Grant(int max_busy);
  // Whether every lane has a runner that is done with the merged epochs.
  bool CaughtUp() const;

  // What workers do.
  absl::StatusOr<Verdict> Accept(WorkerId worker, v1::WorkerMessage::StepDone& step);
  bool HasRunner(WorkerId worker, int lane, int64_t runner) const;
  void LoseWorker(WorkerId worker);
  // Forgets the lane's runners and unmerged reports, and distrusts `suspect` or, if that is 0, the
  // worker behind the first such report. Returns the worker distrusted.
  WorkerId Rerun(int lane, WorkerId suspect);

  // Merging. The reports of the next epoch, or none until all are in.
  std::vector<const HashedReport*> NextReports() const;
  // The log entry for those reports. It refers to them, so commit it before Advance.
  JobChange::Epoch NextEntry(std::string shared) const;
  // To be called once that entry is committed.
  absl::Status Advance();

 private:
  struct Runner {
    int64_t id = 0;
    WorkerId worker = 0;
    int64_t started = 0;  // The epoch of its checkpoint.
    int64_t granted = 0;
    int64_t reported = 0;
    double waiting_since = 0;  // For the report of epoch `reported` + 1, if that is granted.
    // For each step that it has yet to report, the base of a solution that comes as a difference.
    std::vector<StateFeed::SolutionPointer> bases = {};
  };
  struct Unmerged {
    HashedReport hashed;
    std::optional<std::string> checkpoint;
    WorkerId worker = 0;
  };
  struct LaneState {
    int index = 0;
    int64_t checkpoint_epoch = 0;
    std::vector<Runner> runners;    // The primary, then its successor if it has one.
    std::deque<Unmerged> unmerged;  // From the epoch after the last merged one.
    double patience = 1;            // Doubles each time the lane is taken for a straggler.
    std::pair<int64_t, WorkerId>
        moved_on;  // Its checkpoint and the newest worker at its last move.
  };

  int64_t merged() const { return record_.merge().epoch(); }
  v1::CoordinatorMessage::Order& AddOrder(WorkerId worker);
  absl::Status StartRunner(LaneState& lane, WorkerId worker);
  void StopRunners(LaneState& lane, size_t count);
  absl::Status MoveIfCrowded(LaneState& lane, double weight);
  void CloseUnusedWorkers();
  bool IsLate(const LaneState& lane, const Runner& runner) const;
  absl::Status GrantSteps(Runner& runner);
  absl::StatusOr<Verdict> Record(LaneState& lane, const Runner& runner,
                                 v1::WorkerMessage::StepDone& step);

  Context& context_;
  const v1::JobRecord& record_;
  std::vector<LaneState> lanes_;
  StateFeed feed_;
  std::map<WorkerId, StateFeed::Reader> hosts_;  // The workers on which the job is open.
  double typical_wait_ = 0;                      // For one report, as a moving average.
  std::optional<double> longest_first_wait_;
};

}  // namespace takt

#endif  // TAKT_DAEMON_CORE_LANE_SET_H_

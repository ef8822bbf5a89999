// Runs the tasks of a LaneHost on oneTBB, and gathers what they have to tell the coordinator.
//
// Thread-safe. What a task of an earlier connection gives is dropped.

#ifndef TAKT_WORKER_PROCESS_LANE_POOL_H_
#define TAKT_WORKER_PROCESS_LANE_POOL_H_

#include <condition_variable>
#include <deque>
#include <memory>
#include <mutex>
#include <optional>

#include "worker/lane_host.h"

namespace takt {

// Lives as long as the process, which ends without waiting for its tasks.
class LanePool {
 public:
  LanePool(LaneHost::Options options, int threads);
  ~LanePool();

  void BeginConnection();
  // Stops and forgets every job.
  void EndConnection();

  absl::Status Receive(v1::CoordinatorMessage message);
  // The next message to send, or a heartbeat after a second without. Nothing once the connection
  // has ended.
  std::optional<v1::WorkerMessage> NextMessage();

 private:
  struct Arena;

  void AddThreads(size_t ready_tasks);
  void Work();

  const LaneHost::Options options_;
  const int threads_;
  const std::unique_ptr<Arena> arena_;

  std::mutex mutex_;
  std::condition_variable mail_;
  std::unique_ptr<LaneHost> host_;
  int64_t connection_ = 0;
  int working_ = 0;
  std::deque<v1::WorkerMessage> outbox_;
};

}  // namespace takt

#endif  // TAKT_WORKER_PROCESS_LANE_POOL_H_

// A worker's jobs and runners for one connection, as a state machine with no thread or network.
//
// Orders go in, and tasks come out, oldest first; a runner has at most one task at a time. The
// caller serialises all calls, and runs each task in between on any thread it likes.

#ifndef TAKT_WORKER_LANE_HOST_H_
#define TAKT_WORKER_LANE_HOST_H_

#include <cstdint>
#include <deque>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "takt/v1/worker.pb.h"
#include "worker/engine.h"
#include "worker/model_cache.h"

namespace takt {

class LaneHost {
  struct HostedJob;
  struct Runner;
  struct Grant {
    std::shared_ptr<const v1::SharedState> shared;
    std::shared_ptr<const v1::Solution> base;  // For a solution that is sent as a difference.
  };

 public:
  struct Options {
    Engine engine;
    // The encoded model of a job. Tasks call it, and it may block.
    std::function<absl::StatusOr<std::string>(const std::string& job)> fetch_model;
    int64_t memory_limit = 0;  // For any one job, in bytes; 0 for none.
    std::shared_ptr<ModelCache> models = std::make_shared<ModelCache>(0);
  };

  // The preparation of a job's model, or one step of a runner.
  class Task {
   public:
    void Run();

   private:
    friend class LaneHost;
    void Prepare();
    absl::StatusOr<ModelCache::Bytes> FetchModel() const;
    void Step();
    void Fail(v1::WorkerMessage::RunnerFailed::Cause cause, const std::string& message);

    const Options* options_ = nullptr;
    std::shared_ptr<HostedJob> job_;
    std::shared_ptr<Runner> runner_;  // Null for a preparation.
    int64_t epoch_ = 0;
    Grant grant_;
    v1::WorkerMessage outcome_;
  };

  // `options` must outlive this and its tasks.
  explicit LaneHost(const Options& options) : options_(options) {}
  LaneHost(const LaneHost&) = delete;
  LaneHost& operator=(const LaneHost&) = delete;
  // Tasks that still run return soon.
  ~LaneHost();

  // After an error the connection must be dropped.
  absl::Status Receive(v1::CoordinatorMessage message);
  // At least as many as NextTask would give.
  size_t ready_tasks() const { return ready_.size(); }
  std::optional<Task> NextTask();
  // Takes back a task that has run, and returns what to tell the coordinator.
  std::optional<v1::WorkerMessage> Finish(Task& task, double seconds);

 private:
  struct Ready {
    std::weak_ptr<HostedJob> job;
    int64_t runner = 0;  // 0 to prepare the job.
  };

  absl::Status Obey(v1::CoordinatorMessage::Order& order);
  absl::Status AddStep(const std::shared_ptr<HostedJob>& job, v1::CoordinatorMessage::Step& step);
  static absl::Status TakeState(HostedJob& job, v1::CoordinatorMessage::Step& step);
  void QueueIfReady(const std::shared_ptr<HostedJob>& job, Runner& runner);

  const Options& options_;
  int64_t last_sequence_ = 0;
  std::map<std::string, std::shared_ptr<HostedJob>> jobs_;
  std::deque<Ready> ready_;
};

}  // namespace takt

#endif  // TAKT_WORKER_LANE_HOST_H_

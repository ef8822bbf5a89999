// Gives the coordinator a clock and a lock, and connects it to the threads that serve calls.
//
// Nothing that a peer can slow down happens under the lock: orders wait in each worker's link, and
// a watcher reads events from the store at its own pace, so it holds one batch at most.

#ifndef TAKT_DAEMON_SERVER_HUB_H_
#define TAKT_DAEMON_SERVER_HUB_H_

#include <atomic>
#include <condition_variable>
#include <deque>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <thread>

#include "common/process.h"
#include "daemon/core/coordinator.h"
#include "daemon/store/store.h"

namespace takt {

// The orders on their way to one worker.
class WorkerLink {
 public:
  // `cancel` breaks the connection, and must not block.
  explicit WorkerLink(std::function<void()> cancel) : cancel_(std::move(cancel)) {}

  // Waits for the next message. Nothing once the coordinator has let go of the worker.
  std::optional<v1::CoordinatorMessage> Next();

 private:
  friend class Hub;

  std::function<void()> cancel_;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::deque<v1::CoordinatorMessage> outbox_;
  bool closed_ = false;
};

class Hub final : private Environment {
 public:
  // An empty `data_directory` keeps nothing.
  static absl::StatusOr<std::unique_ptr<Hub>> Open(const CoordinatorOptions& options,
                                                   const std::string& data_directory);
  ~Hub() override;

  const CoordinatorOptions& options() const { return options_; }

  // Gives the coordinator one input.
  template <typename Input>
  auto With(const Input& input) {
    const std::lock_guard lock(mutex_);
    coordinator_->AdvanceTo(SteadySeconds());
    return input(*coordinator_);
  }

  // Waits up to a second for the next events, and so may return none.
  absl::StatusOr<EventBatch> WaitForEvents(const v1::WatchRequest& request);

  // `link` must live until Leave returns.
  absl::StatusOr<WorkerId> Join(const v1::WorkerMessage::Hello& hello, WorkerLink& link);
  void Leave(WorkerId worker, const std::string& reason);

  // Lets go of all workers and watchers, takes no new ones, and saves the jobs' running times.
  void Drain();

  // Whether new work is welcome. Does not wait for the lock.
  bool ready() const { return !draining_ && store_healthy_; }

  std::atomic<int> subscribers = 0;
  // Encoded messages. Models count on their own.
  std::atomic<int64_t> bytes_to_workers = 0;
  std::atomic<int64_t> bytes_from_workers = 0;
  std::atomic<int64_t> models_fetched = 0;

 private:
  struct Watchers {
    std::condition_variable changed;
    int count = 0;
  };

  explicit Hub(CoordinatorOptions options) : options_(std::move(options)) {}
  void TickUntilDrained();

  void Send(WorkerId worker, v1::CoordinatorMessage message) override;
  void Disconnect(WorkerId worker, const std::string& reason) override;
  void JobChanged(const std::string& id) override;
  void Log(LogLevel level, const char* message, LogFields fields) override;

  const CoordinatorOptions options_;
  std::atomic<bool> draining_ = false;
  std::atomic<bool> store_healthy_ = true;

  std::mutex mutex_;
  std::condition_variable drained_;
  std::unique_ptr<Store> store_;
  std::unique_ptr<Coordinator> coordinator_;
  WorkerId last_worker_ = 0;
  std::map<WorkerId, WorkerLink*> links_;
  std::map<std::string, Watchers> watchers_;
  std::thread ticker_;
};

}  // namespace takt

#endif  // TAKT_DAEMON_SERVER_HUB_H_

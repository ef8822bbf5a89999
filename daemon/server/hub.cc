#include "daemon/server/hub.h"

#include <chrono>

#include "common/status_macros.h"

namespace takt {
namespace {

constexpr std::chrono::milliseconds kTickPeriod(20);

absl::Status Draining() { return absl::UnavailableError("the coordinator is shutting down"); }

}  // namespace

std::optional<v1::CoordinatorMessage> WorkerLink::Next() {
  std::unique_lock lock(mutex_);
  changed_.wait(lock, [&] { return closed_ || !outbox_.empty(); });
  if (closed_) return std::nullopt;
  v1::CoordinatorMessage message = std::move(outbox_.front());
  outbox_.pop_front();
  return message;
}

absl::StatusOr<std::unique_ptr<Hub>> Hub::Open(const CoordinatorOptions& options,
                                               const std::string& data_directory) {
  std::unique_ptr<Hub> hub(new Hub(options));
  TAKT_TRY_ASSIGN(hub->store_, Store::Open(data_directory));
  TAKT_TRY_ASSIGN(hub->coordinator_,
                  Coordinator::Open(options, *hub->store_, *hub, SteadySeconds()));
  hub->ticker_ = std::thread(&Hub::TickUntilDrained, hub.get());
  return hub;
}

Hub::~Hub() {
  if (!ticker_.joinable()) return;
  Drain();
  ticker_.join();
}

void Hub::TickUntilDrained() {
  std::unique_lock lock(mutex_);
  while (!drained_.wait_for(lock, kTickPeriod, [&] { return draining_.load(); })) {
    coordinator_->AdvanceTo(SteadySeconds());
    coordinator_->Tick();
    store_healthy_ = coordinator_->store_health().ok();
  }
}

absl::StatusOr<EventBatch> Hub::WaitForEvents(const v1::WatchRequest& request) {
  std::unique_lock lock(mutex_);
  if (draining_) return Draining();
  absl::StatusOr<EventBatch> batch = coordinator_->ReadEvents(request);
  if (!batch.ok() || batch->last || !batch->events.empty()) return batch;
  Watchers& watchers = watchers_[request.id()];
  ++watchers.count;
  watchers.changed.wait_for(lock, std::chrono::seconds(1));
  if (--watchers.count == 0) watchers_.erase(request.id());
  return coordinator_->ReadEvents(request);
}

absl::StatusOr<WorkerId> Hub::Join(const v1::WorkerMessage::Hello& hello, WorkerLink& link) {
  return With([&](Coordinator& coordinator) -> absl::StatusOr<WorkerId> {
    if (draining_) return Draining();
    const WorkerId worker = ++last_worker_;
    links_[worker] = &link;
    const absl::Status status = coordinator.Connect(worker, hello);
    if (status.ok()) return worker;
    links_.erase(worker);
    return status;
  });
}

void Hub::Leave(WorkerId worker, const std::string& reason) {
  With([&](Coordinator& coordinator) { coordinator.Disconnect(worker, reason); });
}

void Hub::Drain() {
  With([&](Coordinator& coordinator) {
    if (draining_.exchange(true)) return;
    coordinator.Drain();
    for (auto& [id, watchers] : watchers_) watchers.changed.notify_all();
    drained_.notify_all();
  });
}

void Hub::Send(WorkerId worker, v1::CoordinatorMessage message) {
  WorkerLink& link = *links_.at(worker);
  const std::lock_guard lock(link.mutex_);
  link.outbox_.push_back(std::move(message));
  link.changed_.notify_one();
}

void Hub::Disconnect(WorkerId worker, const std::string& /*reason*/) {
  WorkerLink& link = *links_.extract(worker).mapped();
  link.cancel_();
  const std::lock_guard lock(link.mutex_);
  link.closed_ = true;
  link.changed_.notify_one();
}

void Hub::JobChanged(const std::string& id) {
  const auto found = watchers_.find(id);
  if (found != watchers_.end()) found->second.changed.notify_all();
}

void Hub::Log(LogLevel level, const char* message, LogFields fields) {
  takt::Log(level, message, fields);
}

}  // namespace takt

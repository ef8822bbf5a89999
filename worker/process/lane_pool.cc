#include "worker/process/lane_pool.h"

#include <oneapi/tbb/global_control.h>
#include <oneapi/tbb/task_arena.h>

#include "common/process.h"
#include "worker/process/crash_guard.h"

namespace takt {
namespace {

// Room for recursion over the deepest expression that a coordinator admits.
constexpr size_t kStackBytes = size_t{256} << 20;

}  // namespace

struct LanePool::Arena {
  // No thread of ours joins the arena, so oneTBB must supply all of them.
  explicit Arena(int threads)
      : parallelism(tbb::global_control::max_allowed_parallelism, threads + 1),
        stack(tbb::global_control::thread_stack_size, kStackBytes),
        tasks(threads, 0) {}

  tbb::global_control parallelism;
  tbb::global_control stack;
  tbb::task_arena tasks;
};

LanePool::LanePool(LaneHost::Options options, int threads)
    : options_(std::move(options)), threads_(threads), arena_(std::make_unique<Arena>(threads)) {}

LanePool::~LanePool() = default;

void LanePool::BeginConnection() {
  const std::lock_guard lock(mutex_);
  host_ = std::make_unique<LaneHost>(options_);
}

void LanePool::EndConnection() {
  const std::lock_guard lock(mutex_);
  host_.reset();
  ++connection_;
  outbox_.clear();
  mail_.notify_all();
}

absl::Status LanePool::Receive(v1::CoordinatorMessage message) {
  const std::lock_guard lock(mutex_);
  absl::Status status = host_->Receive(std::move(message));
  AddThreads(host_->ready_tasks());
  return status;
}

std::optional<v1::WorkerMessage> LanePool::NextMessage() {
  std::unique_lock lock(mutex_);
  mail_.wait_for(lock, std::chrono::seconds(1), [&] { return !host_ || !outbox_.empty(); });
  if (!host_) return std::nullopt;
  if (outbox_.empty()) return v1::WorkerMessage();
  v1::WorkerMessage message = std::move(outbox_.front());
  outbox_.pop_front();
  return message;
}

void LanePool::AddThreads(size_t ready_tasks) {
  for (; ready_tasks > 0 && working_ < threads_; --ready_tasks) {
    ++working_;
    arena_->tasks.enqueue([this] { Work(); });
  }
}

void LanePool::Work() {
  GuardThisThread();
  std::unique_lock lock(mutex_);
  while (host_) {
    std::optional<LaneHost::Task> task = host_->NextTask();
    if (!task) break;
    AddThreads(host_->ready_tasks());
    const int64_t connection = connection_;
    lock.unlock();
    const double started = SteadySeconds();
    task->Run();
    const double seconds = SteadySeconds() - started;
    lock.lock();
    if (connection != connection_) continue;
    if (std::optional<v1::WorkerMessage> message = host_->Finish(*task, seconds)) {
      outbox_.push_back(*std::move(message));
      mail_.notify_one();
    }
  }
  --working_;
}

}  // namespace takt

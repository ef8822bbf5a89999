#include "daemon/server/local_worker.h"

#include <sys/wait.h>

#include <algorithm>
#include <chrono>
#include <csignal>
#include <utility>

#include "common/process.h"

namespace takt {

LocalWorker::LocalWorker(std::vector<std::string> command,
                         std::function<void(const std::string&)> on_death)
    : command_(std::move(command)),
      on_death_(std::move(on_death)),
      thread_(&LocalWorker::Supervise, this) {}

LocalWorker::~LocalWorker() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
    if (child_ > 0) kill(child_, SIGKILL);
    stopped_.notify_all();
  }
  thread_.join();
}

void LocalWorker::Supervise() {
  constexpr double kShortestPause = 0.05;
  constexpr double kLongestPause = 5;
  double pause = kShortestPause;
  std::unique_lock lock(mutex_);
  while (!stopping_) {
    const double started = SteadySeconds();
    const absl::StatusOr<pid_t> child = StartChild(command_, SIGKILL);
    std::string ending(child.status().message());
    if (child.ok()) {
      child_ = *child;
      lock.unlock();
      // The child is reaped under the lock, so its id is never signalled once it is free.
      siginfo_t info;
      while (waitid(P_PID, *child, &info, WEXITED | WNOWAIT) != 0 && errno == EINTR) continue;
      lock.lock();
      int status = 0;
      waitpid(std::exchange(child_, 0), &status, 0);
      ending = DescribeExit(status);
    }
    if (stopping_) return;
    on_death_(ending);
    if (SteadySeconds() - started > kLongestPause) pause = kShortestPause;
    stopped_.wait_for(lock, std::chrono::duration<double>(pause), [&] { return stopping_; });
    pause = std::min(2 * pause, kLongestPause);
  }
}

}  // namespace takt

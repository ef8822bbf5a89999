// A worker process that the daemon keeps running, and that dies with it.

#ifndef TAKT_DAEMON_SERVER_LOCAL_WORKER_H_
#define TAKT_DAEMON_SERVER_LOCAL_WORKER_H_

#include <sys/types.h>

#include <condition_variable>
#include <functional>
#include <mutex>
#include <string>
#include <thread>
#include <vector>

namespace takt {

class LocalWorker {
 public:
  // `on_death` is told how each process ended, before another is started.
  LocalWorker(std::vector<std::string> command, std::function<void(const std::string&)> on_death);
  // Kills the process, and waits for it.
  ~LocalWorker();

 private:
  void Supervise();

  const std::vector<std::string> command_;
  const std::function<void(const std::string&)> on_death_;
  std::mutex mutex_;
  std::condition_variable stopped_;
  bool stopping_ = false;
  pid_t child_ = 0;
  std::thread thread_;
};

}  // namespace takt

#endif  // TAKT_DAEMON_SERVER_LOCAL_WORKER_H_

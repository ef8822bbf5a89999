// The progress of a solve on standard error: a line for each event in a pipe; on a terminal, a line
// for each solution above a bar that keeps moving.

#ifndef TAKT_CLIENT_CLI_PROGRESS_H_
#define TAKT_CLIENT_CLI_PROGRESS_H_

#include <condition_variable>
#include <mutex>
#include <string>
#include <thread>

#include "takt/v1/job.pb.h"

namespace takt {

class Progress {
 public:
  // Times are shown from `started`, a value of SteadySeconds.
  Progress(double started, v1::Limits limits);
  // Removes the bar.
  ~Progress();

  void Show(const v1::Event& event);

 private:
  void Animate();
  std::string Bar() const;

  const double started_;
  const v1::Limits limits_;
  const bool terminal_;
  std::mutex mutex_;
  std::condition_variable ended_;
  bool ending_ = false;
  v1::Event last_;
  std::thread animator_;
};

}  // namespace takt

#endif  // TAKT_CLIENT_CLI_PROGRESS_H_

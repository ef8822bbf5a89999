// Turns Ctrl-C into the cancellation of a job. While the model is still being read, or when pressed
// again a second later, it ends the process as usual.

#ifndef TAKT_CLIENT_CLI_INTERRUPTS_H_
#define TAKT_CLIENT_CLI_INTERRUPTS_H_

#include <functional>
#include <mutex>
#include <optional>
#include <string>

#include "client/api/client.h"

namespace takt {

// Is made before any other thread, and lives as long as the process.
class Interrupts {
 public:
  Interrupts();

  // From now on there is a result to wait for.
  void Defer();
  void Guard(const Client& client, const std::string& job);

 private:
  void Listen();

  std::mutex mutex_;
  bool deferring_ = false;
  std::optional<double> first_signal_;
  std::function<void()> cancel_;
};

}  // namespace takt

#endif  // TAKT_CLIENT_CLI_INTERRUPTS_H_

#include "client/cli/interrupts.h"

#include <csignal>
#include <thread>

#include "common/process.h"

namespace takt {
namespace {

void Die(int signal) {
  std::signal(signal, SIG_DFL);
  sigset_t none;
  sigemptyset(&none);
  pthread_sigmask(SIG_SETMASK, &none, nullptr);
  raise(signal);
}

}  // namespace

Interrupts::Interrupts() {
  HoldStopSignals();
  std::thread(&Interrupts::Listen, this).detach();
}

void Interrupts::Defer() {
  const std::lock_guard lock(mutex_);
  deferring_ = true;
}

void Interrupts::Guard(const Client& client, const std::string& job) {
  const std::lock_guard lock(mutex_);
  cancel_ = [client, job] { client.Cancel(job).IgnoreError(); };
  if (first_signal_) cancel_();
}

void Interrupts::Listen() {
  while (true) {
    const int signal = WaitForStopSignal();
    const std::lock_guard lock(mutex_);
    // Tools such as `timeout` signal both the process and its group.
    if (!deferring_ || (first_signal_ && SteadySeconds() > *first_signal_ + 1)) Die(signal);
    if (first_signal_) continue;
    first_signal_ = SteadySeconds();
    if (cancel_) std::thread(cancel_).detach();
  }
}

}  // namespace takt

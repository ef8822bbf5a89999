#include "worker/process/crash_guard.h"

#include <sys/prctl.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <cstdlib>
#include <cstring>
#include <vector>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "worker/job_scope.h"

namespace takt {
namespace {

// Its value is "DEATH_SIGNAL PARENT SIGNAL JOB". The first two restore the tie to the parent,
// which is lost when a thread other than the first runs a new program.
constexpr const char* kVariable = "TAKT_WORKER_CRASH";

// All that the handler needs, made beforehand, as it may not allocate.
struct Restart {
  char** argv = nullptr;
  std::vector<char*> environment;
  std::array<char, 256> note{};
};
Restart* restart = nullptr;

void OnCrash(int signal) {
  if (const JobAccount* account = JobScope::Current()) {
    // Should two threads crash at once, the first decides.
    static std::atomic_flag taken;
    while (taken.test_and_set()) pause();
    char* end = restart->note.data() + std::strlen(restart->note.data());
    *end++ = static_cast<char>('0' + signal / 10);
    *end++ = static_cast<char>('0' + signal % 10);
    *end++ = ' ';
    std::strncpy(end, account->job.c_str(), 100);
    execve("/proc/self/exe", restart->argv, restart->environment.data());
  }
  std::signal(signal, SIG_DFL);
  raise(signal);
}

Crash ReadNote() {
  const char* note = std::getenv(kVariable);
  if (note == nullptr) return {};
  const std::vector<std::string> fields = absl::StrSplit(note, ' ');
  unsetenv(kVariable);
  int death_signal = 0;
  int parent = 0;
  int signal = 0;
  if (fields.size() != 4 || !absl::SimpleAtoi(fields[0], &death_signal) ||
      !absl::SimpleAtoi(fields[1], &parent) || !absl::SimpleAtoi(fields[2], &signal)) {
    return {};
  }
  prctl(PR_SET_NAME, "takt-worker");
  prctl(PR_SET_PDEATHSIG, death_signal);
  if (death_signal != 0 && getppid() != parent) _exit(1);
  return {fields[3], absl::StrCat("signal ", signal, " (", strsignal(signal), ")")};
}

}  // namespace

Crash InstallCrashGuard(char** argv) {
  Crash crash = ReadNote();
  int death_signal = 0;
  prctl(PR_GET_PDEATHSIG, &death_signal);
  restart = new Restart;
  restart->argv = argv;
  absl::StrCat(kVariable, "=", death_signal, " ", getppid(), " ").copy(restart->note.data(), 100);
  restart->environment.push_back(restart->note.data());
  for (char** entry = environ; *entry != nullptr; ++entry) restart->environment.push_back(*entry);
  restart->environment.push_back(nullptr);

  struct sigaction action {};
  action.sa_handler = OnCrash;
  action.sa_flags = SA_ONSTACK;
  for (const int signal : {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT}) {
    sigaction(signal, &action, nullptr);
  }
  return crash;
}

void GuardThisThread() {
  stack_t stack{};
  if (sigaltstack(nullptr, &stack) != 0 || (stack.ss_flags & SS_DISABLE) == 0) return;
  thread_local std::vector<char> memory(size_t{64} << 10);
  stack.ss_sp = memory.data();
  stack.ss_size = memory.size();
  stack.ss_flags = 0;
  sigaltstack(&stack, nullptr);
}

}  // namespace takt

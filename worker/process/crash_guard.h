// Turns a crash in a job's code into a restart of the worker that knows which job it was.
//
// A worker that vanishes may just have been pre-empted, so that is never held against a job. A
// crash is: the signal handler runs the program anew in the same process, and passes it the job.

#ifndef TAKT_WORKER_PROCESS_CRASH_GUARD_H_
#define TAKT_WORKER_PROCESS_CRASH_GUARD_H_

#include <string>

namespace takt {

struct Crash {
  std::string job;  // Empty if there was none.
  std::string cause;
};

// Call once, before any thread starts. Returns the crash that led to this start.
Crash InstallCrashGuard(char** argv);

// Lets the guard work on this thread even when its stack has overflowed.
void GuardThisThread();

}  // namespace takt

#endif  // TAKT_WORKER_PROCESS_CRASH_GUARD_H_

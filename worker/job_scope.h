// Ties what a thread does to a job, so that the job alone answers for its memory and its crashes.

#ifndef TAKT_WORKER_JOB_SCOPE_H_
#define TAKT_WORKER_JOB_SCOPE_H_

#include <atomic>
#include <cstdint>
#include <string>

namespace takt {

struct JobAccount {
  std::string job;
  int64_t memory_limit = 0;  // In bytes; 0 for none.
  std::atomic<int64_t> memory = 0;
};

// While it lives, this thread works for the account's job. Memory that is allocated in a job's
// scope must be freed in a scope of that job, or the job stays charged for it.
class JobScope {
 public:
  explicit JobScope(JobAccount& account);
  JobScope(const JobScope&) = delete;
  JobScope& operator=(const JobScope&) = delete;
  ~JobScope();

  // Null outside a scope. Safe in a signal handler.
  static const JobAccount* Current();

  // For the allocator: notes bytes taken. Returns false, and notes nothing, the first time in a
  // scope that the job would pass its limit.
  static bool Charge(int64_t bytes);
  // Notes bytes taken or, if negative, given back, whatever the limit.
  static void ChargeAnyway(int64_t bytes);

  // Runs `work` outside any scope.
  template <typename Work>
  static void Outside(const Work& work) {
    const JobScope none;
    work();
  }

 private:
  JobScope();

  JobAccount* account_ = nullptr;
  JobScope* outer_;
  int64_t unbooked_ = 0;  // Booked in bulk, as the account is shared between threads.
  bool fresh_ = true;     // So that many small steps cannot creep past the limit.
  bool refused_ = false;
};

}  // namespace takt

#endif  // TAKT_WORKER_JOB_SCOPE_H_

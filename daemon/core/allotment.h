// Who gets the threads: strictly by priority, and among equals by who has had least.

#ifndef TAKT_DAEMON_CORE_ALLOTMENT_H_
#define TAKT_DAEMON_CORE_ALLOTMENT_H_

#include <algorithm>
#include <cstdint>
#include <tuple>
#include <vector>

namespace takt {

class Job;

struct Claim {
  Job* job = nullptr;
  int priority = 0;
  bool in_turn = false;  // Its turn is too young for an equal to end it.
  double usage = 0;      // Thread time had, divided by the job's share.
  int64_t number = 0;
  int lanes = 0;
  int threads = 0;  // The outcome.
};

// Sorts the claims by merit, and gives each a thread for every lane while threads last.
inline void AllotThreads(std::vector<Claim>& claims, int64_t threads) {
  const auto rank = [](const Claim& claim) {
    return std::tuple(-int64_t{claim.priority}, !claim.in_turn, claim.usage, claim.number);
  };
  std::sort(claims.begin(), claims.end(),
            [&](const Claim& a, const Claim& b) { return rank(a) < rank(b); });
  for (Claim& claim : claims) {
    claim.threads = static_cast<int>(std::min<int64_t>(claim.lanes, threads));
    threads -= claim.threads;
  }
}

}  // namespace takt

#endif  // TAKT_DAEMON_CORE_ALLOTMENT_H_

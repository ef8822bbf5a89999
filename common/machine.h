// What this process may use of the machine, by its affinity and by its control groups.

#ifndef TAKT_COMMON_MACHINE_H_
#define TAKT_COMMON_MACHINE_H_

#include <cstdint>
#include <optional>
#include <string>

namespace takt {

// The tightest limits of the control group of a process and of those above it, in version 1 or 2.
struct CgroupLimits {
  // `membership` is the text of /proc/self/cgroup, and `root` is where the groups are mounted.
  static CgroupLimits Read(const std::string& membership, const std::string& root);

  std::optional<double> cores;
  std::optional<int64_t> memory_bytes;
};

// A quota counts as the nearest whole number of cores, and as one at least.
int AvailableCores();

int64_t AvailableMemory();

}  // namespace takt

#endif  // TAKT_COMMON_MACHINE_H_

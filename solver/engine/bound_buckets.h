// Cuts the domain of each variable into a few ranges, so that things can be filed under a
// literal with a table whose size does not grow with the horizon.

#ifndef TAKT_SOLVER_ENGINE_BOUND_BUCKETS_H_
#define TAKT_SOLVER_ENGINE_BOUND_BUCKETS_H_

#include <algorithm>
#include <bit>
#include <cstdint>
#include <vector>

#include "solver/engine/domains.h"

namespace takt {

class BoundBuckets {
 public:
  // Cuts the present domain of `var` into at most `most` buckets. Call it once for each key,
  // in order of the keys.
  void Append(const Domains& domains, VarId var, uint64_t most) {
    // The open literals have the values min + 1 to max.
    const Value origin = domains.Min(var) + 1;
    const uint64_t span = domains.IsFixed(var) ? 0 : Distance(origin, domains.Max(var));
    const int shift = std::min<int>(63, std::bit_width(span / most));
    const auto last = static_cast<int16_t>(std::min(span >> shift, most - 1));
    cuts_.push_back({origin, size_, last, static_cast<int16_t>(shift)});
    size_ += last + 1;
  }

  // Never falls as `value` rises.
  int Of(int key, Value value) const {
    const Cut& cut = cuts_[key];
    if (cut.last == 0 || value <= cut.origin) return cut.first;
    const uint64_t bucket = Distance(cut.origin, value) >> cut.shift;
    return cut.first + static_cast<int>(std::min<uint64_t>(bucket, cut.last));
  }

  int size() const { return size_; }

 private:
  struct Cut {
    Value origin;
    int32_t first;
    int16_t last;
    int16_t shift;
  };

  std::vector<Cut> cuts_;
  int32_t size_ = 0;
};

}  // namespace takt

#endif  // TAKT_SOLVER_ENGINE_BOUND_BUCKETS_H_

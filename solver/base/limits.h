// The ranges of times and integers in a model.

#ifndef TAKT_SOLVER_BASE_LIMITS_H_
#define TAKT_SOLVER_BASE_LIMITS_H_

#include <algorithm>
#include <cstdint>

namespace takt {

// The greatest time, length and size. As a transition time it forbids the transition.
inline constexpr int64_t kIntervalMax = (int64_t{1} << 52) - 2;

// The greatest magnitude of an integer variable or expression; exact in a double.
inline constexpr int64_t kIntegerMax = (int64_t{1} << 53) - 1;

// Stands for infinity as a time: beyond every one in a model, and far from overflow.
inline constexpr int64_t kBeyondTime = int64_t{1} << 53;

// One beyond the range of integers stands for all that are further out.
constexpr int64_t Saturated(__int128_t value) {
  return static_cast<int64_t>(std::clamp<__int128_t>(value, -kIntegerMax - 1, kIntegerMax + 1));
}

// Full intensity, unless an interval states another value.
inline constexpr int64_t kDefaultGranularity = 100;

}  // namespace takt

#endif  // TAKT_SOLVER_BASE_LIMITS_H_

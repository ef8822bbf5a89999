// Doubles as integers of the same order, so that one kind of bound serves both.
//
// Key(-x) == -Key(x), and neighbouring doubles have neighbouring keys.

#ifndef TAKT_SOLVER_BASE_FLOAT_KEY_H_
#define TAKT_SOLVER_BASE_FLOAT_KEY_H_

#include <bit>
#include <cstdint>

namespace takt {

// The key of the greatest finite double. The key of infinity is one more.
inline constexpr int64_t kMaxFloatKey = 0x7fefffffffffffff;

// `number` is not NaN.
inline int64_t FloatKey(double number) {
  const int64_t magnitude = std::bit_cast<int64_t>(number) & INT64_MAX;
  return number < 0 ? -magnitude : magnitude;
}

inline double FloatOfKey(int64_t key) {
  return key < 0 ? -std::bit_cast<double>(-key) : std::bit_cast<double>(key);
}

// What a value stands for: that of a float is its key.
inline double NumberOf(bool is_float, int64_t value) {
  return is_float ? FloatOfKey(value) : static_cast<double>(value);
}

}  // namespace takt

#endif  // TAKT_SOLVER_BASE_FLOAT_KEY_H_

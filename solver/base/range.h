// A closed range of integers.

#ifndef TAKT_SOLVER_BASE_RANGE_H_
#define TAKT_SOLVER_BASE_RANGE_H_

#include <algorithm>
#include <cstdint>

namespace takt {

struct Range {
  int64_t min = 0;
  int64_t max = 0;

  static constexpr Range Empty() { return {INT64_MAX, -INT64_MAX}; }
  constexpr bool empty() const { return min > max; }
  constexpr bool IsPoint() const { return min == max; }
  constexpr bool Contains(int64_t value) const { return min <= value && value <= max; }
  constexpr Range operator-() const { return {-max, -min}; }
  constexpr Range Intersection(Range other) const {
    return {std::max(min, other.min), std::min(max, other.max)};
  }
  constexpr Range Hull(Range other) const {
    return {std::min(min, other.min), std::max(max, other.max)};
  }
  // Of the lesser, and of the greater, of a value from each.
  constexpr Range Min(Range other) const {
    return {std::min(min, other.min), std::min(max, other.max)};
  }
  constexpr Range Max(Range other) const {
    return {std::max(min, other.min), std::max(max, other.max)};
  }
  friend constexpr bool operator==(Range, Range) = default;
};

}  // namespace takt

#endif  // TAKT_SOLVER_BASE_RANGE_H_

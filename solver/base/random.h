// Seeded random numbers that are the same with every compiler and library (SplitMix64).

#ifndef TAKT_SOLVER_BASE_RANDOM_H_
#define TAKT_SOLVER_BASE_RANDOM_H_

#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

namespace takt {

class Random {
 public:
  explicit Random(uint64_t seed = 0) : state_(seed) { state_ = Next(); }

  uint64_t Next() {
    uint64_t z = state_ += 0x9e3779b97f4a7c15;
    z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9;
    z = (z ^ (z >> 27)) * 0x94d049bb133111eb;
    return z ^ (z >> 31);
  }

  // In [0, count); `count` is positive.
  template <typename Int>
  Int Below(Int count) {
    return static_cast<Int>((static_cast<__uint128_t>(Next()) * static_cast<uint64_t>(count)) >>
                            64);
  }

  // In [low, high].
  int64_t Between(int64_t low, int64_t high) { return low + Below(high - low + 1); }

  // In [0, 1).
  double Fraction() { return static_cast<double>(Next() >> 11) * 0x1p-53; }

  bool Chance(double probability) { return Fraction() < probability; }

  template <typename T>
  const T& Pick(const std::vector<T>& items) {
    return items[Below(items.size())];
  }

  template <typename T>
  void Shuffle(std::vector<T>& items) {
    for (size_t i = items.size(); i > 1; --i) std::swap(items[i - 1], items[Below(i)]);
  }

  void Transfer(auto& archive) { archive(state_); }

 private:
  uint64_t state_;
};

}  // namespace takt

#endif  // TAKT_SOLVER_BASE_RANDOM_H_

// The seeds of randomised tests.

#ifndef TAKT_TESTS_SOLVER_HARNESS_SEEDS_H_
#define TAKT_TESTS_SOLVER_HARNESS_SEEDS_H_

#include <cstdint>
#include <cstdlib>
#include <numeric>
#include <stdexcept>
#include <vector>

namespace takt {

// `count` seeds. For a longer or a fresh hunt, TAKT_TEST_SCALE multiplies their number and
// TAKT_TEST_SEED sets the first.
inline std::vector<uint64_t> Seeds(int count) {
  const char* scale = std::getenv("TAKT_TEST_SCALE");
  const char* seed = std::getenv("TAKT_TEST_SEED");
  const uint64_t first = seed == nullptr ? 1 : std::strtoull(seed, nullptr, 10);
  const double factor = scale == nullptr ? 1 : std::strtod(scale, nullptr);
  if (factor <= 0) throw std::invalid_argument("TAKT_TEST_SCALE must be a positive number");
  std::vector<uint64_t> seeds(static_cast<size_t>(count * factor));
  std::iota(seeds.begin(), seeds.end(), first);
  return seeds;
}

}  // namespace takt

#endif  // TAKT_TESTS_SOLVER_HARNESS_SEEDS_H_

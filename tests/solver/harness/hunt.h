// The loop of a test on seeded random models.

#ifndef TAKT_TESTS_SOLVER_HARNESS_HUNT_H_
#define TAKT_TESTS_SOLVER_HARNESS_HUNT_H_

#include <gtest/gtest.h>

#include <cstdint>
#include <functional>
#include <iostream>
#include <string>

#include "tests/solver/harness/seeds.h"
#include "tests/support/shrink.h"

namespace takt {

// `judge` says what is wrong, or nothing. Reports the smallest model that still shows a fault.
inline void HuntAmong(int models, const std::function<v1::Model(uint64_t seed)>& draw,
                      const std::function<std::string(const v1::Model&, uint64_t seed)>& judge) {
  for (const uint64_t seed : Seeds(models)) {
    const v1::Model model = draw(seed);
    const std::string fault = judge(model, seed);
    if (fault.empty()) continue;
    std::cerr << "shrinking seed " << seed << ": " << fault << '\n';
    const v1::Model least =
        Shrink(model, [&](const v1::Model& smaller) { return !judge(smaller, seed).empty(); });
    FAIL() << "seed " << seed << ": " << judge(least, seed) << "\n" << least.ShortDebugString();
  }
}

}  // namespace takt

#endif  // TAKT_TESTS_SOLVER_HARNESS_HUNT_H_

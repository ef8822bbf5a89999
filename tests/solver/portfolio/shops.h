// Seeded models of the usual families, large enough that a search does not end at once.

#ifndef TAKT_TESTS_SOLVER_PORTFOLIO_SHOPS_H_
#define TAKT_TESTS_SOLVER_PORTFOLIO_SHOPS_H_

#include <cstdint>

#include "solver/model/builder.h"

namespace takt {

struct ShopSpec {
  int jobs = 10;
  int machines = 10;
  int choices = 1;  // Of machine, for each operation.
  bool setups = false;
  bool calendar = false;
  enum class Cost { kMakespan, kTardiness, kEarlinessAndTardiness } cost = Cost::kMakespan;
  int64_t time_unit = 1;
  int operators = 0;  // If positive, each operation needs one of so many.
};

v1::Model RandomShop(uint64_t seed, const ShopSpec& spec);

// With several modes, it also has a budget.
v1::Model RandomProject(uint64_t seed, int activities, int modes);

}  // namespace takt

#endif  // TAKT_TESTS_SOLVER_PORTFOLIO_SHOPS_H_

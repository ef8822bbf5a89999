// Seeded random global constraints, and small models on integers that are made of them.

#ifndef TAKT_TESTS_SUPPORT_RANDOM_GLOBALS_H_
#define TAKT_TESTS_SUPPORT_RANDOM_GLOBALS_H_

#include <cstdint>
#include <functional>
#include <optional>
#include <span>

#include "solver/base/random.h"
#include "solver/model/builder.h"

namespace takt {

// The counting operators and the global constraints.
std::span<const v1::Expression::Operator> GlobalOperators();

// A Boolean that uses `op` on a few results of `item`, which are best near 0 to `size` - 1.
ExprRef RandomGlobal(v1::Expression::Operator op, int size, const std::function<ExprRef()>& item,
                     ModelBuilder& b, Random& random);

struct IntegerModelOptions {
  int variables = 5;                                  // About as many, with about 4 values each.
  int constraints = 3;                                // At most.
  std::optional<v1::Expression::Operator> only = {};  // The one global to use.
  bool objective = true;                              // Mostly.
};

// It has holes, views, reified and negated globals, and phases. With many variables, it is grown
// around a hidden solution.
v1::Model RandomIntegerModel(uint64_t seed, const IntegerModelOptions& options = {});

}  // namespace takt

#endif  // TAKT_TESTS_SUPPORT_RANDOM_GLOBALS_H_

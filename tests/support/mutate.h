// Valid models that no generator would draw: a few blind edits away from a given one.
//
// An edit changes any field, often to a limit of its range; or adds a near twin of a constraint;
// or moves one item, all times or all heights towards their limits. Fields are found by
// reflection, so a new one needs no code here.

#ifndef TAKT_TESTS_SUPPORT_MUTATE_H_
#define TAKT_TESTS_SUPPORT_MUTATE_H_

#include <cstdint>

#include "takt/v1/model.pb.h"

namespace takt {

// `model` must be valid. The result is a function of it and the seed.
v1::Model Mutate(v1::Model model, uint64_t seed);

}  // namespace takt

#endif  // TAKT_TESTS_SUPPORT_MUTATE_H_

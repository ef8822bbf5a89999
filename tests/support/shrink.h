// Makes a model that shows a fault as small as it can, for a report or a regression test.

#ifndef TAKT_TESTS_SUPPORT_SHRINK_H_
#define TAKT_TESTS_SUPPORT_SHRINK_H_

#include <functional>

#include "takt/v1/model.pb.h"

namespace takt {

// Drops and simplifies parts for as long as `shows_fault`, which sees valid models only, holds.
// Variables keep their positions; those that do not matter end up absent or fixed.
v1::Model Shrink(v1::Model model, const std::function<bool(const v1::Model&)>& shows_fault);

}  // namespace takt

#endif  // TAKT_TESTS_SUPPORT_SHRINK_H_

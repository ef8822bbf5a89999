// Seeded random routing models, in the many ways that people write them.
//
// Depots may be required, optional or missing. Matrices may break the triangle inequality, and bind
// neighbours or all pairs. Loads are direct, steps or sums. A third of the models have a constraint
// that routes know nothing of.

#ifndef TAKT_TESTS_SUPPORT_RANDOM_ROUTES_H_
#define TAKT_TESTS_SUPPORT_RANDOM_ROUTES_H_

#include <cstdint>

#include "takt/v1/model.pb.h"

namespace takt {

struct RoutesSpec {
  int stops = 3;  // At most.
  int vehicles = 2;
  int window = 2;  // The most by which a start can vary.
  bool side_constraints = true;
};

v1::Model RandomRoutes(uint64_t seed, const RoutesSpec& spec = {});

}  // namespace takt

#endif  // TAKT_TESTS_SUPPORT_RANDOM_ROUTES_H_

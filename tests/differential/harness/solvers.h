// Our side of a comparison.

#ifndef TAKT_TESTS_DIFFERENTIAL_HARNESS_SOLVERS_H_
#define TAKT_TESTS_DIFFERENTIAL_HARNESS_SOLVERS_H_

#include "takt/v1/model.pb.h"
#include "tests/differential/harness/compare.h"

namespace takt {

// Settles what a model means, with the checker alone.
OurAnswer SolveByBruteForce(const v1::Model& model);

// Two lanes and the merge in this thread, until there is a proof or `epochs` have run.
OurAnswer SolveByLanes(const v1::Model& model, int epochs);

}  // namespace takt

#endif  // TAKT_TESTS_DIFFERENTIAL_HARNESS_SOLVERS_H_

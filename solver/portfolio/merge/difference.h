// A solution as its difference from another of the same model, for the way between processes.
//
// Each value is predicted from the base, and only the errors are kept. A stretch of intervals that
// has moved by one amount, or of a sequence that has kept its order, costs two numbers.

#ifndef TAKT_SOLVER_PORTFOLIO_MERGE_DIFFERENCE_H_
#define TAKT_SOLVER_PORTFOLIO_MERGE_DIFFERENCE_H_

#include <optional>

#include "takt/v1/lane.pb.h"
#include "takt/v1/solution.pb.h"

namespace takt {

// `base` has passed the checker. Nothing if the solution itself is smaller, or is too small for a
// difference to matter, or does not have the shape of `base`.
std::optional<v1::SolutionDifference> DifferenceOf(const v1::Solution& solution,
                                                   const v1::Solution& base);

// The solution again. Nothing if the difference is none that DifferenceOf could give for `base`.
std::optional<v1::Solution> ApplyDifference(const v1::SolutionDifference& difference,
                                            const v1::Solution& base);

}  // namespace takt

#endif  // TAKT_SOLVER_PORTFOLIO_MERGE_DIFFERENCE_H_

// Bounds the times of a problem that leaves them open.
//
// After the last date that the problem names, take any solution and close each gap between
// successive starts and ends until it is 1 or some least distance holds it open. The order of
// all points stays, and with it every resource constraint. So if no expression prefers a late
// time, some optimum ends by that date plus the sum of all least distances.

#ifndef TAKT_SOLVER_PRESOLVE_HORIZON_H_
#define TAKT_SOLVER_PRESOLVE_HORIZON_H_

#include <span>

#include "solver/problem/problem.h"

namespace takt {

// Nodes must be analyzed before and after. The latest end of each interval in `kept` counts as a
// date, so those lose no time.
void BoundHorizon(Problem& problem, std::span<const int> kept);

}  // namespace takt

#endif  // TAKT_SOLVER_PRESOLVE_HORIZON_H_

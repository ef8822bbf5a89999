// What a stock leaves to the changes that intervals make.

#ifndef TAKT_SOLVER_PROBLEM_ROOM_H_
#define TAKT_SOLVER_PROBLEM_ROOM_H_

#include <cstdint>
#include <utility>
#include <vector>

#include "solver/problem/problem.h"

namespace takt {

// Whether every limit is a constant, in a fixed window.
bool HasFixedLimits(const Stock& stock);

// What the constant limits and the fixed terms leave from each time on; `ample` with no limit.
// The first time is -kBeyondTime and the last kBeyondTime. All limits must have fixed windows.
std::vector<std::pair<int64_t, int64_t>> RoomOverTime(const Stock& stock, int64_t ample);

}  // namespace takt

#endif  // TAKT_SOLVER_PROBLEM_ROOM_H_

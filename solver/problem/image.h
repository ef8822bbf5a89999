// The values that a function node can take on ranges of its arguments.
//
// An image holds every value, is exact when the arguments are points, and is empty only if the
// function is undefined throughout. It may reach just past the values that the node's type allows.

#ifndef TAKT_SOLVER_PROBLEM_IMAGE_H_
#define TAKT_SOLVER_PROBLEM_IMAGE_H_

#include "solver/base/range.h"
#include "solver/problem/problem.h"

namespace takt {

// `second` is ignored by a function of one argument.
Range Image(const Problem& problem, const Node& node, Range first, Range second);

// In float keys.
Range Image(const Piecewise& function, Range argument, bool argument_is_float);

// The values that a node of this type may have.
Range RangeOfType(bool is_float);

}  // namespace takt

#endif  // TAKT_SOLVER_PROBLEM_IMAGE_H_

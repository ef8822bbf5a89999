// Sorts the transition times of each sequence into those that bind all pairs and those that bind
// neighbours only.
//
// Times between neighbours that obey the triangle inequality bind all pairs anyway. Others give
// their shortest paths to all pairs, and need successor literals besides.

#ifndef TAKT_SOLVER_PRESOLVE_TRANSITIONS_H_
#define TAKT_SOLVER_PRESOLVE_TRANSITIONS_H_

#include <vector>

#include "solver/problem/problem.h"

namespace takt {

struct TransitionRule {
  int matrix;
  bool direct;
};

// `rules` has a list for each of the first sequences.
void SetTransitions(const std::vector<std::vector<TransitionRule>>& rules, Problem& problem);

}  // namespace takt

#endif  // TAKT_SOLVER_PRESOLVE_TRANSITIONS_H_

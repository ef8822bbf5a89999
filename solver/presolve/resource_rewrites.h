// What can be found in cumulative resources: machines, and the energy of their uses.

#ifndef TAKT_SOLVER_PRESOLVE_RESOURCE_REWRITES_H_
#define TAKT_SOLVER_PRESOLVE_RESOURCE_REWRITES_H_

#include "solver/problem/problem.h"

namespace takt {

// A resource on which no two intervals fit together becomes a machine.
void TurnUnaryResourcesIntoMachines(Problem& problem);

// Adds a redundant machine for each of a few long sets of intervals of which no two can overlap,
// because some resource or a chain of precedences keeps them apart.
void AddDisjunctiveCliques(Problem& problem);

// Where the problem has the product of the length and the variable height of a use, that is its
// energy. A requirement that bounds the product then bounds the energy.
void FindEnergies(Problem& problem);

}  // namespace takt

#endif  // TAKT_SOLVER_PRESOLVE_RESOURCE_REWRITES_H_

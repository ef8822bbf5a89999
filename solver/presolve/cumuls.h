// Finds the cheapest form for the limits on a cumul function.

#ifndef TAKT_SOLVER_PRESOLVE_CUMULS_H_
#define TAKT_SOLVER_PRESOLVE_CUMULS_H_

#include "solver/problem/problem.h"

namespace takt {

// Adds `stock` to the problem, as a Resource if it is one. That is so if its intervals only add
// pulses: the fixed terms and the limits in fixed windows then become fixed uses. Limits that can
// never be reached are left out.
void AddStock(Stock stock, Problem& problem);

}  // namespace takt

#endif  // TAKT_SOLVER_PRESOLVE_CUMULS_H_

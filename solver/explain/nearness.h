// Orders demands by how they are linked to others, so that shrinking tries the unlikely first.

#ifndef TAKT_SOLVER_EXPLAIN_NEARNESS_H_
#define TAKT_SOLVER_EXPLAIN_NEARNESS_H_

#include "solver/model/demands.h"

namespace takt {

// Those of the core come first, then those that share variables with it, and so on.
void SortByDistance(const v1::Model& model, const Demands& core, Demands& rules);

// Those that depend on the fewest items come first.
void SortByWidth(const v1::Model& model, Demands& demands);

}  // namespace takt

#endif  // TAKT_SOLVER_EXPLAIN_NEARNESS_H_

// Traces a literal back through the trail, as for the core of a failed assumption.

#ifndef TAKT_SOLVER_ENGINE_DECISIONS_BEHIND_H_
#define TAKT_SOLVER_ENGINE_DECISIONS_BEHIND_H_

#include <vector>

#include "solver/engine/engine.h"

namespace takt {

// The levels, highest first, of decisions that together imply `lit`, which holds.
std::vector<int> DecisionsBehind(Engine& engine, Lit lit);

}  // namespace takt

#endif  // TAKT_SOLVER_ENGINE_DECISIONS_BEHIND_H_

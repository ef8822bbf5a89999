// Solves a tiny model by trying every assignment, with the checker as its only judge.

#ifndef TAKT_TESTS_SUPPORT_BRUTE_FORCE_H_
#define TAKT_TESTS_SUPPORT_BRUTE_FORCE_H_

#include <cstdint>
#include <functional>
#include <optional>

#include "takt/v1/model.pb.h"
#include "takt/v1/solution.pb.h"

namespace takt {

struct BruteForceResult {
  // False if the model was too large; `best` then proves nothing but feasibility.
  bool complete = false;
  // An optimal solution with its objective, or nothing if the model is infeasible.
  std::optional<v1::Solution> best;
};

// `model` must be valid. A step is one value tried for one variable.
BruteForceResult BruteForce(const v1::Model& model, int64_t step_limit = 20000000);

// Calls `visit` with each solution. False if the model was too large.
bool ForEachSolution(const v1::Model& model, const std::function<void(const v1::Solution&)>& visit,
                     int64_t step_limit);

// Gives each state function segments that satisfy its constraints, if the intervals of `solution`
// allow any. Exponential in the number of windows that need a segment.
bool CompleteStates(const v1::Model& model, v1::Solution& solution);

}  // namespace takt

#endif  // TAKT_TESTS_SUPPORT_BRUTE_FORCE_H_

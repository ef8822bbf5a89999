// From a model to the Problem that the lanes search.

#ifndef TAKT_SOLVER_PRESOLVE_PRESOLVE_H_
#define TAKT_SOLVER_PRESOLVE_PRESOLVE_H_

#include <span>

#include "solver/problem/problem.h"
#include "takt/v1/model.pb.h"

namespace takt {

// `model` is valid. The problem has its optimum, and each of its solutions is one of the model.
// With `rewrite` false, only the steps that the engine needs are taken.
// Every solution of the model agrees with one of the problem on all integers and on the intervals
// `kept`; the others may lose late times that no optimum needs.
Problem Presolve(const v1::Model& model, bool rewrite, std::span<const int> kept = {});

}  // namespace takt

#endif  // TAKT_SOLVER_PRESOLVE_PRESOLVE_H_

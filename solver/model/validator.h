// Decides whether a model is well formed.
//
// In a valid model every index, arity, type, enum value and range is as model.proto says, every
// name is UTF-8, and the fixed heights of a cumul function add up to at most integer max in
// magnitude. A valid model may still be infeasible.

#ifndef TAKT_SOLVER_MODEL_VALIDATOR_H_
#define TAKT_SOLVER_MODEL_VALIDATOR_H_

#include "absl/status/status.h"
#include "takt/v1/model.pb.h"

namespace takt {

// InvalidArgument for the first fault, with its source location. Linear time, no recursion.
absl::Status ValidateModel(const v1::Model& model);

}  // namespace takt

#endif  // TAKT_SOLVER_MODEL_VALIDATOR_H_

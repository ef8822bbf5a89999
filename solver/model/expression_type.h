// The type of an expression node, which follows from its operator and its arguments.

#ifndef TAKT_SOLVER_MODEL_EXPRESSION_TYPE_H_
#define TAKT_SOLVER_MODEL_EXPRESSION_TYPE_H_

#include <cstdint>
#include <vector>

#include "takt/v1/model.pb.h"

namespace takt {

// A Boolean is an integer that is plainly 0 or 1: a presence, a comparison, a logical operator,
// one of those constants, or a variable with no other value.
enum class ExpressionType : uint8_t { kBoolean, kInteger, kFloat };

// Extends `types`, which covers the first nodes of the model, to all of them. The references of
// the nodes must be in range.
void InferExpressionTypes(const v1::Model& model, std::vector<ExpressionType>& types);

}  // namespace takt

#endif  // TAKT_SOLVER_MODEL_EXPRESSION_TYPE_H_

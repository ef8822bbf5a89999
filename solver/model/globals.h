// The counting operators and the global constraints, by their definitions in model.proto.

#ifndef TAKT_SOLVER_MODEL_GLOBALS_H_
#define TAKT_SOLVER_MODEL_GLOBALS_H_

#include <cstdint>
#include <span>

#include "takt/v1/model.pb.h"

namespace takt {

constexpr bool IsGlobal(v1::Expression::Operator op) {
  return (op >= v1::Expression::COUNT && op <= v1::Expression::CARDINALITY_VIOLATION) ||
         op >= v1::Expression::IN_SET;
}

// The lists that a valid node names; empty if it names none.
std::span<const int64_t> ArrayOf(const v1::Model& model, const v1::Expression& node);
std::span<const int64_t> OtherArrayOf(const v1::Model& model, const v1::Expression& node);

// The value of a valid node whose arguments have the values `items`. It may exceed integer max.
__int128_t EvaluateGlobal(const v1::Model& model, const v1::Expression& node,
                          std::span<const int64_t> items);

}  // namespace takt

#endif  // TAKT_SOLVER_MODEL_GLOBALS_H_

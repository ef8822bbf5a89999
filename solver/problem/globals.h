// The values of the counting nodes and the global constraints.

#ifndef TAKT_SOLVER_PROBLEM_GLOBALS_H_
#define TAKT_SOLVER_PROBLEM_GLOBALS_H_

#include <cstdint>
#include <span>

#include "solver/problem/problem.h"

namespace takt {

// A range of at most this many values can have a literal for each.
inline constexpr int64_t kMostValueLiterals = 4096;
// And the items of one constraint this many together.
inline constexpr int64_t kMostLiteralsOfConstraint = 1 << 21;

constexpr bool IsEnumerable(Range range) { return range.max - range.min < kMostValueLiterals; }

constexpr bool IsCounting(const Node& node) {
  return node.op == Node::Op::kCount || node.op == Node::Op::kCountDistinct;
}

// For a counting node, its value. For any other global, how far it is from holding, in values
// that must change or in units of load; 0 if it holds. `values` are those of all nodes.
int64_t MeasureGlobal(const Problem& problem, const Node& node, std::span<const int64_t> values);

}  // namespace takt

#endif  // TAKT_SOLVER_PROBLEM_GLOBALS_H_

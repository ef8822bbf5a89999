// Variables and the engine's one kind of literal, `x >= v`.
//
// Every variable has two signed views, x and -x, so an upper bound is a lower bound of -x.
// A Boolean is a variable in [0, 1]. Variable 0 is the constant zero.

#ifndef TAKT_SOLVER_ENGINE_LITERAL_H_
#define TAKT_SOLVER_ENGINE_LITERAL_H_

#include <cstdint>

namespace takt {

using Value = int64_t;

// That of two keys of floats may not fit a Value.
constexpr uint64_t Distance(Value low, Value high) {
  return static_cast<uint64_t>(high) - static_cast<uint64_t>(low);
}

// A signed view of a variable. `index` is even for x and odd for -x.
struct VarId {
  int32_t index = 0;

  constexpr VarId operator-() const { return {index ^ 1}; }
  constexpr bool negated() const { return (index & 1) != 0; }
  // The same for both views.
  constexpr int32_t variable() const { return index >> 1; }
  static constexpr VarId OfVariable(int32_t variable) { return {2 * variable}; }
  friend constexpr bool operator==(VarId, VarId) = default;
  void Transfer(auto& archive) { archive(index); }
};

// var >= value. On an optional variable it means: if the variable is present.
struct Lit {
  VarId var;
  Value value = 0;

  constexpr Lit operator~() const { return {-var, 1 - value}; }
  friend constexpr bool operator==(Lit, Lit) = default;
  void Transfer(auto& archive) { archive(var, value); }
};

inline constexpr Lit kTrue = {};
inline constexpr Lit kFalse = ~kTrue;

// var + offset. A constant is an offset from variable 0.
struct Term {
  VarId var;
  Value offset = 0;

  static constexpr Term Constant(Value value) { return {VarId{}, value}; }
  constexpr bool IsConstant() const { return var.variable() == 0; }
  constexpr Term operator-() const { return {-var, -offset}; }
  constexpr Term operator+(Value value) const { return {var, offset + value}; }
  constexpr Lit AtLeast(Value value) const { return {var, value - offset}; }
  constexpr Lit AtMost(Value value) const { return {-var, offset - value}; }
  friend constexpr bool operator==(Term, Term) = default;
};

}  // namespace takt

#endif  // TAKT_SOLVER_ENGINE_LITERAL_H_

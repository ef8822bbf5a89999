// The literals `x == v` of an engine being built, and the values that variables cannot take.
//
// A literal is made when it is first asked for. Three clauses tie it to the bounds, so that a bound
// steps over values that have left, and a value leaves when a bound passes it. Terms that differ by
// an offset or a sign share their literals. No term here is optional.

#ifndef TAKT_SOLVER_COMPILE_VALUE_LITERALS_H_
#define TAKT_SOLVER_COMPILE_VALUE_LITERALS_H_

#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "solver/compile/instance.h"

namespace takt {

class ValueLiterals {
 public:
  explicit ValueLiterals(Instance& instance)
      : instance_(instance), domains_(instance.engine.domains()) {}

  Range RangeOf(Term term) const { return {domains_.Min(term), domains_.Max(term)}; }
  bool CanBe(Term term, Value value) const;
  // The values left within `range`, ascending.
  std::vector<Value> ValuesOf(Term term, Range range = {-INT64_MAX, INT64_MAX}) const;

  // A literal on a Boolean, or a constant.
  Lit Equals(Term term, Value value);
  // Makes `lit`, a result of Equals, hold exactly if the term has the value.
  void Identify(Term term, Value value, Lit lit);

  // Unless `condition` is false, the term is outside `range`, or is one of `values`, which ascend.
  void Exclude(Term term, Range range, Lit condition = kTrue);
  void KeepOnly(Term term, std::span<const Value> values, Lit condition = kTrue);

  // Call it last: it gives the engine what was excluded.
  void Finish();

 private:
  struct Variable {
    std::vector<Range> gaps;  // Ascending, and apart.
    bool has_literals = false;
  };

  Variable& StateOf(VarId var);
  void Channel(Lit lit, VarId var, Value value);

  Instance& instance_;
  Domains& domains_;
  std::vector<int32_t> places_;  // By variable: one more than its position in `states_`, or 0.
  std::vector<Variable> states_;
  absl::flat_hash_map<std::pair<int32_t, Value>, Lit> literals_;  // Only ever looked up.
};

}  // namespace takt

#endif  // TAKT_SOLVER_COMPILE_VALUE_LITERALS_H_

#include "solver/compile/value_literals.h"

#include <algorithm>

#include "solver/problem/globals.h"

namespace takt {

ValueLiterals::Variable& ValueLiterals::StateOf(VarId var) {
  if (var.variable() >= std::ssize(places_))
    places_.resize(2 * static_cast<size_t>(var.variable()) + 1);
  int32_t& place = places_[var.variable()];
  if (place == 0) {
    states_.emplace_back();
    place = static_cast<int32_t>(states_.size());
  }
  return states_[place - 1];
}

bool ValueLiterals::CanBe(Term term, Value value) const {
  if (!RangeOf(term).Contains(value)) return false;
  const int variable = term.var.variable();
  if (variable >= std::ssize(places_) || places_[variable] == 0) return true;
  value = term.var.negated() ? term.offset - value : value - term.offset;
  const std::vector<Range>& gaps = states_[places_[variable] - 1].gaps;
  const auto gap = std::ranges::lower_bound(gaps, value, {}, &Range::max);
  return gap == gaps.end() || gap->min > value;
}

std::vector<Value> ValueLiterals::ValuesOf(Term term, Range range) const {
  range = range.Intersection(RangeOf(term));
  std::vector<Value> values;
  for (Value value = range.min; value <= range.max; ++value) {
    if (CanBe(term, value)) values.push_back(value);
  }
  instance_.engine.work().Add(range.empty() ? 0 : 15 * (range.max - range.min));
  return values;
}

void ValueLiterals::Channel(Lit lit, VarId var, Value value) {
  const Term term = {var};
  instance_.engine.AddClause({~lit, term.AtLeast(value)});
  instance_.engine.AddClause({~lit, term.AtMost(value)});
  instance_.engine.AddClause({lit, term.AtMost(value - 1), term.AtLeast(value + 1)});
  instance_.equalities.push_back({lit, var, value});
  StateOf(var).has_literals = true;
}

Lit ValueLiterals::Equals(Term term, Value value) {
  if (!CanBe(term, value)) return kFalse;
  if (domains_.IsFixed(term.var)) return kTrue;
  if (term.var.negated()) return Equals(-term, -value);
  const Term var = {term.var};
  value -= term.offset;
  if (RangeOf(var) == Range{0, 1}) return value == 1 ? var.AtLeast(1) : var.AtMost(0);
  const auto [known, is_new] = literals_.try_emplace({var.var.index, value});
  if (is_new) Channel(known->second = domains_.NewBool(), var.var, value);
  return known->second;
}

void ValueLiterals::Identify(Term term, Value value, Lit lit) {
  if (term.var.negated()) return Identify(-term, -value, lit);
  if (domains_.IsFalse(lit)) return Exclude(term, {value, value});
  if (CanBe(term, value) && domains_.Max(term) > domains_.Min(term) + 1 && !domains_.IsTrue(lit) &&
      literals_.try_emplace({term.var.index, value - term.offset}, lit).second) {
    return Channel(lit, term.var, value - term.offset);
  }
  const Lit equal = Equals(term, value);
  if (equal == lit) return;
  instance_.engine.AddClause({~lit, equal});
  instance_.engine.AddClause({lit, ~equal});
}

void ValueLiterals::Exclude(Term term, Range range, Lit condition) {
  range = range.Intersection(RangeOf(term));
  if (range.empty() || domains_.IsFalse(condition)) return;
  if (term.var.negated()) return Exclude(-term, -range, condition);
  Engine& engine = instance_.engine;
  const Term var = {term.var};
  range = {range.min - term.offset, range.max - term.offset};
  const bool certain = domains_.IsTrue(condition);
  if (!certain || range.min == domains_.Min(var) || range.max == domains_.Max(var)) {
    engine.AddClause({~condition, var.AtMost(range.min - 1), var.AtLeast(range.max + 1)});
    if (certain) return;
  }
  Variable& state = StateOf(var.var);
  engine.work().Add(40);
  if (state.has_literals && IsEnumerable(range)) {
    for (Value value = range.min; value <= range.max; ++value) {
      const auto known = literals_.find({var.var.index, value});
      if (known != literals_.end()) engine.AddClause({~condition, ~known->second});
    }
  }
  if (!certain) return;
  const auto first = std::ranges::lower_bound(state.gaps, range.min - 1, {}, &Range::max);
  auto last = first;
  for (; last != state.gaps.end() && last->min <= range.max + 1; ++last) range = range.Hull(*last);
  state.gaps.insert(state.gaps.erase(first, last), range);
}

void ValueLiterals::KeepOnly(Term term, std::span<const Value> values, Lit condition) {
  Value from = -INT64_MAX;
  for (const Value value : values) {
    Exclude(term, {from, value - 1}, condition);
    from = value + 1;
  }
  Exclude(term, {from, INT64_MAX}, condition);
}

void ValueLiterals::Finish() {
  for (int variable = 0; variable < std::ssize(places_); ++variable) {
    if (places_[variable] == 0) continue;
    const Term var = {VarId::OfVariable(variable)};
    for (const Range gap : states_[places_[variable] - 1].gaps) {
      instance_.engine.AddClause({var.AtMost(gap.min - 1), var.AtLeast(gap.max + 1)});
    }
  }
}

}  // namespace takt

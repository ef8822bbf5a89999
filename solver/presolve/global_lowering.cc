#include "solver/presolve/global_lowering.h"

#include <algorithm>
#include <utility>

#include "solver/problem/globals.h"

namespace takt {
namespace {

using E = v1::Expression;
using Op = Node::Op;
using Nodes = GlobalLowering::Nodes;
using Values = GlobalLowering::Values;

Values SortedSet(Values values) {
  std::ranges::sort(values);
  values.erase(std::unique(values.begin(), values.end()), values.end());
  return values;
}

int TableOf(Values values, std::map<Values, int>& known, Problem& problem) {
  const auto [entry, is_new] = known.try_emplace(std::move(values), problem.tables.size());
  if (is_new) problem.tables.push_back({entry->first, {}});
  return entry->second;
}

}  // namespace

Values GlobalLowering::ArrayAt(bool has_array, int array) const {
  if (!has_array) return {};
  return {model_.arrays(array).values().begin(), model_.arrays(array).values().end()};
}

bool GlobalLowering::CanBe(int item, int64_t value) const {
  const Node& node = nodes_[item];
  if (!node.range.Contains(value)) return false;
  return node.op != Op::kVariable || !problem_.integers[node.index].HasHoleAt(value);
}

bool GlobalLowering::AreEnumerable(const Nodes& items) const {
  int64_t literals = 0;
  for (const int item : items) {
    if (!IsEnumerable(nodes_[item].range)) return false;
    literals += nodes_[item].range.max - nodes_[item].range.min + 1;
  }
  return literals <= kMostLiteralsOfConstraint;
}

int GlobalLowering::InRanges(int item, Values ranges) {
  if (ranges.empty()) return nodes_.Constant(0);
  if (ranges.front() == ranges.back()) return Is(item, ranges[0]);
  return nodes_.Add({.op = Op::kInSet, .arguments = {item}, .coefficients = std::move(ranges)});
}

int GlobalLowering::IsAmong(int item, const Values& sorted) {
  Values ranges;
  for (const int64_t value : sorted) {
    if (ranges.empty() || ranges.back() + 1 < value) ranges.resize(ranges.size() + 2, value);
    ranges.back() = value;
  }
  return InRanges(item, std::move(ranges));
}

int GlobalLowering::IsPosition(int item, int64_t count) {
  return InRanges(item, count == 0 ? Values{} : Values{0, count - 1});
}

int GlobalLowering::Count(const Nodes& items, int64_t value) {
  Node count = {.op = Op::kCount, .constant = value};
  for (const int item : items) {
    if (CanBe(item, value)) count.arguments.push_back(item);
  }
  return nodes_.Add(std::move(count));
}

int GlobalLowering::CountEqual(const Nodes& items, int target) {
  if (nodes_[target].range.IsPoint()) return Count(items, nodes_[target].range.min);
  Nodes equal;
  for (const int item : items) equal.push_back(nodes_.Equal(item, target));
  return nodes_.Sum(std::move(equal));
}

int GlobalLowering::CountDistinct(const Nodes& items) {
  if (AreEnumerable(items)) return nodes_.Add({.op = Op::kCountDistinct, .arguments = items});
  Nodes firsts;
  for (size_t i = 0; i < items.size(); ++i) {
    Nodes differ;
    for (size_t j = 0; j < i; ++j) differ.push_back(Differ(items[j], items[i]));
    firsts.push_back(nodes_.And(std::move(differ)));
  }
  return nodes_.Sum(std::move(firsts));
}

int GlobalLowering::CardinalityViolation(const Nodes& items, const Values& triples) {
  Nodes misses;
  for (size_t i = 0; i < triples.size(); i += 3) {
    const int count = Count(items, triples[i]);
    Nodes sides = {nodes_.Constant(0)};
    if (triples[i + 1] > 0) sides.push_back(nodes_.Linear({count}, {-1}, triples[i + 1]));
    if (triples[i + 2] < nodes_[count].range.max) {
      sides.push_back(nodes_.Linear({count}, {1}, -triples[i + 2]));
    }
    misses.push_back(nodes_.Extremum(Op::kMax, std::move(sides)));
  }
  return nodes_.Sum(std::move(misses));
}

// A count for each value, and the redundant sum of them.
int GlobalLowering::Cardinality(const Nodes& items, const Values& values, const Nodes& counts) {
  Nodes parts;
  for (size_t i = 0; i < values.size(); ++i) {
    parts.push_back(nodes_.Equal(Count(items, values[i]), counts[i]));
  }
  const Values set = SortedSet(values);
  if (set.size() == values.size()) {
    const auto is_covered = [&](int item) {
      const Range range = nodes_[item].range;
      if (!IsEnumerable(range)) return false;
      for (int64_t value = range.min; value <= range.max; ++value) {
        if (CanBe(item, value) && !std::ranges::binary_search(set, value)) return false;
      }
      return true;
    };
    parts.push_back(
        nodes_.Add({.op = std::ranges::all_of(items, is_covered) ? Op::kIsZero : Op::kAtMostZero,
                    .constant = -std::ssize(items),
                    .arguments = counts,
                    .coefficients = Values(counts.size(), 1)}));
  }
  return nodes_.And(std::move(parts));
}

int GlobalLowering::AllDifferent(const Nodes& items, Values except, int strength, bool required) {
  except = SortedSet(std::move(except));
  if (required && (except.empty() || AreEnumerable(items))) {
    return nodes_.Add({.op = Op::kAllDifferent,
                       .constant = strength,
                       .arguments = items,
                       .coefficients = std::move(except)});
  }
  Nodes pairs;
  for (size_t i = 1; i < items.size(); ++i) {
    const int exempt = IsAmong(items[i], except);
    for (size_t j = 0; j < i; ++j) {
      const int differ = Differ(items[j], items[i]);
      pairs.push_back(except.empty() ? differ : nodes_.Or({exempt, differ}));
    }
  }
  return nodes_.And(std::move(pairs));
}

int GlobalLowering::InTable(const Nodes& items, const E& expression) {
  Values rows = ArrayAt(expression.has_array(), expression.array());
  if (items.size() == 1) return IsAmong(items[0], SortedSet(std::move(rows)));
  return nodes_.Add({.op = Op::kInTable,
                     .table = TableOf(std::move(rows), tables_, problem_),
                     .arguments = items});
}

int GlobalLowering::Regular(const Nodes& word, const E& expression, bool required) {
  Values steps = ArrayAt(expression.has_array(), expression.array());
  std::map<int64_t, int64_t> numbers = {{expression.integer(), 0}};
  for (size_t i = 0; i < steps.size(); ++i) {
    if (i % 3 != 1) steps[i] = numbers.try_emplace(steps[i], std::ssize(numbers)).first->second;
  }
  Values accepting;
  for (const int64_t state : ArrayAt(expression.has_other_array(), expression.other_array())) {
    if (numbers.contains(state)) accepting.push_back(numbers[state]);
  }
  if (required) {
    return nodes_.Add({.op = Op::kRegular,
                       .table = TableOf(std::move(steps), tables_, problem_),
                       .arguments = word,
                       .coefficients = std::move(accepting)});
  }
  std::map<std::pair<int64_t, int64_t>, Values> symbols;
  for (size_t i = 0; i < steps.size(); i += 3)
    symbols[{steps[i], steps[i + 2]}].push_back(steps[i + 1]);
  for (auto& entry : symbols) entry.second = SortedSet(std::move(entry.second));
  // The ways to be in each state.
  std::vector<Nodes> ways(numbers.size());
  ways[0] = {nodes_.Constant(1)};
  for (const int letter : word) {
    Nodes reached;
    for (Nodes& into : ways)
      reached.push_back(into.empty() ? kNone : nodes_.Or(std::exchange(into, {})));
    for (const auto& [edge, set] : symbols) {
      if (reached[edge.first] == kNone) continue;
      ways[edge.second].push_back(nodes_.And({reached[edge.first], IsAmong(letter, set)}));
    }
  }
  Nodes accepted;
  for (const int64_t state : accepting)
    accepted.insert(accepted.end(), ways[state].begin(), ways[state].end());
  return nodes_.Or(std::move(accepted));
}

int GlobalLowering::Inverse(const Nodes& f, const Nodes& g) {
  Nodes parts;
  for (int i = 0; i < std::ssize(f); ++i) {
    if (f.size() == g.size()) parts.push_back(IsPosition(f[i], std::ssize(g)));
    for (int j = 0; j < std::ssize(g); ++j) {
      const int back = Is(g[j], i);
      parts.push_back(nodes_.Equal(Is(f[i], j), back));
    }
  }
  return nodes_.And(std::move(parts));
}

// From the back: the rest is in order if its head is, and that is strictly or its tail is too.
int GlobalLowering::Lexicographic(const Nodes& first, const Nodes& second, bool strict) {
  const bool by_length = first.size() + (strict ? 1 : 0) <= second.size();
  int rest = kNone;
  for (size_t i = std::min(first.size(), second.size()); i-- > 0;) {
    if (rest == kNone) {
      rest = nodes_.AtMost(first[i], second[i], by_length ? 0 : 1);
    } else {
      rest = nodes_.And({nodes_.AtMost(first[i], second[i]),
                         nodes_.Or({nodes_.AtMost(first[i], second[i], 1), rest})});
    }
  }
  return rest == kNone ? nodes_.Constant(by_length ? 1 : 0) : rest;
}

// A walk from the first position visited returns after as many steps as are visited, not before.
int GlobalLowering::Circuit(const Nodes& next, bool may_skip) {
  const int64_t count = std::ssize(next);
  if (count == 0) return nodes_.Constant(1);
  const int zero = nodes_.Constant(0);
  const int last = nodes_.Constant(count - 1);
  Nodes parts;
  Nodes clamped;
  Nodes visited;
  Nodes starts;
  for (int i = 0; i < count; ++i) {
    parts.push_back(IsPosition(next[i], count));
    clamped.push_back(
        nodes_.Extremum(Op::kMin, {nodes_.Extremum(Op::kMax, {next[i], zero}), last}));
    visited.push_back(may_skip ? nodes_.Not(Is(next[i], i)) : nodes_.Constant(1));
    starts.push_back(nodes_.Element(visited.back(), {last, nodes_.Constant(i)}));
  }
  const int start = nodes_.Extremum(Op::kMin, std::move(starts));
  const int length = nodes_.Sum(std::move(visited));
  int at = start;
  for (int64_t step = 1; step <= count; ++step) {
    at = nodes_.Element(at, clamped);
    const int over = nodes_.AtMost(length, nodes_.Constant(step - 1));
    const int last = Is(length, step);
    parts.push_back(nodes_.Or({over, nodes_.Equal(nodes_.Equal(at, start), last)}));
  }
  return nodes_.And(std::move(parts));
}

int GlobalLowering::BinPacking(const Nodes& bins, const Values& weights, const Nodes& loads) {
  Nodes parts;
  for (const int bin : bins) parts.push_back(IsPosition(bin, std::ssize(loads)));
  for (int j = 0; j < std::ssize(loads); ++j) {
    Nodes inside;
    for (const int bin : bins) inside.push_back(Is(bin, j));
    parts.push_back(nodes_.Equal(nodes_.Linear(std::move(inside), weights, 0), loads[j]));
  }
  return nodes_.And(std::move(parts));
}

int GlobalLowering::RectanglesApart(const Nodes& items, bool only_solid) {
  Nodes pairs;
  for (size_t i = 0; i < items.size(); i += 4) {
    for (size_t j = 0; j < i; j += 4) {
      Nodes ways;
      for (const auto& [a, b] : {std::pair(i, j), {j, i}, {i + 1, j + 1}, {j + 1, i + 1}}) {
        ways.push_back(nodes_.Add({.op = Op::kAtMostZero,
                                   .arguments = {items[a], items[a + 2], items[b]},
                                   .coefficients = {1, 1, -1}}));
        if (only_solid) ways.push_back(Is(items[a + 2], 0));
      }
      pairs.push_back(nodes_.Or(std::move(ways)));
    }
  }
  return nodes_.And(std::move(pairs));
}

int GlobalLowering::Lower(const E& expression, const Nodes& items, bool required) {
  if (expression.op() == E::IN_TABLE) return InTable(items, expression);
  if (expression.op() == E::REGULAR) return Regular(items, expression, required);
  const Values array = ArrayAt(expression.has_array(), expression.array());
  const auto head = [&](int64_t size) { return Nodes(items.begin(), items.begin() + size); };
  const auto tail = [&](int64_t skipped) { return Nodes(items.begin() + skipped, items.end()); };
  const auto whole = [&](Op op, int64_t constant) {
    return nodes_.Add({.op = op, .constant = constant, .arguments = items, .coefficients = array});
  };
  const int64_t split = expression.integer();
  const int64_t size = std::ssize(array);
  switch (expression.op()) {
    case E::COUNT:
      return CountEqual(tail(1), items[0]);
    case E::COUNT_DISTINCT:
      return CountDistinct(items);
    case E::CARDINALITY_VIOLATION:
      return CardinalityViolation(items, array);
    case E::IN_SET:
      return InRanges(items[0], array);
    case E::ALL_DIFFERENT:
      return AllDifferent(items, array, expression.strength(), required);
    case E::CARDINALITY:
      return Cardinality(head(std::ssize(items) - size), array, tail(std::ssize(items) - size));
    case E::INVERSE:
      return required ? whole(Op::kInverse, split) : Inverse(head(split), tail(split));
    case E::LEX_LESS_OR_EQUAL:
    case E::LEX_LESS:
      return Lexicographic(head(split), tail(split), expression.op() == E::LEX_LESS);
    case E::CIRCUIT:
    case E::SUBCIRCUIT: {
      const bool may_skip = expression.op() == E::SUBCIRCUIT;
      return required ? whole(Op::kCircuit, may_skip ? 1 : 0) : Circuit(items, may_skip);
    }
    case E::BIN_PACKING:
      return required ? whole(Op::kBinPacking, 0) : BinPacking(head(size), array, tail(size));
    default: {
      const bool only_solid = expression.op() == E::SOLID_RECTANGLES_APART;
      return required ? whole(Op::kRectangles, only_solid ? 1 : 0)
                      : RectanglesApart(items, only_solid);
    }
  }
}

}  // namespace takt

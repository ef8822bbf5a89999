// Finds constraints that the declared ranges alone make true or false, and integers that they make
// too large, by interval arithmetic.

#include <algorithm>
#include <cmath>
#include <limits>
#include <string>
#include <vector>

#include "solver/base/limits.h"
#include "solver/model/declared_ranges.h"
#include "solver/model/expression_type.h"
#include "solver/model/formula.h"
#include "solver/model/precedence_kind.h"
#include "solver/model/warnings.h"

namespace takt {
namespace {

using E = v1::Expression;

constexpr double kInfinity = std::numeric_limits<double>::infinity();

// Holds every value that a node takes where it is defined.
struct Hull {
  double min = -kInfinity;
  double max = kInfinity;
  // No operator under it is one that is not judged here, and that may thus be undefined.
  bool plain = true;
  // It or an integer under it is always beyond the range of integers.
  bool overflows = false;

  bool IsTrue() const { return min > 0 || max < 0; }
  bool IsFalse() const { return min == 0 && max == 0; }
};

Hull Between(int64_t min, int64_t max) {
  return {static_cast<double>(min), static_cast<double>(max)};
}

Hull Truth(bool surely, bool never) { return {surely ? 1.0 : 0.0, never ? 0.0 : 1.0}; }

// Beyond 2^53, doubles no longer give the exact results of integers.
Hull Exact(double min, double max) {
  return {std::abs(min) < 0x1p53 ? min : -kInfinity, std::abs(max) < 0x1p53 ? max : kInfinity};
}

Hull Product(Hull a, Hull b) {
  if (std::isinf(a.max - a.min) || std::isinf(b.max - b.min)) return {};
  const auto [min, max] = std::minmax({a.min * b.min, a.min * b.max, a.max * b.min, a.max * b.max});
  return Exact(min, max);
}

Hull OnInterval(const v1::IntervalVariable& interval, const E& node) {
  const bool required = interval.presence() == v1::IntervalVariable::PRESENT;
  const bool absent = interval.presence() == v1::IntervalVariable::ABSENT;
  if (node.op() == E::PRESENCE_OF) return Truth(required, absent);
  const DeclaredRanges ranges(interval);
  if (absent) return Between(node.integer(), node.integer());
  if (ranges.IsEmpty()) return {};
  const Range range = node.op() == E::START_OF    ? ranges.start
                      : node.op() == E::END_OF    ? ranges.end
                      : node.op() == E::LENGTH_OF ? ranges.length
                                                  : ranges.size;
  if (required) return Between(range.min, range.max);
  return Between(std::min(range.min, node.integer()), std::max(range.max, node.integer()));
}

// Folds one more argument into a node that has any number.
Hull Fold(E::Operator op, Hull a, Hull b) {
  switch (op) {
    case E::SUM:
      return Exact(a.min + b.min, a.max + b.max);
    case E::PRODUCT:
      return Product(a, b);
    case E::MIN:
      return {std::min(a.min, b.min), std::min(a.max, b.max)};
    case E::MAX:
      return {std::max(a.min, b.min), std::max(a.max, b.max)};
    case E::AND:
      return Truth(a.IsTrue() && b.IsTrue(), a.IsFalse() || b.IsFalse());
    default:
      return Truth(a.IsTrue() || b.IsTrue(), a.IsFalse() && b.IsFalse());
  }
}

Hull Compare(E::Operator op, Hull a, Hull b) {
  const bool equal = a.min == a.max && b.min == b.max && a.min == b.min;
  const bool apart = a.max < b.min || b.max < a.min;
  if (op == E::EQUAL) return Truth(equal, apart);
  if (op == E::NOT_EQUAL) return Truth(apart, equal);
  if (op == E::LESS) return Truth(a.max < b.min, a.min >= b.max);
  return Truth(a.max <= b.min, a.min > b.max);
}

Hull HullOf(const v1::Model& model, const E& node, const std::vector<Hull>& hulls) {
  const auto argument = [&](int i) { return hulls[node.arguments(i)]; };
  const auto fold = [&](Hull result) {
    for (const int next : node.arguments()) result = Fold(node.op(), result, hulls[next]);
    return result;
  };
  switch (node.op()) {
    case E::INTEGER:
      return Between(node.integer(), node.integer());
    case E::FLOAT:
      return {node.number(), node.number()};
    case E::VARIABLE: {
      const auto& domain = model.integers(node.variable()).domain();
      return domain.empty() ? Hull{} : Between(domain[0], *domain.rbegin());
    }
    case E::PRESENCE_OF:
    case E::START_OF:
    case E::END_OF:
    case E::LENGTH_OF:
    case E::SIZE_OF:
      return OnInterval(model.intervals(node.interval()), node);
    case E::SUM:
    case E::OR:
      return fold({0, 0});
    case E::PRODUCT:
    case E::AND:
      return fold({1, 1});
    case E::MIN:
    case E::MAX:
      return fold(argument(0));
    case E::NEGATE:
      return {-argument(0).max, -argument(0).min};
    case E::ABS:
      return {std::max({argument(0).min, -argument(0).max, 0.0}),
              std::max(-argument(0).min, argument(0).max)};
    case E::NOT:
      return Truth(argument(0).IsFalse(), argument(0).IsTrue());
    case E::EQUAL:
    case E::NOT_EQUAL:
    case E::LESS_OR_EQUAL:
    case E::LESS:
      return Compare(node.op(), argument(0), argument(1));
    default:
      return {.plain = false};
  }
}

// Of an integer node.
bool AlwaysOverflows(const E& node, const std::vector<Hull>& hulls) {
  if (node.op() != E::SUM && node.op() != E::PRODUCT) return false;
  long double min = 0;
  long double max = 0;
  long double product = 1;
  for (const int argument : node.arguments()) {
    const Hull& hull = hulls[argument];
    min += hull.min;
    max += hull.max;
    product *= std::max({hull.min, -hull.max, 0.0});
  }
  return (node.op() == E::SUM ? std::max(min, -max) : product) > kIntegerMax;
}

// Whether the intervals are required, and their ranges leave no room for the precedence.
bool IsImpossible(const v1::Model& model, const v1::Precedence& rule) {
  const v1::IntervalVariable& first = model.intervals(rule.before());
  const v1::IntervalVariable& second = model.intervals(rule.after());
  if (rule.has_delay_expression() || first.presence() != v1::IntervalVariable::PRESENT ||
      second.presence() != v1::IntervalVariable::PRESENT) {
    return false;
  }
  const DeclaredRanges before(first);
  const DeclaredRanges after(second);
  if (before.IsEmpty() || after.IsEmpty()) return false;
  const Range from = IsFromEnd(rule) ? before.end : before.start;
  const Range to = IsToEnd(rule) ? after.end : after.start;
  return from.min + rule.delay() > to.max || (IsExact(rule) && from.max + rule.delay() < to.min);
}

}  // namespace

void WarnOfFixedConditions(Warnings& warnings) {
  const v1::Model& model = warnings.model();
  std::vector<Hull> hulls;
  hulls.reserve(model.expressions_size());
  std::vector<ExpressionType> types;
  InferExpressionTypes(model, types);
  for (const E& node : model.expressions()) {
    Hull hull = HullOf(model, node, hulls);
    hull.overflows = types[hulls.size()] != ExpressionType::kFloat && AlwaysOverflows(node, hulls);
    for (const int argument : node.arguments()) {
      hull.plain = hull.plain && hulls[argument].plain;
      hull.overflows = hull.overflows || hulls[argument].overflows;
    }
    hulls.push_back(hull);
  }
  const auto warn_of_overflow = [&](const v1::SourceLocation& location, const char* where) {
    warnings.Add(WarningLevel::kWrong, "integers that are too large", location, [&] {
      return std::string("an integer in this ") + where +
             " is always beyond 2^53 - 1, so the model has no solution; use smaller units, or "
             "floats";
    });
  };
  for (const v1::Objective& objective : model.objectives()) {
    if (hulls[objective.expression()].overflows)
      warn_of_overflow(objective.location(), "objective");
  }
  for (const v1::Constraint& constraint : model.constraints()) {
    const Hull hull = constraint.has_holds() ? hulls[constraint.holds()] : Hull{};
    const auto formula = [&] { return FormulaOfConstraint(model, constraint); };
    if (hull.overflows) {
      warn_of_overflow(constraint.location(), "constraint");
    } else if (hull.IsFalse() ||
               (constraint.has_precedence() && IsImpossible(model, constraint.precedence()))) {
      warnings.Add(WarningLevel::kWrong, "constraints that are always false", constraint.location(),
                   [&] { return formula() + " is always false, so the model has no solution"; });
    } else if (hull.IsTrue() && hull.plain) {
      warnings.Add(WarningLevel::kSuspicious, "constraints that are always true",
                   constraint.location(), [&] { return formula() + " is always true"; });
    }
  }
}

}  // namespace takt

#include "solver/compile/expressions.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "solver/compile/globals.h"
#include "solver/problem/globals.h"
#include "solver/problem/image.h"
#include "solver/problem/integer_roles.h"
#include "solver/propagators/float_sum.h"
#include "solver/propagators/function.h"

namespace takt {
namespace {

using Op = Node::Op;

// Two terms that are compared, or an element and its result, are tied value by value if they have
// at most this many values, until that has taken this many clauses in all.
constexpr Value kMostTiedValues = 128;
constexpr int64_t kMostTies = 1 << 20;

// Exponentials, logarithms and powers are rounded exactly, which is slow.
constexpr int64_t kTicksPerImage = 30;
constexpr int64_t kTicksPerPower = 2000;

class ExpressionEncoder {
 public:
  ExpressionEncoder(Encoder& encoder, const std::vector<Successors>& successors)
      : encoder_(encoder),
        problem_(encoder.problem),
        domains_(encoder.domains),
        successors_(successors),
        truths_(problem_.nodes.size()),
        cases_(problem_.nodes.size()),
        by_values_(problem_.nodes.size(), 0),
        equated_(problem_.nodes.size(), kNone) {}

  void Run() {
    FindTruths();
    FindUsesOfValues();
    FindEquated();
    const bool on_integers = HasManyIntegers(problem_);
    encoder_.nodes.reserve(problem_.nodes.size());
    for (index_ = 0; index_ < std::ssize(problem_.nodes); ++index_) {
      const Node& node = problem_.nodes[index_];
      const bool known = node.total && node.range.IsPoint();
      encoder_.nodes.push_back(known ? NewResult(node) : Encode(node));
      const bool selects =
          node.op == Op::kElement || node.op == Op::kMin || node.op == Op::kMax || IsCounting(node);
      if (on_integers && selects && !node.is_float && !TermOf(index_).IsConstant())
        encoder_.instance.branching.push_back(TermOf(index_).var);
      // What is known early simplifies what follows.
      if (truths_[index_] == true) encoder_.engine.AddFact(LitOf(index_));
    }
    for (const int node : problem_.required) encoder_.engine.AddFact(LitOf(node));
    for (const int node : problem_.objective) encoder_.instance.objective.push_back(TermOf(node));
  }

 private:
  Term TermOf(int node) const { return encoder_.nodes[node]; }
  Lit LitOf(int node) const { return TermOf(node).AtLeast(1); }

  // The variable must be at least, or at most, the true value.
  static bool NeedsFloor(const Node& node) { return (node.polarity & Node::kLow) != 0; }
  static bool NeedsCeiling(const Node& node) { return (node.polarity & Node::kHigh) != 0; }

  // A float is never an offset, since arithmetic on keys could overflow.
  Term NewResult(const Node& node) { return NewValue(node.range, node.is_float); }
  Term NewValue(Range range, bool is_float) {
    return is_float ? Term{domains_.NewVar(range.min, range.max)} : encoder_.NewTerm(range);
  }

  // A Boolean whose value is required needs no variable.
  void FindTruths() {
    for (const int node : problem_.required) truths_[node] = true;
    for (int index = static_cast<int>(problem_.nodes.size()) - 1; index >= 0; --index) {
      const Node& node = problem_.nodes[index];
      const std::optional<bool> truth = truths_[index];
      if (!truth) continue;
      if (node.op == Op::kOr && !*truth) {
        for (const int argument : node.arguments) truths_[argument] = false;
      } else if (node.op == Op::kLinear && node.arguments.size() == 1 &&
                 node.coefficients[0] == -1 && node.constant == 1) {
        truths_[node.arguments[0]] = !*truth;
      }
    }
  }
  // Marks the nodes whose single values matter to something above them, and not only their bounds.
  void FindUsesOfValues() {
    for (int index = static_cast<int>(problem_.nodes.size()) - 1; index >= 0; --index) {
      const Node& node = problem_.nodes[index];
      const size_t count = node.arguments.size();
      const bool passes = node.op == Op::kElement || (node.op == Op::kLinear && count == 1);
      if ((node.IsGlobal() && node.op != Op::kRectangles) ||
          (node.op == Op::kIsZero && count <= 2) || (passes && by_values_[index] != 0)) {
        for (const int argument : node.arguments) by_values_[argument] = 1;
      }
      if (node.op == Op::kElement) by_values_[node.arguments[0]] = 1;
    }
  }

  // Finds the elements that must equal a variable or an earlier node, up to a constant.
  void FindEquated() {
    for (const int index : problem_.required) {
      const Node& node = problem_.nodes[index];
      if (node.op != Op::kIsZero || node.arguments.size() != 2 ||
          std::abs(node.coefficients[0]) != 1 || node.coefficients[1] != -node.coefficients[0])
        continue;
      for (const int side : {0, 1}) {
        const int element = node.arguments[side];
        const int other = node.arguments[1 - side];
        if (problem_.nodes[element].op == Op::kElement && !problem_.nodes[element].is_float &&
            (other < element || problem_.nodes[other].op == Op::kVariable))
          equated_[element] = index;
      }
    }
  }

  // Such an element needs no variable of its own.
  Term EquatedResult(const Node& node) {
    const Node& equality = problem_.nodes[equated_[index_]];
    const int side = equality.arguments[0] == index_ ? 0 : 1;
    const int other = equality.arguments[1 - side];
    const Term result =
        (other < index_ ? TermOf(other) : encoder_.instance.integers[problem_.nodes[other].index]) +
        -equality.constant * equality.coefficients[side];
    encoder_.Restrict(result, node.range);
    return result;
  }

  // Whether so many clauses on each value of the range can be afforded. If so, they are counted.
  bool CanTie(Range range, int64_t clauses) {
    if (range.empty() || range.max >= range.min + kMostTiedValues) return false;
    clauses *= range.max - range.min + 1;
    if (ties_ + clauses > kMostTies) return false;
    ties_ += clauses;
    return true;
  }

  bool AreFixed(const std::vector<int>& nodes) const {
    return std::ranges::all_of(nodes,
                               [this](int node) { return domains_.IsFixed(TermOf(node).var); });
  }

  Lit NewTruth() {
    const std::optional<bool> truth = truths_[index_];
    return !truth ? domains_.NewBool() : *truth ? kTrue : kFalse;
  }

  Term Encode(const Node& node) {
    switch (node.op) {
      case Op::kVariable:
        return encoder_.instance.integers[node.index];
      case Op::kPresence:
        return AsTerm(encoder_.instance.intervals[node.index].presence);
      case Op::kAttribute:
      case Op::kEval:
        return EncodeOnInterval(node);
      case Op::kNext:
      case Op::kPrevious:
        return EncodeNeighbour(node);
      case Op::kOneOf:
        return EncodeOneOf(node);
      case Op::kLinear:
        return EncodeLinear(node);
      case Op::kAtMostZero:
        return AsTerm(EncodeAtMostZero(node));
      case Op::kIsZero:
        return AsTerm(EncodeIsZero(node));
      case Op::kOr:
        return AsTerm(EncodeOr(node));
      case Op::kMin:
      case Op::kMax:
        return EncodeExtremum(node);
      case Op::kElement:
        return EncodeElement(node);
      case Op::kFloatSum:
        return EncodeFloatSum(node);
      case Op::kFloatNegate:
        return -TermOf(node.arguments[0]);
      default:
        return node.IsGlobal() ? EncodeGlobal(node) : EncodeFunction(node);
    }
  }

  Term EncodeGlobal(const Node& node) {
    if (encoder_.engine.refuted()) return NewResult(node);
    items_.clear();
    for (const int argument : node.arguments) items_.push_back(TermOf(argument));
    encoder_.engine.work().Add(5 * std::ssize(items_));
    const std::span<const Term> items = items_;
    if (node.op == Op::kCount) return EncodeCount(encoder_, node, items);
    if (node.op == Op::kCountDistinct) return EncodeCountDistinct(encoder_, node, items);
    const Lit holds = NewTruth();
    switch (node.op) {
      case Op::kInSet:
        EncodeInSet(encoder_, node, items[0], holds);
        break;
      case Op::kInTable:
        EncodeInTable(encoder_, node, items, holds);
        break;
      case Op::kAllDifferent:
        EncodeAllDifferent(encoder_, node, items);
        break;
      case Op::kRegular:
        EncodeRegular(encoder_, node, items);
        break;
      case Op::kInverse:
        EncodeInverse(encoder_, items.first(node.constant), items.subspan(node.constant));
        break;
      case Op::kCircuit:
        EncodeCircuit(encoder_, items, node.constant == 1);
        break;
      case Op::kBinPacking:
        EncodeBinPacking(encoder_, node, items);
        break;
      default:
        EncodeRectangles(encoder_, items, node.constant == 1);
    }
    return AsTerm(holds);
  }

  // The value of the one option that is chosen. Some other constraint sees that there is one.
  Term Select(const Node& node, std::vector<Option> options) {
    std::erase_if(options, [&](const Option& option) { return domains_.IsFalse(option.chosen); });
    if (options.size() == 1 && options[0].chosen == kTrue) {
      encoder_.Restrict(options[0].value, node.range);
      return options[0].value;
    }
    if (std::ranges::all_of(options, [](const Option& o) { return o.value.IsConstant(); })) {
      cases_[index_] = options;
    }
    const Term result = equated_[index_] != kNone ? EquatedResult(node) : NewResult(node);
    for (const bool floor : {true, false}) {
      const Term side = floor ? result : -result;
      if (floor ? NeedsFloor(node) : NeedsCeiling(node)) {
        for (const auto& [chosen, value] : options) AddFloor(side, value, chosen);
        encoder_.AddChoice(side, options);
      }
      for (Option& option : options) option.value = -option.value;
    }
    return result;
  }

  // chosen => result >= value.
  void AddFloor(Term result, Term value, Lit chosen) {
    if (value.var == result.var) {
      if (value.offset > result.offset) encoder_.engine.AddFact(~chosen);
    } else if (domains_.IsFixed(value.var)) {
      encoder_.engine.AddClause({~chosen, result.AtLeast(domains_.Min(value))});
    } else if (result.IsConstant() && domains_.Presence(value.var) == kTrue) {
      encoder_.engine.AddClause({~chosen, value.AtMost(result.offset)});
    } else {
      encoder_.Precede(value, result, {}, domains_.Presence(value.var) == chosen ? kTrue : chosen);
    }
  }

  Term EncodeOnInterval(const Node& node) {
    const Lit presence = encoder_.instance.intervals[node.index].presence;
    std::vector<Option> options;
    if (presence != kTrue) {
      options.push_back({~presence, NewValue({node.constant, node.constant}, node.is_float)});
    }
    if (presence == kFalse) return Select(node, std::move(options));
    Term value = encoder_.TermOf(node.index, node.attribute);
    if (node.op == Op::kEval) {
      const Term argument =
          std::exchange(value, {domains_.NewVar(node.range.min, node.range.max, presence)});
      const Piecewise& function = problem_.piecewise[node.function];
      encoder_.engine.Add<Function>(
          value, argument, Term{},
          [&function](Range x, Range /*unused*/) { return Image(function, x, false); }, domains_);
    }
    options.push_back({presence, value});
    return Select(node, std::move(options));
  }

  Term EncodeNeighbour(const Node& node) {
    const Sequence& sequence = problem_.sequences[node.function];
    const Successors& successors = successors_[node.function];
    const Lit presence = encoder_.instance.TaskOf(node.function, node.index).presence;
    if (presence == kFalse) return Term::Constant(node.constant);
    if (encoder_.options.IsLeftOpen(node.function)) {
      const Term result = NewResult(node);
      encoder_.engine.AddClause({presence, result.AtLeast(node.constant)});
      encoder_.engine.AddClause({presence, result.AtMost(node.constant)});
      encoder_.instance.neighbours.push_back(index_);
      return result;
    }
    std::vector<Option> options = {{~presence, Term::Constant(node.constant)}};
    for (const auto& [lit, member] :
         (node.op == Op::kNext ? successors.next : successors.previous)[node.index]) {
      Term value = Term::Constant(node.boundary);
      if (member != kNone) {
        value = node.attribute == Attribute::kType
                    ? Term::Constant(problem_.OfType(node, member))
                    : encoder_.TermOf(sequence.members[member], node.attribute);
      }
      options.push_back({lit, value});
    }
    return Select(node, std::move(options));
  }

  Term EncodeOneOf(const Node& node) {
    const Group& alternative = problem_.alternatives[node.index];
    const std::vector<Task>& tasks = encoder_.instance.intervals;
    std::vector<Option> options = {{~tasks[alternative.interval].presence, Term{}}};
    for (size_t i = 0; i < alternative.members.size(); ++i) {
      options.push_back(
          {tasks[alternative.members[i]].presence, Term::Constant(node.coefficients[i])});
    }
    return Select(node, std::move(options));
  }

  Term EncodeElement(const Node& node) {
    const Term index = TermOf(node.arguments[0]);
    const Range items = {0, std::ssize(node.arguments) - 2};
    encoder_.Restrict(index, items);
    std::vector<Option> options;
    for (const auto& [chosen, value] : cases_[node.arguments[0]]) {
      if (items.Contains(value.offset)) {
        options.push_back({chosen, TermOf(node.arguments[value.offset + 1])});
      }
    }
    if (options.empty()) {
      const Range left = items.Intersection({domains_.Min(index), domains_.Max(index)});
      for (Value item = left.min; item <= left.max; ++item) {
        const Lit chosen = encoder_.Equals(index, item);
        if (chosen != kFalse) options.push_back({chosen, TermOf(node.arguments[item + 1])});
      }
    }
    const Term result = Select(node, options);
    const bool exact = node.polarity == Node::kExact && !node.is_float;
    if (exact && by_values_[index_] != 0 && options.size() > 1 && !node.IsBoolean())
      TieValues(result, options);
    return result;
  }

  // The result has a value only if an option that can have it is chosen, and the two agree.
  void TieValues(Term result, const std::vector<Option>& options) {
    ValueLiterals& values = encoder_.values;
    std::vector<std::pair<Value, int>> takers;
    for (int k = 0; k < std::ssize(options); ++k) {
      const Range range = values.RangeOf(options[k].value);
      if (!range.IsPoint() && !CanTie(range, 2 * std::ssize(options))) return;
      for (const Value value : values.ValuesOf(options[k].value)) takers.emplace_back(value, k);
    }
    std::ranges::sort(takers);
    std::vector<Value> possible;
    std::vector<Lit> some;
    for (size_t i = 0; i < takers.size(); ++i) {
      const Value value = takers[i].first;
      const auto [chosen, item] = options[takers[i].second];
      const Lit equal = values.Equals(result, value);
      encoder_.engine.AddClause({~chosen, ~values.Equals(item, value), equal});
      encoder_.engine.AddClause({~chosen, values.Equals(item, value), ~equal});
      some.push_back(chosen);
      if (i + 1 < takers.size() && takers[i + 1].first == value) continue;
      possible.push_back(value);
      some.push_back(~equal);
      if (some.size() <= options.size()) encoder_.engine.AddClause(some);
      some.clear();
    }
    values.KeepOnly(result, possible);
  }

  LinearSum SumOf(const Node& node) const {
    LinearSum sum = {{}, node.constant};
    for (size_t i = 0; i < node.arguments.size(); ++i) {
      const Term term = TermOf(node.arguments[i]);
      sum.Add(domains_.IsFixed(term.var) ? Term::Constant(domains_.Min(term)) : term,
              node.coefficients[i]);
    }
    return sum;
  }

  std::pair<Wide, Wide> ExtremesOf(const LinearSum& sum) const {
    Wide min = sum.constant;
    Wide max = sum.constant;
    for (const auto& [var, coefficient] : sum.terms) {
      min += Wide{coefficient} * (coefficient > 0 ? domains_.Min(var) : domains_.Max(var));
      max += Wide{coefficient} * (coefficient > 0 ? domains_.Max(var) : domains_.Min(var));
    }
    return {min, max};
  }

  // The sum as a term, if it is one.
  static std::optional<Term> AsView(const LinearSum& sum) {
    if (sum.terms.size() > 1 || sum.constant > 4 * kBeyondTime || sum.constant < -4 * kBeyondTime) {
      return std::nullopt;
    }
    const auto offset = static_cast<Value>(sum.constant);
    if (sum.terms.empty()) return Term::Constant(offset);
    const auto [var, coefficient] = sum.terms[0];
    if (std::abs(coefficient) != 1) return std::nullopt;
    return Term{coefficient == 1 ? var : -var, offset};
  }

  Term EncodeLinear(const Node& node) {
    LinearSum sum = SumOf(node);
    if (const std::optional<Term> view = AsView(sum)) {
      encoder_.Restrict(*view, node.range);
      return *view;
    }
    const auto [min, max] = ExtremesOf(sum);
    const auto within = [&](Wide value) {
      return static_cast<Value>(std::clamp<Wide>(value, node.range.min, node.range.max));
    };
    const Term result = encoder_.NewTerm({within(min), within(max)});
    sum.Add(result, -1);
    if (NeedsFloor(node)) encoder_.AddAtMostZero(sum);
    if (NeedsCeiling(node)) encoder_.AddAtMostZero(-sum);
    return result;
  }

  Lit EncodeAtMostZero(const Node& node) {
    const LinearSum sum = SumOf(node);
    const auto [min, max] = ExtremesOf(sum);
    if (max <= 0 || min > 0) return max <= 0 ? kTrue : kFalse;
    if (sum.terms.size() == 1 && IsBoolean(sum.terms[0].var)) {
      const VarId var = sum.terms[0].coefficient > 0 ? -sum.terms[0].var : sum.terms[0].var;
      return {var, domains_.Max(var)};
    }
    const Lit holds = NewTruth();
    if (NeedsCeiling(node)) encoder_.AddAtMostZero(sum, holds);
    if (NeedsFloor(node)) encoder_.AddAtMostZero(-sum + 1, ~holds);
    return holds;
  }

  bool IsBoolean(VarId var) const {
    const VarId positive = VarId::OfVariable(var.variable());
    return domains_.Min(positive) == 0 && domains_.Max(positive) == 1;
  }

  // Ties `holds` to first == second value by value, which leaves only their bounds to the caller.
  void TieValues(const Node& node, Term first, Term second, Lit holds) {
    ValueLiterals& values = encoder_.values;
    const bool equal = NeedsCeiling(node) && holds != kFalse;
    for (const Value value : values.ValuesOf(first, values.RangeOf(second))) {
      if (holds == kTrue) {
        values.Identify(second, value, values.Equals(first, value));
        continue;
      }
      if (!equal && !values.CanBe(second, value)) continue;
      const Lit a = values.Equals(first, value);
      const Lit b = values.Equals(second, value);
      if (NeedsFloor(node)) encoder_.engine.AddClause({holds, ~a, ~b});
      if (!equal) continue;
      encoder_.engine.AddClause({~holds, ~a, b});
      encoder_.engine.AddClause({~holds, a, ~b});
    }
  }

  Lit EncodeIsZero(const Node& node) {
    const LinearSum sum = SumOf(node);
    const auto [min, max] = ExtremesOf(sum);
    if (min > 0 || max < 0) return kFalse;
    if (sum.terms.empty()) return kTrue;
    if (sum.terms.size() == 2 && sum.terms[0].var == sum.terms[1].var &&
        sum.terms[0].coefficient == -sum.terms[1].coefficient) {
      return sum.constant == 0 ? kTrue : kFalse;
    }
    const Value unit = sum.terms[0].coefficient;
    const bool even = sum.terms.size() <= 2 && unit != 0 &&
                      std::abs(sum.terms.back().coefficient) == std::abs(unit);
    if (even && sum.constant % unit != 0) return kFalse;
    const Value offset = even ? static_cast<Value>(sum.constant / unit) : 0;
    if (even && sum.terms.size() == 1) {
      if (truths_[index_] != false) return encoder_.Equals({sum.terms[0].var}, -offset);
      encoder_.values.Exclude({sum.terms[0].var}, {-offset, -offset});
      return kFalse;
    }
    const bool on_integers =
        std::ranges::none_of(node.arguments, [this](int a) { return problem_.nodes[a].is_float; });
    const Lit holds = NewTruth();
    const Term first = {sum.terms[0].var, offset};
    const Term second = {sum.terms.back().coefficient == unit ? -sum.terms.back().var
                                                              : sum.terms.back().var};
    const bool tied =
        even && on_integers &&
        CanTie(encoder_.values.RangeOf(first).Intersection(encoder_.values.RangeOf(second)),
               holds == kFalse ? 1 : 3);
    if (tied) TieValues(node, first, second, holds);
    if (NeedsCeiling(node) &&
        !(tied && IsBoolean(first.var) && IsBoolean(second.var) && min == -max)) {
      encoder_.AddAtMostZero(sum, holds);
      encoder_.AddAtMostZero(-sum, holds);
    }
    if (NeedsFloor(node) && holds != kTrue && !tied) {
      const Lit below = domains_.NewBool();
      const Lit above = holds == kFalse ? ~below : domains_.NewBool();
      encoder_.engine.AddClause({holds, below, above});
      encoder_.AddAtMostZero(sum + 1, below);
      encoder_.AddAtMostZero(-sum + 1, above);
    }
    return holds;
  }

  Lit EncodeOr(const Node& node) {
    lits_.clear();
    for (const int argument : node.arguments) {
      if (domains_.IsTrue(LitOf(argument))) return kTrue;
      if (!domains_.IsFalse(LitOf(argument))) lits_.push_back(LitOf(argument));
    }
    if (lits_.size() < 2) return lits_.empty() ? kFalse : lits_[0];
    const Lit holds = NewTruth();
    if (NeedsFloor(node)) {
      for (const Lit lit : lits_) encoder_.engine.AddClause({~lit, holds});
    }
    lits_.push_back(~holds);
    if (NeedsCeiling(node)) encoder_.engine.AddClause(lits_);
    return holds;
  }

  Term EncodeExtremum(const Node& node) {
    const bool is_min = node.op == Op::kMin;
    Range range = encoder_.values.RangeOf(TermOf(node.arguments[0]));
    for (const int argument : node.arguments) {
      const Range other = encoder_.values.RangeOf(TermOf(argument));
      range = is_min ? Range{std::min(range.min, other.min), std::min(range.max, other.max)}
                     : Range{std::max(range.min, other.min), std::max(range.max, other.max)};
    }
    const Term result = NewValue(range, node.is_float);
    if (range.IsPoint()) return result;
    const Term least = is_min ? result : -result;
    std::vector<Option> options;
    for (const int argument : node.arguments) {
      const Term value = is_min ? TermOf(argument) : -TermOf(argument);
      options.push_back({kTrue, value});
      if (is_min ? NeedsCeiling(node) : NeedsFloor(node)) AddFloor(-least, -value, kTrue);
    }
    if (is_min ? NeedsFloor(node) : NeedsCeiling(node))
      encoder_.AddChoice(least, std::move(options));
    return result;
  }

  Term EncodeFloatSum(const Node& node) {
    const Term result = NewResult(node);
    std::vector<Operand> operands;
    for (const int argument : node.arguments) {
      operands.push_back({TermOf(argument), problem_.nodes[argument].is_float});
    }
    if (NeedsFloor(node)) encoder_.engine.Add<FloatSum>(result.var, operands);
    for (Operand& operand : operands) operand = -operand;
    if (NeedsCeiling(node)) encoder_.engine.Add<FloatSum>(-result.var, std::move(operands));
    return result;
  }

  Term EncodeFunction(const Node& node) {
    if (AreFixed(node.arguments)) {
      const Range value =
          Image(problem_, node, encoder_.values.RangeOf(TermOf(node.arguments.front())),
                encoder_.values.RangeOf(TermOf(node.arguments.back())))
              .Intersection(node.range);
      if (value.IsPoint()) return NewValue(value, node.is_float);
    }
    const Term result = NewResult(node);
    const auto image = [&problem = problem_, &node](Range first, Range second) {
      return Image(problem, node, first, second);
    };
    encoder_.engine.Add<Function>(
        result, TermOf(node.arguments[0]),
        node.arguments.size() == 2 ? TermOf(node.arguments[1]) : Term{}, image, domains_,
        node.op >= Op::kExp && node.op <= Op::kPower ? kTicksPerPower : kTicksPerImage);
    return result;
  }

  Encoder& encoder_;
  const Problem& problem_;
  Domains& domains_;
  const std::vector<Successors>& successors_;
  std::vector<std::optional<bool>> truths_;
  // The constants that a node chooses among. As an index, it then needs no literals of its own.
  std::vector<std::vector<Option>> cases_;
  std::vector<uint8_t> by_values_;
  std::vector<int> equated_;  // By element: the required equality, or kNone.
  int64_t ties_ = 0;
  std::vector<Term> items_;
  std::vector<Lit> lits_;
  int index_ = 0;
};

}  // namespace

void EncodeExpressions(Encoder& encoder, const std::vector<Successors>& successors) {
  ExpressionEncoder(encoder, successors).Run();
}

}  // namespace takt

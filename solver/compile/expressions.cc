#include "solver/compile/expressions.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "solver/problem/image.h"
#include "solver/propagators/float_sum.h"
#include "solver/propagators/function.h"

namespace takt {
namespace {

using Op = Node::Op;

class ExpressionEncoder {
 public:
  ExpressionEncoder(Encoder& encoder, const std::vector<Successors>& successors)
      : encoder_(encoder),
        problem_(encoder.problem),
        domains_(encoder.domains),
        successors_(successors),
        truths_(problem_.nodes.size()),
        cases_(problem_.nodes.size()) {}

  void Run() {
    FindTruths();
    encoder_.nodes.reserve(problem_.nodes.size());
    for (index_ = 0; index_ < std::ssize(problem_.nodes); ++index_) {
      const Node& node = problem_.nodes[index_];
      const bool known = node.total && node.range.IsPoint();
      encoder_.nodes.push_back(known ? NewResult(node) : Encode(node));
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
        return EncodeFunction(node);
    }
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
    const Term result = NewResult(node);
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
    if (domains_.IsFixed(value.var)) {
      encoder_.engine.AddClause({~chosen, result.AtLeast(domains_.Min(value))});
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
        options.push_back({encoder_.Equals(index, item), TermOf(node.arguments[item + 1])});
      }
    }
    return Select(node, std::move(options));
  }

  LinearSum SumOf(const Node& node) const {
    LinearSum sum = {{}, node.constant};
    for (size_t i = 0; i < node.arguments.size(); ++i) {
      sum.Add(TermOf(node.arguments[i]), node.coefficients[i]);
    }
    return sum;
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
    const Term result = NewResult(node);
    sum.Add(result, -1);
    if (NeedsFloor(node)) encoder_.AddAtMostZero(sum);
    if (NeedsCeiling(node)) encoder_.AddAtMostZero(-sum);
    return result;
  }

  Lit EncodeAtMostZero(const Node& node) {
    const LinearSum sum = SumOf(node);
    const Lit holds = NewTruth();
    if (NeedsCeiling(node)) encoder_.AddAtMostZero(sum, holds);
    if (NeedsFloor(node)) encoder_.AddAtMostZero(-sum + 1, ~holds);
    return holds;
  }

  Lit EncodeIsZero(const Node& node) {
    const LinearSum sum = SumOf(node);
    if (const std::optional<Term> view = AsView(sum)) return encoder_.Equals(*view, 0);
    const Lit holds = NewTruth();
    if (NeedsCeiling(node)) {
      encoder_.AddAtMostZero(sum, holds);
      encoder_.AddAtMostZero(-sum, holds);
    }
    if (NeedsFloor(node) && holds != kTrue) {
      const Lit below = domains_.NewBool();
      const Lit above = holds == kFalse ? ~below : domains_.NewBool();
      encoder_.engine.AddClause({holds, below, above});
      encoder_.AddAtMostZero(sum + 1, below);
      encoder_.AddAtMostZero(-sum + 1, above);
    }
    return holds;
  }

  Lit EncodeOr(const Node& node) {
    const Lit holds = NewTruth();
    std::vector<Lit> some = {~holds};
    for (const int argument : node.arguments) {
      some.push_back(LitOf(argument));
      if (NeedsFloor(node)) encoder_.engine.AddClause({~LitOf(argument), holds});
    }
    if (NeedsCeiling(node)) encoder_.engine.AddClause(some);
    return holds;
  }

  Term EncodeExtremum(const Node& node) {
    const Term result = NewResult(node);
    const bool is_min = node.op == Op::kMin;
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
    const Term result = NewResult(node);
    const auto image = [&problem = problem_, &node](Range first, Range second) {
      return Image(problem, node, first, second);
    };
    encoder_.engine.Add<Function>(result, TermOf(node.arguments[0]),
                                  node.arguments.size() == 2 ? TermOf(node.arguments[1]) : Term{},
                                  image, domains_);
    return result;
  }

  Encoder& encoder_;
  const Problem& problem_;
  Domains& domains_;
  const std::vector<Successors>& successors_;
  std::vector<std::optional<bool>> truths_;
  // The constants that a node chooses among. As an index, it then needs no literals of its own.
  std::vector<std::vector<Option>> cases_;
  int index_ = 0;
};

}  // namespace

void EncodeExpressions(Encoder& encoder, const std::vector<Successors>& successors) {
  ExpressionEncoder(encoder, successors).Run();
}

}  // namespace takt

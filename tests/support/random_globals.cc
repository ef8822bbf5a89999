#include "tests/support/random_globals.h"

#include <array>
#include <numeric>
#include <string>
#include <vector>

#include "solver/model/solution_judge.h"

namespace takt {
namespace {

using E = v1::Expression;
using P = v1::SearchPhase;
using Exprs = ModelBuilder::Exprs;
using Values = ModelBuilder::Values;

constexpr std::array kOperators = {E::COUNT,
                                   E::COUNT_DISTINCT,
                                   E::CARDINALITY_VIOLATION,
                                   E::IN_SET,
                                   E::ALL_DIFFERENT,
                                   E::CARDINALITY,
                                   E::IN_TABLE,
                                   E::REGULAR,
                                   E::INVERSE,
                                   E::LEX_LESS_OR_EQUAL,
                                   E::LEX_LESS,
                                   E::CIRCUIT,
                                   E::SUBCIRCUIT,
                                   E::BIN_PACKING,
                                   E::RECTANGLES_APART,
                                   E::SOLID_RECTANGLES_APART};

// Up to this many variables, a model need not have a solution.
constexpr int kMostForChance = 7;

class GlobalGrower {
 public:
  GlobalGrower(int size, const std::function<ExprRef()>& item, ModelBuilder& b, Random& random)
      : size_(size), item_(item), b_(b), random_(random) {}

  ExprRef Grow(E::Operator op) {
    const int count = random_.Chance(0.1) ? random_.Below(3) : size_;
    if (op >= E::RECTANGLES_APART) return Rectangles(op == E::RECTANGLES_APART);
    const Exprs items = Items(op == E::INVERSE || op == E::LEX_LESS || op == E::LEX_LESS_OR_EQUAL
                                  ? (count + 1) / 2 + random_.Below(2)
                                  : count);
    if (op < E::IN_SET) {
      const ExprRef counted = Counting(op, items);
      const auto comparison = static_cast<E::Operator>(random_.Between(E::EQUAL, E::LESS));
      Exprs sides = {counted, Operand()};
      random_.Shuffle(sides);
      return b_.Apply(comparison, sides);
    }
    return Relation(op, items);
  }

 private:
  int64_t AnyValue() { return random_.Between(random_.Chance(0.1) ? -1 : 0, size_ - 1); }
  Values AnyValues(int64_t count) {
    Values values(count);
    for (int64_t& value : values) value = AnyValue();
    return values;
  }
  Exprs Items(int64_t count) {
    Exprs items(count);
    for (ExprRef& item : items) item = item_();
    return items;
  }
  ExprRef Operand() { return random_.Chance(0.5) ? item_() : b_.Constant(AnyValue()); }

  ExprRef Counting(E::Operator op, const Exprs& items) {
    if (op == E::COUNT) return b_.Count(items, Operand());
    if (op == E::COUNT_DISTINCT) return b_.CountDistinct(items);
    std::vector<Occurrences> wanted;
    for (const int64_t value : AnyValues(random_.Below(4))) {
      const int64_t min = random_.Below(3);
      wanted.push_back({value, min, min + random_.Below(2)});
    }
    return b_.CardinalityViolation(items, wanted);
  }

  ExprRef Rectangles(bool strict) {
    std::vector<RectangleSpec> rectangles(random_.Between(1, 4));
    const auto extent = [&] {
      return random_.Chance(0.25) ? item_() : b_.Constant(random_.Below(3));
    };
    for (RectangleSpec& rectangle : rectangles)
      rectangle = {item_(), Operand(), extent(), extent()};
    return b_.RectanglesApart(rectangles, strict);
  }

  ExprRef Relation(E::Operator op, Exprs items) {
    const int64_t count = std::ssize(items);
    const int64_t other = random_.Chance(0.7) ? count : random_.Below(size_);
    const Values values = AnyValues(random_.Below(3));
    switch (op) {
      case E::IN_SET: {
        const Values more = AnyValues(random_.Below(4));
        return b_.InSet(item_(), {more.begin(), more.end()});
      }
      case E::ALL_DIFFERENT:
        return b_.AllDifferent(items,
                               count % 2 == other % 2 && values.size() != 1 ? Values{} : values,
                               static_cast<E::Strength>(random_.Below(4)));
      case E::CARDINALITY:
        return b_.Cardinality(items, values, Items(std::ssize(values)));
      case E::IN_TABLE:
        items.resize(std::min<int64_t>(count, random_.Below(4)));
        items.push_back(item_());
        return b_.InTable(items,
                          AnyValues(std::ssize(items) * random_.Below(8 * std::ssize(items))));
      case E::REGULAR: {
        std::vector<AutomatonStep> steps(random_.Below(16));
        for (AutomatonStep& step : steps)
          step = {3 * random_.Below(3), AnyValue(), 3 * random_.Below(3)};
        return b_.Regular(items, steps, 3, {values.empty() ? 7 : 0, 3 * random_.Below(3)});
      }
      case E::INVERSE:
        return b_.Inverse(items, Items(other));
      case E::CIRCUIT:
      case E::SUBCIRCUIT:
        return b_.Apply(op, items);
      case E::BIN_PACKING: {
        Values weights(count);
        for (int64_t& weight : weights) weight = random_.Below(3);
        return b_.BinPacking(items, weights, Items(random_.Below(4)));
      }
      default:
        return b_.Lexicographic(items, Items(other), op == E::LEX_LESS);
    }
  }

  int size_;
  const std::function<ExprRef()>& item_;
  ModelBuilder& b_;
  Random& random_;
};

class IntegerGrower {
 public:
  IntegerGrower(uint64_t seed, const IntegerModelOptions& options)
      : options_(options), random_(seed) {}

  v1::Model Grow() && {
    size_ = static_cast<int>(random_.Between(3, options_.variables > kMostForChance ? 6 : 4));
    for (int i = options_.variables + random_.Below(2); i > 0; --i) AddVariable();
    const bool planted = options_.variables > kMostForChance || random_.Chance(0.5);
    int wanted =
        static_cast<int>(random_.Between((options_.constraints + 1) / 2, options_.constraints));
    for (int tries = 30 * wanted; wanted > 0 && tries > 0; --tries) {
      const ExprRef condition = Condition();
      if (planted && !HoldsWhenHidden(condition)) continue;
      b_.Require(condition);
      --wanted;
    }
    for (int level = random_.Chance(0.2) ? 2 : 1; options_.objective && level > 0; --level) {
      if (random_.Chance(0.1)) break;
      const ExprRef cost = Cost();
      random_.Chance(0.6) ? b_.Minimize(cost) : b_.Maximize(cost);
    }
    for (int phases = random_.Below(3); phases > 0; --phases) AddPhase();
    return std::move(b_).Build();
  }

 private:
  void AddVariable() {
    const int64_t value = random_.Below(size_);
    std::vector<ClosedRange> domain = {value};
    for (int64_t other = -1; other <= size_; ++other) {
      if (random_.Chance(other < 0 || other == size_ ? 0.15 : 0.85)) domain.emplace_back(other);
    }
    if (random_.Chance(0.03)) domain.emplace_back(int64_t{1} << 40);
    if (value < 2 && random_.Chance(0.3)) domain = {{0, 1}};
    hidden_.add_integers(value);
    variables_.push_back(b_.Integer("x" + std::to_string(variables_.size()), domain));
  }

  // Mostly one that has not come up lately.
  ExprRef Variable() {
    if (deck_.empty() || random_.Chance(0.03)) random_.Shuffle(deck_ = variables_);
    const IntegerRef variable = deck_.back();
    deck_.pop_back();
    return b_.Value(variable);
  }

  ExprRef Item() {
    switch (random_.Below(30)) {
      case 0:
        return b_.Constant(random_.Below(size_));
      case 1:
        return b_.Sum({Variable(), b_.Constant(random_.Between(-1, 1))});
      case 2:
        return b_.Sum({b_.Negate(Variable()), b_.Constant(size_ - 1)});
      case 3:
        return b_.Sum({Variable(), b_.Negate(Variable())});
      case 4:
        return b_.Apply(E::ELEMENT, {Variable(), Variable(), b_.Constant(random_.Below(size_)),
                                     Variable(), Variable()});
      case 5: {
        Values values(size_);
        for (int64_t& value : values) value = random_.Below(size_ + 1);
        const ArrayRef array = b_.Array(values);
        return b_.Lookup(array, Variable());
      }
      default:
        return Variable();
    }
  }

  ExprRef Global() {
    const E::Operator op = options_.only.value_or(kOperators[random_.Below(kOperators.size())]);
    return RandomGlobal(
        op, size_, [this] { return Item(); }, b_, random_);
  }

  ExprRef Comparison() {
    const auto op = static_cast<E::Operator>(random_.Between(E::EQUAL, E::LESS));
    return b_.Apply(op, {Item(), random_.Chance(0.7) ? Item() : b_.Sum({Item(), Item()})});
  }

  ExprRef Condition() {
    switch (random_.Below(options_.only ? 10 : 16)) {
      case 0:
        return b_.Not(Global());
      case 1:
        return b_.Apply(E::EQUAL, {Global(), Comparison()});
      case 2:
        return b_.Apply(E::OR, {Global(), Comparison()});
      case 3:
        return b_.Apply(E::OR, {b_.Not(Global()), Comparison()});
      case 10:
      case 11:
        return Comparison();
      case 12:
        return b_.Apply(E::OR, {Comparison(), Comparison()});
      case 14:
      case 15:
        return b_.Apply(
            E::EQUAL, {b_.Apply(E::ELEMENT, {Variable(), Item(), Item(), Item(), Item()}), Item()});
      case 13:
        return b_.Apply(E::EQUAL, {Variable(), b_.Sum({Comparison(), Comparison(), Comparison()})});
      default:
        return Global();
    }
  }

  ExprRef Cost() {
    Exprs terms;
    for (size_t i = 0; i < variables_.size(); ++i) {
      const ExprRef term = random_.Chance(0.1)   ? Global()
                           : random_.Chance(0.1) ? b_.CountDistinct({Item(), Item(), Item()})
                           : random_.Chance(0.3) ? Comparison()
                                                 : Item();
      terms.push_back(b_.Times(random_.Between(-3, 7), term));
    }
    return b_.Sum(terms);
  }

  bool HoldsWhenHidden(ExprRef condition) {
    SolutionJudge judge(b_.model(), hidden_);
    judge.ComputeAll();
    return judge.value(condition.index) == 1;
  }

  void AddPhase() {
    std::vector<IntegerRef> some = variables_;
    random_.Shuffle(some);
    some.resize(1 + random_.Below(some.size()));
    const auto variable_order =
        static_cast<P::VariableOrder>(random_.Below(P::VariableOrder_ARRAYSIZE));
    P& phase = b_.Phase(some, variable_order,
                        static_cast<P::ValueOrder>(random_.Below(P::ValueOrder_ARRAYSIZE)));
    if (phase.value_order() < P::PREFERRED) return;
    P::Preference& preference = *phase.add_preferences();
    for (size_t i = random_.Below(2); i < some.size(); ++i) preference.add_integers(some[i].index);
    for (int i = 0; i < 3; ++i) preference.add_values(random_.Between(-1, size_));
  }

  IntegerModelOptions options_;
  Random random_;
  ModelBuilder b_;
  v1::Solution hidden_;
  int size_ = 0;
  std::vector<IntegerRef> variables_;
  std::vector<IntegerRef> deck_;
};

}  // namespace

std::span<const E::Operator> GlobalOperators() { return kOperators; }

ExprRef RandomGlobal(E::Operator op, int size, const std::function<ExprRef()>& item,
                     ModelBuilder& b, Random& random) {
  return GlobalGrower(size, item, b, random).Grow(op);
}

v1::Model RandomIntegerModel(uint64_t seed, const IntegerModelOptions& options) {
  return IntegerGrower(seed, options).Grow();
}

}  // namespace takt

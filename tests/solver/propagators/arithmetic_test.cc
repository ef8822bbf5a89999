#include <gtest/gtest.h>

#include <algorithm>
#include <memory>

#include "solver/problem/image.h"
#include "solver/propagators/at_most_one.h"
#include "solver/propagators/choice.h"
#include "solver/propagators/float_sum.h"
#include "solver/propagators/function.h"
#include "solver/propagators/linear.h"
#include "tests/solver/propagators/trial.h"

namespace takt {
namespace {

constexpr int kCases = 3000;

TEST(Linear, MatchesItsDefinition) {
  ExpectSound(kCases, [](Case& c) -> Definition {
    const Lit enforcement = c.random.Chance(0.5) ? c.domains.NewBool() : kTrue;
    std::vector<Weighted> terms(4);
    for (auto& [var, coefficient] : terms) {
      var = c.Variable(-3, 2, 4, c.random.Chance(0.3) ? enforcement : kTrue).var;
      if (c.random.Chance(0.5)) var = -var;
      coefficient = c.random.Between(1, 4);
    }
    const Value bound = c.random.Between(-8, 8);
    c.Add<Linear>(terms, bound, enforcement, c.domains);
    return [=, &d = c.domains] {
      Value sum = 0;
      for (const auto& [var, coefficient] : terms) sum += coefficient * d.Min(var);
      return d.IsFalse(enforcement) || sum <= bound;
    };
  });
}

TEST(Choice, MatchesItsDefinition) {
  ExpectSound(kCases, [](Case& c) -> Definition {
    const Lit presence = c.random.Chance(0.5) ? c.domains.NewBool() : kTrue;
    const Term result = c.Variable(-1, 3, 5, presence) + 1;
    std::vector<Option> options(3);
    for (auto& [chosen, value] : options) {
      chosen = c.random.Chance(0.7) ? c.domains.NewBool() : kTrue;
      value = c.Variable(0, 5, 3, c.random.Chance(0.5) ? chosen : kTrue) + -1;
    }
    c.Add<Choice>(result, options, c.domains);
    return [=, &d = c.domains] {
      return d.IsFalse(presence) || std::ranges::any_of(options, [&](const Option& option) {
               return d.IsTrue(option.chosen) && d.Min(result) >= d.Min(option.value);
             });
    };
  });
}

TEST(AtMostOne, MatchesItsDefinition) {
  ExpectSound(kCases, [](Case& c) -> Definition {
    std::vector<Lit> lits(5);
    for (Lit& lit : lits) lit = c.Variable(0, 1, 2).AtLeast(2);
    c.Add<AtMostOne>(lits);
    return [=, &d = c.domains] {
      return std::ranges::count_if(lits, [&](Lit lit) { return d.IsTrue(lit); }) <= 1;
    };
  });
}

// The float operand and the result span a few neighbouring doubles, where rounding decides.
TEST(FloatSum, MatchesItsDefinition) {
  ExpectSound(kCases, [](Case& c) -> Definition {
    const Value large = FloatKey(c.random.Chance(0.5) ? 0x1p53 : -0x1p52);
    const VarId result = c.Variable(large - 3, large + 1, 5).var;
    std::vector<Operand> operands = {
        {c.Variable(-3, 2, 4)}, {c.Variable(large - 2, large, 3), true}, {c.Variable(-3, 2, 4)}};
    c.random.Shuffle(operands);
    c.Add<FloatSum>(result, operands);
    return [=, &d = c.domains] {
      double sum = 0;
      for (const Operand& operand : operands) sum += operand.ToDouble(d.Min(operand.term));
      return FloatOfKey(d.Min(result)) >= sum;
    };
  });
}

TEST(Function, MatchesIntegerProductQuotientAndRemainder) {
  using Op = Node::Op;
  ExpectSound(kCases, [](Case& c) -> Definition {
    const Lit presence = c.random.Chance(0.3) ? c.domains.NewBool() : kTrue;
    const Term result = c.Variable(-6, 2, 12, presence);
    const Term a = c.Variable(-7, 3, 9, c.random.Chance(0.5) ? presence : kTrue) + 1;
    const Term b = c.Variable(-4, 2, 5);
    const Op op = c.random.Pick(std::vector{Op::kProduct, Op::kIntegerDivide, Op::kModulo});
    const auto problem = std::make_shared<Problem>();
    problem->nodes = {{}, {.op = op, .arguments = {0, 0}}};
    const auto image = [problem](Range x, Range y) {
      return Image(*problem, problem->nodes[1], x, y);
    };
    c.Add<Function>(result, a, b, image, c.domains);
    return [=, &d = c.domains] {
      if (d.IsFalse(presence)) return true;
      const Value x = d.Min(a);
      const Value y = d.Min(b);
      if (op == Op::kProduct) return d.Min(result) == x * y;
      return y != 0 && d.Min(result) == (op == Op::kModulo ? x % y : x / y);
    };
  });
}

TEST(Image, HoldsTheValueAtEveryPointOfAFloatFunction) {
  using Op = Node::Op;
  Random random(1);
  Problem problem;
  problem.piecewise = {{{{0, 1, -0.5}, {-1.5, 7, 0}, {2, -3, 0.25}}}};
  for (int trial = 0; trial < 20000; ++trial) {
    const Op op = random.Pick(std::vector{Op::kProduct, Op::kDivide, Op::kExp, Op::kLog, Op::kPower,
                                          Op::kFloor, Op::kPiecewise});
    problem.nodes = {{.is_float = random.Chance(0.5)}, {.is_float = random.Chance(0.5)}};
    const Node node = {.op = op, .is_float = op != Op::kFloor, .arguments = {0, 1}};
    std::array<Range, 2> ranges;
    std::array<Range, 2> points;
    for (int i = 0; i < 2; ++i) {
      std::array<Value, 3> values;
      for (Value& value : values) {
        value = random.Between(-8, 8);
        if (problem.nodes[i].is_float) value = FloatKey(static_cast<double>(value) / 2);
      }
      std::ranges::sort(values);
      ranges[i] = {values[0], values[2]};
      points[i] = {values[1], values[1]};
    }
    const Range value = Image(problem, node, points[0], points[1]);
    if (value.empty()) continue;
    ASSERT_TRUE(value.IsPoint()) << "trial " << trial;
    ASSERT_TRUE(Image(problem, node, ranges[0], ranges[1]).Contains(value.min))
        << "trial " << trial;
  }
}

// The harness must be able to fail.
class ForgetfulLinear : public Linear {
 public:
  using Linear::Linear;
  void Explain(Lit lit, int32_t payload, const Past& past, std::vector<Lit>& out) override {
    Linear::Explain(lit, payload, past, out);
    if (!out.empty()) out.pop_back();
  }
};

TEST(Trials, CatchAMissingCauseAndALostSolution) {
  for (const bool forgets : {true, false}) {
    const TrialResult result = RunTrials(100, [=](Case& c) -> Definition {
      const std::vector<Weighted> terms = {{c.Variable(0, 1, 5).var}, {c.Variable(0, 1, 5).var}};
      forgets ? c.Add<ForgetfulLinear>(terms, 4, kTrue, c.domains)
              : c.Add<Linear>(terms, 3, kTrue, c.domains);
      return [=, &d = c.domains] { return d.Min(terms[0].var) + d.Min(terms[1].var) <= 4; };
    });
    EXPECT_NE(result.fault, "");
  }
}

}  // namespace
}  // namespace takt

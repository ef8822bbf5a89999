#include "solver/engine/engine.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <vector>

#include "solver/base/random.h"
#include "tests/solver/harness/auditor.h"
#include "tests/solver/harness/seeds.h"

namespace takt {
namespace {

using Outcome = Engine::Outcome;

constexpr Value kFar = Value{1} << 52;

class EngineTest : public testing::Test {
 protected:
  Term Time(Lit presence = kTrue) { return {domains_.NewVar(0, kFar, presence)}; }

  Work work_;
  Engine engine_{work_};
  Domains& domains_ = engine_.domains();
};

TEST_F(EngineTest, AnEmptiedOptionalVariableBecomesAbsent) {
  const Lit presence = domains_.NewBool();
  const Term x = {domains_.NewVar(0, 5, presence)};
  engine_.AddFact(x.AtLeast(3));
  EXPECT_FALSE(domains_.IsSettled(presence));
  engine_.AddFact(x.AtLeast(6));
  EXPECT_TRUE(domains_.IsFalse(presence));
  EXPECT_EQ(engine_.Propagate(), Outcome::kFixedPoint);
}

TEST_F(EngineTest, ThePastShowsBoundsAsTheyWere) {
  const Term x = Time();
  ASSERT_EQ(engine_.Propagate(), Outcome::kFixedPoint);
  engine_.Decide(x.AtLeast(3));
  const int position = domains_.trail_size();
  engine_.Decide(x.AtLeast(9));
  EXPECT_EQ(Past(domains_, position).Min(x), 3);
  EXPECT_EQ(Past(domains_, position).Root().Min(x), 0);
  engine_.Backtrack(1);
  EXPECT_EQ(domains_.Min(x), 3);
}

TEST_F(EngineTest, ThePastOfABoundThatCreptIsAsItWas) {
  const Term x = Time();
  const Term other = Time();
  ASSERT_EQ(engine_.Propagate(), Outcome::kFixedPoint);
  Random random(1);
  for (int descent = 0; descent < 4; ++descent) {
    engine_.Backtrack(0);
    engine_.Decide(other.AtLeast(1));
    std::vector<std::pair<int, Value>> rises;
    while (rises.size() < 500) {
      ASSERT_TRUE(domains_.Set(other.AtLeast(domains_.Min(other) + random.Below(2)), {}));
      rises.emplace_back(domains_.trail_size(), domains_.Min(x));
      ASSERT_TRUE(domains_.Set(x.AtLeast(domains_.Min(x) + random.Between(1, 3)), {}));
      const auto [position, before] = random.Pick(rises);
      ASSERT_EQ(Past(domains_, position).Min(x), before);
      ASSERT_EQ(domains_.EventOf(x.AtLeast(before + 1)), position);
    }
    EXPECT_EQ(domains_.EventOf(x.AtLeast(0)), -1);
  }
}

TEST_F(EngineTest, APositiveCycleFailsWithoutWalkingTheHorizon) {
  std::vector<Term> times(100);
  std::ranges::generate(times, [this] { return Time(); });
  const Lit closed = domains_.NewBool();
  for (size_t i = 1; i < times.size(); ++i) engine_.AddArc({times[i - 1], times[i]});
  engine_.AddArc({times.back(), times.front(), Term::Constant(1), closed});
  ASSERT_EQ(engine_.Propagate(), Outcome::kFixedPoint);
  work_.Allow(1'000'000);
  engine_.Decide(closed);
  ASSERT_EQ(engine_.Propagate(), Outcome::kConflict);
  ASSERT_TRUE(engine_.Learn());
  EXPECT_EQ(engine_.level(), 0);
  EXPECT_TRUE(domains_.IsFalse(closed));
}

TEST_F(EngineTest, APositiveCycleOfOptionalTimesMakesThemAbsent) {
  const Lit presence = domains_.NewBool();
  const Term x = Time(presence);
  const Term y = Time(presence);
  engine_.AddArc({x, y, Term::Constant(1)});
  engine_.AddArc({y, x});
  work_.Allow(1'000'000);
  ASSERT_EQ(engine_.Propagate(), Outcome::kFixedPoint);
  EXPECT_TRUE(domains_.IsFalse(presence));
}

TEST_F(EngineTest, AChainCostsLinearWorkInWhateverOrderItIsGiven) {
  constexpr int kLength = 20000;
  std::vector<Term> times(kLength);
  std::ranges::generate(times, [this] { return Time(); });
  Random(1).Shuffle(times);
  const Term makespan = Time();
  for (int i = 0; i < kLength; ++i) {
    if (i > 0) engine_.AddArc({times[i - 1], times[i], Term::Constant(10)});
    engine_.AddArc({times[i], makespan});
  }
  work_.Allow(2000 * kLength);
  ASSERT_EQ(engine_.Propagate(), Outcome::kFixedPoint);
  EXPECT_EQ(domains_.Min(makespan), 10 * (kLength - 1));
  engine_.AddFact(makespan.AtMost(10 * kLength));
  ASSERT_EQ(engine_.Propagate(), Outcome::kFixedPoint);
  EXPECT_EQ(domains_.Max(times[0]), 10);
}

TEST_F(EngineTest, PropagationPausesWhenTheWorkIsSpentAndGoesOn) {
  std::vector<Term> times(1000);
  std::ranges::generate(times, [this] { return Time(); });
  for (size_t i = 1; i < times.size(); ++i)
    engine_.AddArc({times[i - 1], times[i], Term::Constant(1)});
  ASSERT_EQ(engine_.Propagate(), Outcome::kFixedPoint);
  engine_.Decide(times[0].AtLeast(5));
  int pauses = 0;
  for (work_.Allow(500); engine_.Propagate() == Outcome::kPaused; work_.Allow(500)) ++pauses;
  EXPECT_GT(pauses, 10);
  EXPECT_EQ(domains_.Min(times.back()), 1004);
}

// Random clauses of bounds, solved with learning and with deletions at every restart.
TEST(Learning, AgreesWithEnumerationOnRandomClauses) {
  int refuted = 0;
  int solved = 0;
  for (const uint64_t seed : Seeds(300)) {
    Work work;
    const auto build = [&](Engine& engine) {
      Random random(seed);
      constexpr int kVariables = 9;
      for (int i = 0; i < kVariables; ++i) engine.domains().NewVar(0, 5);
      for (int clause = 0; clause < 75; ++clause) {
        std::vector<Lit> lits(3);
        for (Lit& lit : lits) {
          lit.var = VarId::OfVariable(1 + random.Below(kVariables));
          lit.value = random.Between(1, 5);
          if (random.Chance(0.5)) lit = ~lit;
        }
        engine.AddClause(lits);
      }
    };
    Engine plain(work);
    Engine engine(work);
    build(plain);
    build(engine);
    const bool feasible = !Enumerate(plain, [] { return false; });

    Random random(seed);
    const Domains& domains = engine.domains();
    for (bool open = true; open;) {
      if (engine.Propagate() == Outcome::kConflict) {
        open = engine.Learn();
        if (random.Chance(0.3)) engine.Backtrack(0);
        continue;
      }
      if (engine.level() == 0) engine.clauses().Reduce(domains, work);
      open = false;
      for (int variable = 1; variable < domains.variables() && !open; ++variable) {
        const VarId var = VarId::OfVariable(variable);
        open = !domains.IsFixed(var);
        if (open) engine.Decide({var, random.Between(domains.Min(var) + 1, domains.Max(var))});
      }
    }
    ASSERT_EQ(engine.refuted(), !feasible) << "seed " << seed;
    ++(feasible ? solved : refuted);
  }
  EXPECT_GT(refuted, 0);
  EXPECT_GT(solved, 0);
}

}  // namespace
}  // namespace takt

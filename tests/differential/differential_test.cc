// What models mean: Takt against worked answers, against itself through .cpo, and against
// CP Optimizer where that is installed.

#include <gtest/gtest.h>

#include <optional>
#include <string>
#include <vector>

#include "client/formats/readers.h"
#include "tests/differential/harness/compare.h"
#include "tests/differential/harness/solvers.h"

namespace takt {
namespace {

constexpr int kEpochs = 30;
constexpr std::nullopt_t kInfeasible = std::nullopt;

OurAnswer Engine(const v1::Model& model) { return SolveByLanes(model, kEpochs); }

struct Corner {
  const char* text;
  std::optional<double> optimum;
};

// Two intervals of size 2, and one that may be empty, to which a corner adds its statements.
constexpr char kPrelude[] =
    "a = intervalVar(size=2, end=0..12); b = intervalVar(size=2, end=0..12);"
    "z = intervalVar(size=0..1, start=4..12); x = intVar(-3..3);";

const std::vector<Corner>& Corners() {
  static const auto* const corners = new std::vector<Corner>{
      {"c = intervalVar(start=-5..5, size=2); minimize(startOf(c));", -2},
      {"c = intervalVar(size=5..3, optional); maximize(presenceOf(c));", 0},
      {"c = intervalVar(start=0, end=0..20, size=2, intensity=stepFunction((0, 100), (2, 0), (9, "
       "100)));"
       "maximize(lengthOf(c));",
       9},
      {"c = intervalVar(start=0, end=0..20, size=2, intensity=stepFunction((0, 2)), granularity=3);"
       "maximize(lengthOf(c));",
       4},
      {"c = intervalVar(start=-9..9, end=-9..9, size=2, intensity=stepFunction((0, 100)));"
       "minimize(endOf(c));",
       2},
      {"startOf(a) == 3; noOverlap([a, z]); minimize(startOf(z));", 5},
      {"forbidExtent(z, stepFunction((0, 1), (3, 0), (9, 1))); minimize(startOf(z));", 9},
      {"forbidExtent(z, stepFunction((0, 1), (3, 0), (6, 0), (9, 1))); minimize(startOf(z));", 6},
      {"forbidExtent(z, stepFunction((0, 1), (4, 0), (9, 1))); minimize(startOf(z));", 4},
      {"forbidEnd(z, stepFunction((9, 1))); minimize(endOf(z));", 10},
      {"pulse(0, 9, 5) + pulse(z, 1) <= 5; minimize(startOf(z));", 4},
      {"alwaysIn(pulse(0, 9, 5), z, 0, 1); minimize(startOf(z));", 4},
      {"stepAtStart(a, 1) - stepAtStart(b, 2) <= 5; minimize(x);", kInfeasible},
      {"alwaysIn(stepAtEnd(a, 2) - stepAtStart(b, 2), 20, 21, 0, 5); minimize(startOf(b));", 2},
      {"stepAt(0, 3) - stepAtStart(a, 2) >= 1; minimize(x);", kInfeasible},
      {"stepAt(intervalmin, 3) - stepAtStart(a, 2) >= x; maximize(x);", 1},
      {"pulse(intervalmin, 5, 2) + pulse(a, 1) <= 2; minimize(startOf(a));", 5},
      {"cumulRange(pulse(intervalmin, intervalmax, 2) - pulse(a, 1) - pulse(b, 1), 1, 2);"
       "minimize(max(endOf(a), endOf(b)));",
       4},
      {"f = pulse(z, 3); f <= 5; minimize(heightAtStart(z, f));", 0},
      {"f = stepAtEnd(z, 3); f <= 5; maximize(heightAtStart(z, f));", 3},
      {"f = stepAtStart(a, 3) + stepAtEnd(a, 10) + pulse(a, 100); minimize(heightAtEnd(a, f));",
       13},
      {"p = pulse(a, 1, 4); p + pulse(b, 1) <= 9; p + pulse(0, 12, 3) <= 5; "
       "maximize(heightAtStart(a, p));",
       2},
      {"c = intervalVar(optional, size=2); alternative(a, [c], x); minimize(x);", 1},
      {"f = stateFunction(); alwaysEqual(f, z, 1); alwaysEqual(f, 0, 9, 2); minimize(startOf(z));",
       4},
      {"f = stateFunction(); alwaysIn(f, 0, 3, 2, 1); alwaysConstant(f, a); minimize(startOf(a));",
       3},
      {"f = stateFunction(transitionMatrix(0, 1, 1, 0)); alwaysEqual(f, a, 2); minimize(x);",
       kInfeasible},
      {"f = stateFunction(transitionMatrix(5, 5, 5, 5)); alwaysEqual(f, a, 0); alwaysEqual(f, 0, "
       "1, 0);"
       "alwaysNoState(f, 1, 2); minimize(startOf(a));",
       6},
      {"s = sequenceVar([a, b]); noOverlap(s, transitionMatrix(0, intervalmax, 3, 0));"
       "minimize(endOf(a));",
       7},
      {"s = sequenceVar([a, b]); noOverlap(s); minimize(typeOfNext(s, a, 7, 8));", -1},
      {"s = sequenceVar([a, b]); noOverlap(s); maximize(typeOfPrev(s, a, 7, 8));", 7},
      {"s = sequenceVar([a, b]); noOverlap(s); before(s, a, a); minimize(x);", kInfeasible},
      {"(x == 0) || (6 div x >= 0); minimize(abs(x));", 1},
      {"(x == -1) || (element(x, [1, 2]) >= 0); minimize(x);", 0},
      {"x == -2; minimize(100 * (7 div x) + 7 % x + 10 * (-7 % x));", -309},
      {"x == 2; minimize(-x^2 + x^3^2);", 68},
      {"x == 1; minimize(10 - x - 2 * 3 % 4 + x / 4);", 7.25},
      {"x == 3; minimize(100 * _round(x / 2) + 10 * _round(-x / 2) + _trunc(-x / 2));", 189},
      {"range(x, 0.5, inf); minimize(x);", 1},
      {"c = x >= 2; minimize(x);", -3},
      {"c = endBeforeStart(a, b); d: x >= 2; minimize(startOf(b) + x);", 2},
      {"c = endBeforeStart(a, b); c; minimize(startOf(b));", 2},
      {"minimize(startEval(a, segmentedFunction((2, 7), (8, 100, 1))));", -9},
      {"x == 3; minimize(slopePiecewiseLinear(x, [0, 0, 2], [1, 5, 3, -1], -1, 1));", 12},
      {"maximize(coordinatePiecewiseLinear(x, 1, [0, 0, 2], [1, 5, 2], -1));", 5},
  };
  return *corners;
}

v1::Model Read(const std::string& text) {
  absl::StatusOr<ModelFile> file = ParseModel("model.cpo", text, "");
  EXPECT_TRUE(file.ok()) << file.status() << "\n" << text;
  return file.ok() ? file->model : v1::Model();
}

TEST(CpoCorners, HaveTheirWorkedAnswers) {
  for (const Corner& corner : Corners()) {
    SCOPED_TRACE(corner.text);
    const OurAnswer answer = Engine(Read(std::string(kPrelude) + corner.text));
    EXPECT_EQ(answer.fault, "");
    EXPECT_TRUE(answer.proved);
    EXPECT_EQ(answer.best ? std::optional(answer.best->objective(0)) : kInfeasible, corner.optimum);
  }
}

TEST(CpoCorners, HaveThoseAnswersInCpOptimizer) {
  const std::optional<Referee> referee = Referee::Find();
  if (!referee) GTEST_SKIP() << "CP Optimizer is not installed";
  std::vector<std::string> texts;
  for (const Corner& corner : Corners()) texts.push_back(std::string(kPrelude) + corner.text);
  const std::vector<RefereeAnswer> answers = referee->Solve(texts);
  for (size_t i = 0; i < answers.size(); ++i) {
    SCOPED_TRACE(texts[i] + answers[i].log);
    const std::optional<double> optimum = Corners()[i].optimum;
    ASSERT_EQ(answers[i].status,
              optimum ? RefereeAnswer::Status::kOptimal : RefereeAnswer::Status::kInfeasible);
    if (optimum) {
      EXPECT_EQ(answers[i].objective, std::vector<double>{*optimum});
    }
  }
}

// The helpers that the writer adds make enumeration too slow, so the engine solves the copy.
TEST(CpoRoundTrip, KeepsTheOptimum) {
  for (uint64_t seed = 0; seed < 400; ++seed) {
    const v1::Model model = RandomModel(seed);
    const std::string text = WriteCpo(model);
    SCOPED_TRACE(text);
    const OurAnswer before = SolveByBruteForce(model);
    const OurAnswer after = Engine(Read(text));
    ASSERT_EQ(after.fault, "");
    ASSERT_TRUE(before.proved && after.proved);
    ASSERT_EQ(before.best.has_value(), after.best.has_value());
    for (int i = 0; before.best && i < model.objectives_size(); ++i) {
      const bool negated = model.objectives(i).maximize() != model.objectives(0).maximize();
      ASSERT_EQ(after.best->objective(i), before.best->objective(i) * (negated ? -1 : 1));
    }
  }
}

std::vector<Comparison> CompareSeeds(RandomModelOptions::Size size, int count,
                                     const OurSolver& solver, const Referee& referee) {
  std::vector<v1::Model> models;
  for (int seed = 0; seed < count; ++seed) {
    models.push_back(RandomModel(seed, {.size = size, .constructs = kSharedConstructs}));
  }
  return Compare(models, solver, referee);
}

void ExpectAgreement(RandomModelOptions::Size size, int count, const OurSolver& solver) {
  const std::optional<Referee> referee = Referee::Find();
  if (!referee) GTEST_SKIP() << "CP Optimizer is not installed";
  int seed = 0;
  int agreed = 0;
  for (const Comparison& comparison : CompareSeeds(size, count, solver, *referee)) {
    EXPECT_NE(comparison.outcome, Comparison::Outcome::kDisagree)
        << "seed " << seed << ": " << comparison.detail;
    agreed += comparison.outcome == Comparison::Outcome::kAgree ? 1 : 0;
    ++seed;
  }
  EXPECT_GE(agreed, count * 9 / 10);
}

TEST(Differential, CheckerAgreesOnTinyModels) {
  ExpectAgreement(RandomModelOptions::Size::kTiny, 200, SolveByBruteForce);
}

TEST(Differential, EngineAgreesOnMediumModels) {
  ExpectAgreement(RandomModelOptions::Size::kMedium, 60, Engine);
}

TEST(Differential, CatchesWrongSolvers) {
  const std::optional<Referee> referee = Referee::Find();
  if (!referee) GTEST_SKIP() << "CP Optimizer is not installed";
  const v1::Model model = Read("a = intervalVar(size=2, end=0..5); minimize(endOf(a));");
  const OurSolver gives_up = [](const v1::Model&) { return OurAnswer{true, std::nullopt, ""}; };
  const OurSolver turns_round = [](v1::Model copy) {
    copy.mutable_objectives(0)->set_maximize(true);
    return SolveByBruteForce(copy);
  };
  EXPECT_EQ(Compare({model}, gives_up, *referee)[0].outcome, Comparison::Outcome::kDisagree);
  EXPECT_EQ(Compare({model}, turns_round, *referee)[0].outcome, Comparison::Outcome::kDisagree);
  EXPECT_EQ(Compare({model}, SolveByBruteForce, *referee)[0].outcome, Comparison::Outcome::kAgree);
}

}  // namespace
}  // namespace takt

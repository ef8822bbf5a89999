#include "solver/portfolio/merge/merge.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cmath>
#include <set>
#include <vector>

#include "solver/model/builder.h"
#include "tests/fake/fake_engine.h"

namespace takt {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

struct Says {
  std::optional<v1::Solution> solution = {};
  std::vector<double> bound = {};
  bool exhausted = false;
  std::string exchange = {};
};

v1::Solution At(int64_t value) { return SumSolution(value, 1); }

class MergeTest : public testing::Test {
 protected:
  // Merges an epoch of two lanes, and keeps the outcome unless a report is rejected.
  MergeResult Epoch(const Says& first, const Says& second) {
    std::vector<HashedReport> reports;
    for (const Says& says : {first, second}) {
      v1::LaneReport report;
      report.set_epoch(state.epoch() + 1);
      report.set_lane(static_cast<int>(reports.size()));
      if (says.solution) *report.mutable_solution() = *says.solution;
      report.mutable_bound()->Add(says.bound.begin(), says.bound.end());
      report.set_exhausted(says.exhausted);
      report.set_exchange(says.exchange);
      reports.push_back({report, HashBytes(report.SerializeAsString())});
    }
    const std::vector<const HashedReport*> pointers = {&reports[0], &reports[1]};
    MergeResult result = MergeEpoch(model, state, pointers, offered);
    if (!result.rejection) state = result.outcome.state;
    return result;
  }

  MergeOutcome Offer(const v1::Solution& solution) {
    MergeOutcome outcome = MergeOffer(model, state, solution);
    if (outcome.improved) offered = solution;
    state = outcome.state;
    return outcome;
  }

  v1::Model model = SumModel("", 1);
  v1::MergeState state = InitialMergeState(2);
  v1::Solution offered;
};

TEST_F(MergeTest, KeepsTheBestSolutionAndBound) {
  const MergeOutcome outcome = Epoch({At(9), {2}}, {At(7), {1}}).outcome;
  EXPECT_EQ(outcome.improving_lane, 1);
  EXPECT_THAT(outcome.shared.incumbent().objective(), ElementsAre(7));
  EXPECT_THAT(outcome.shared.bound(), ElementsAre(2));

  const MergeOutcome next = Epoch({At(7), {1}}, {}).outcome;
  EXPECT_FALSE(next.improved || next.bound_improved || next.shared.has_incumbent() ||
               state.proved());
  EXPECT_THAT(next.shared.bound(), ElementsAre(2));
}

TEST_F(MergeTest, LowestLaneWinsATie) {
  EXPECT_EQ(Epoch({At(7)}, {At(7)}).outcome.improving_lane, 0);
}

TEST_F(MergeTest, ComparesLevelsInOrderAndInTheirOwnSense) {
  ModelBuilder builder;
  builder.Maximize(builder.Value(builder.Integer("a", 0, 9)));
  builder.Minimize(builder.Value(builder.Integer("b", 0, 9)));
  model = std::move(builder).Build();
  const auto solution = [&](int64_t a, int64_t b) {
    v1::Solution values;
    values.add_integers(a);
    values.add_integers(b);
    EXPECT_TRUE(CheckOffer(model, values).ok());
    return values;
  };
  Epoch({solution(4, 0), {9, 0}}, {solution(5, 8), {5, -INFINITY}});
  EXPECT_THAT(state.incumbent().objective(), ElementsAre(5, 8));
  EXPECT_THAT(state.bound(), ElementsAre(5, -INFINITY));
  EXPECT_FALSE(state.proved());
  EXPECT_TRUE(Epoch({.bound = {4, 0}}, {}).rejection);
  Epoch({solution(5, 3)}, {.bound = {5, 3}});
  EXPECT_TRUE(state.proved());
}

TEST_F(MergeTest, ExhaustionProvesOptimalityOrInfeasibility) {
  Epoch({}, {.bound = {3}, .exhausted = true});
  EXPECT_TRUE(state.proved() && !state.incumbent().found());
  EXPECT_THAT(state.bound(), IsEmpty());

  state = InitialMergeState(2);
  Epoch({At(9)}, {.solution = At(7), .exhausted = true});
  EXPECT_TRUE(state.proved());
  EXPECT_THAT(state.bound(), ElementsAre(7));
}

TEST_F(MergeTest, ALaneMayProveOnlyWhatItKnows) {
  Epoch({At(7)}, {});
  // Lane 1 reads that epoch in epoch 3. Before, its claim would mean that there is no solution.
  EXPECT_EQ(Epoch({}, {.exhausted = true}).rejection.value().lane, 1);
  Epoch({}, {});
  EXPECT_FALSE(Epoch({}, {.exhausted = true}).rejection);
  EXPECT_TRUE(state.proved());
}

TEST_F(MergeTest, AnySolutionSolvesAModelWithNoObjective) {
  model.clear_objectives();
  Epoch({}, {});
  EXPECT_FALSE(state.proved());
  v1::Solution solution = At(7);
  solution.clear_objective();
  Epoch({}, {solution});
  EXPECT_TRUE(state.proved() && state.incumbent().found());
}

TEST_F(MergeTest, RejectsWhatCannotBeTrue) {
  v1::Solution lie = At(9);
  lie.set_objective(0, 1);
  EXPECT_THAT(Epoch({At(5)}, {lie}).rejection.value().reason, HasSubstr("checker"));
  EXPECT_THAT(Epoch({.bound = {6}}, {At(5)}).rejection.value().reason, HasSubstr("cuts off"));
  EXPECT_TRUE(Epoch({.bound = {NAN}}, {}).rejection);
  EXPECT_TRUE(Epoch({.bound = {1, 2}}, {}).rejection);
  EXPECT_TRUE(Epoch({v1::Solution()}, {}).rejection);
}

TEST_F(MergeTest, WithdrawsABoundThatALaterSolutionDisproves) {
  Epoch({At(9), {6}}, {});
  EXPECT_THAT(Epoch({}, {At(5)}).outcome.contradiction, HasSubstr("bound 6"));
  EXPECT_THAT(state.incumbent().objective(), ElementsAre(5));
  EXPECT_THAT(state.bound(), IsEmpty());
  EXPECT_FALSE(state.proved());
}

TEST_F(MergeTest, SharesAnOfferOnceInTheNextEpoch) {
  EXPECT_TRUE(Offer(At(5)).improved);
  const uint64_t fingerprint = state.fingerprint();
  EXPECT_FALSE(Offer(At(5)).improved);
  EXPECT_EQ(state.fingerprint(), fingerprint);
  EXPECT_THAT(Epoch({At(9), {2}}, {}).outcome.shared.incumbent().objective(), ElementsAre(5));
  EXPECT_FALSE(Epoch({}, {}).outcome.shared.has_incumbent());
  Offer(At(2));
  EXPECT_TRUE(state.proved());
}

TEST_F(MergeTest, FingerprintDependsOnEveryReportAndItsPlace) {
  std::set<uint64_t> fingerprints;
  for (const auto& [first, second] : {std::pair{"a", "b"}, {"b", "a"}, {"a", "c"}, {"a", "b"}}) {
    state = InitialMergeState(2);
    Epoch({.exchange = first}, {.exchange = second});
    Epoch({}, {});
    fingerprints.insert(state.fingerprint());
  }
  EXPECT_EQ(fingerprints.size(), 3);
}

TEST_F(MergeTest, LanesTakeTurnsWhenTheirPayloadsDoNotAllFit) {
  const Says large = {.exchange = std::string(MostExchangeBytes(2) / 2 + 1, 'x')};
  std::vector<int> senders;
  for (int epoch = 1; epoch <= 3; ++epoch) {
    const v1::SharedState shared = Epoch(large, large).outcome.shared;
    for (const auto& exchange : shared.exchanges()) senders.push_back(exchange.lane());
  }
  EXPECT_THAT(senders, ElementsAre(1, 0, 1));
  EXPECT_EQ(Epoch({.exchange = "a"}, large).outcome.shared.exchanges_size(), 2);
}

}  // namespace
}  // namespace takt

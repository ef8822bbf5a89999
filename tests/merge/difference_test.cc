#include "solver/portfolio/merge/difference.h"

#include <gtest/gtest.h>

#include <algorithm>

#include "solver/base/random.h"

namespace takt {
namespace {

constexpr int kIntervals = 300;

v1::Solution RandomSolution(Random& random) {
  v1::Solution solution;
  solution.add_objective(random.Fraction());
  solution.add_states()->add_segments()->set_end(random.Between(1, 9));
  for (int i = 0; i < 20; ++i) solution.add_integers(random.Between(-1000, 1000));
  for (int i = 0; i < 3; ++i) solution.add_sequences();
  for (int i = 0; i < kIntervals; ++i) {
    solution.add_present(random.Chance(0.9));
    solution.add_starts(random.Between(-9, 100000));
    solution.add_ends(solution.starts(i) + random.Between(0, 99));
    if (solution.present(i)) solution.mutable_sequences(random.Below(3))->add_intervals(i);
  }
  return solution;
}

void Change(v1::Solution& solution, Random& random) {
  const int at = random.Below(kIntervals);
  auto& order = *solution.mutable_sequences(random.Below(3))->mutable_intervals();
  switch (random.Below(6)) {
    case 0:
      return solution.set_integers(at % 20, random.Pick<int64_t>({INT64_MIN, INT64_MAX, 0}));
    case 1:
      return solution.set_present(at, !solution.present(at));
    case 2:
      return solution.set_ends(at, random.Pick<int64_t>({INT64_MIN, INT64_MAX, 7}));
    case 3:
      return order.Add(at);
    case 4:
      std::rotate(order.begin(), order.begin() + at % order.size(), order.end());
      return;
    default:
      for (int i = at; i < kIntervals; ++i) solution.set_starts(i, solution.starts(i) - 5);
  }
}

TEST(Difference, GivesTheSameBytesBack) {
  Random random(1);
  for (int trial = 0; trial < 300; ++trial) {
    const v1::Solution base = RandomSolution(random);
    v1::Solution solution = base;
    for (int changes = trial % 12; changes > 0; --changes) Change(solution, random);
    const std::optional<v1::SolutionDifference> difference = DifferenceOf(solution, base);
    ASSERT_TRUE(difference);
    EXPECT_LT(difference->ByteSizeLong(), solution.ByteSizeLong() / 3);
    EXPECT_EQ(ApplyDifference(*difference, base).value().SerializeAsString(),
              solution.SerializeAsString());
  }
}

TEST(Difference, IsNotMadeWhereItDoesNotPayOrFit) {
  Random random(2);
  const v1::Solution base = RandomSolution(random);
  v1::Solution zeros = base;
  std::ranges::fill(*zeros.mutable_starts(), 0);
  std::ranges::fill(*zeros.mutable_ends(), 0);
  zeros.mutable_present()->Resize(0, false);
  zeros.mutable_present()->Resize(kIntervals, false);
  for (v1::Solution::Sequence& sequence : *zeros.mutable_sequences()) sequence.Clear();
  v1::Solution shorter = base;
  shorter.mutable_ends()->RemoveLast();
  v1::Solution stranger = base;
  stranger.mutable_sequences(0)->add_intervals(kIntervals);
  for (const v1::Solution& solution : {zeros, shorter, stranger, v1::Solution()})
    EXPECT_FALSE(DifferenceOf(solution, base));
}

TEST(Difference, RefusesErrorsThatDoNotFitTheBase) {
  Random random(3);
  const v1::Solution base = RandomSolution(random);
  v1::Solution solution = base;
  for (int changes = 0; changes < 30; ++changes) Change(solution, random);
  const v1::SolutionDifference good = DifferenceOf(solution, base).value();
  for (int at = 0; at < good.errors_size(); ++at) {
    v1::SolutionDifference bad = good;
    bad.set_errors(at, random.Pick<int64_t>({INT64_MIN, INT64_MAX, -1000}));
    if (const std::optional<v1::Solution> other = ApplyDifference(bad, base)) {
      EXPECT_EQ(other->starts_size(), kIntervals);
    }
    bad = good;
    bad.mutable_errors()->Truncate(at);
    EXPECT_FALSE(ApplyDifference(bad, base));
  }
  v1::SolutionDifference longer = good;
  longer.add_errors(1);
  EXPECT_FALSE(ApplyDifference(longer, base));
}

}  // namespace
}  // namespace takt

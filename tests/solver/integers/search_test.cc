// The strategies on random integer models, against brute force and against a plain search.

#include <gtest/gtest.h>

#include "tests/solver/harness/seeds.h"
#include "tests/solver/harness/verdicts.h"
#include "tests/support/brute_force.h"
#include "tests/support/random_globals.h"

namespace takt {
namespace {

using Kind = v1::SearchParameters;
using Optimum = std::optional<v1::Solution>;

constexpr IntegerModelOptions kMedium = {.variables = 16, .constraints = 10};

TEST(IntegerSearch, TinyModelsAgreeWithBruteForce) {
  for (const uint64_t seed : Seeds(600)) {
    const v1::Model model = RandomIntegerModel(seed, {.variables = 4});
    const BruteForceResult truth = BruteForce(model);
    ASSERT_TRUE(truth.complete);
    LocalJob job = {Parameters(seed, 2)};
    job.parameters.set_no_presolve(seed % 4 == 0);
    ASSERT_EQ(JudgeJob(model, truth.best, job) + JudgeAudited(model, truth.best, seed), "")
        << "seed " << seed << ": " << model.ShortDebugString();
  }
}

}  // namespace
}  // namespace takt

// The inputs that the fuzzers start from, and those with which they once found a fault.

#include <gtest/gtest.h>

#include <filesystem>

#include "client/formats/file_io.h"
#include "tests/fuzz/targets/targets.h"

namespace takt {
namespace {

TEST(FuzzTargets, AcceptTheirSeedsAndSurviveTheirFindings) {
  for (const std::string& target : FuzzTargets()) {
    int seeds = 0;
    const std::filesystem::path folder = std::filesystem::path(TAKT_FUZZ_INPUTS) / target;
    for (const auto& entry : std::filesystem::directory_iterator(folder)) {
      const absl::StatusOr<bool> accepted = RunFuzzTarget(target, ReadBytes(entry.path()));
      EXPECT_TRUE(accepted.ok()) << entry.path() << ": " << accepted.status();
      if (!entry.path().filename().string().starts_with("seed")) continue;
      ++seeds;
      EXPECT_TRUE(accepted.value_or(false)) << entry.path();
    }
    EXPECT_GT(seeds, 0) << target;
  }
}

}  // namespace
}  // namespace takt

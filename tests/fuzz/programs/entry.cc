// libFuzzer's entry point. TAKT_FUZZ_TARGET names the target.

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <iostream>

#include "tests/fuzz/targets/targets.h"

namespace {

std::string ChosenTarget() {
  const char* name = std::getenv("TAKT_FUZZ_TARGET");
  if (name != nullptr && std::ranges::count(takt::FuzzTargets(), name) > 0) return name;
  std::cerr << "takt-fuzz: TAKT_FUZZ_TARGET names no target\n";
  std::_Exit(2);
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  static const std::string kTarget = ChosenTarget();
  const absl::StatusOr<bool> outcome = takt::RunFuzzTarget(kTarget, {data, data + size});
  if (outcome.ok()) return 0;
  std::cerr << "FAULT: " << outcome.status().message() << '\n';
  std::abort();
}

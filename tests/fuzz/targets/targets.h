// What the fuzzers run. There is a target for each file format, and two more:
//
//   any     a file whose format must be recognised, perhaps gzipped or in UTF-16
//   result  a result file, as a solution and as a starting point
//
// `pb` hands its bytes straight to the model validator. A model that any target accepts must also
// survive presolve, the search for warnings, and being written as .cpo and read back.

#ifndef TAKT_TESTS_FUZZ_TARGETS_TARGETS_H_
#define TAKT_TESTS_FUZZ_TARGETS_TARGETS_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"

namespace takt {

std::vector<std::string> FuzzTargets();

// Whether the input was accepted. An error says what Takt did wrong with it.
absl::StatusOr<bool> RunFuzzTarget(const std::string& target, const std::string& bytes);

}  // namespace takt

#endif  // TAKT_TESTS_FUZZ_TARGETS_TARGETS_H_

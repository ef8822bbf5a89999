// FlatZinc, for a caller that must answer in its terms. docs/minizinc.md describes what is read.

#ifndef TAKT_CLIENT_FORMATS_FLATZINC_H_
#define TAKT_CLIENT_FORMATS_FLATZINC_H_

#include <cstdint>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "client/formats/formats.h"
#include "client/formats/fzn_document.h"
#include "takt/v1/solution.pb.h"

namespace takt {

struct FlatZincOptions {
  bool free_search = false;
  // Without an objective: set the parameters to list the solutions that differ in their output.
  bool enumerate = false;
};

struct FlatZincFile {
  // Where a solution has the value of a variable.
  struct Source {
    enum class Kind : uint8_t { kNone, kInteger, kStart, kKpi };
    Kind kind = Kind::kNone;
    int index = 0;
  };

  ModelFile file;
  std::vector<FznOutput> outputs;
  std::vector<Source> sources;  // By variable; set for those of the outputs.
};

// Fails as ReadModelAndSettings does.
absl::StatusOr<FlatZincFile> ReadFlatZincFile(const std::string& path,
                                              const FlatZincOptions& options);

// The lines that FlatZinc prescribes for a solution, with the dashes that end it.
absl::StatusOr<std::string> FlatZincSolution(const FlatZincFile& file,
                                             const v1::Solution& solution);

}  // namespace takt

#endif  // TAKT_CLIENT_FORMATS_FLATZINC_H_

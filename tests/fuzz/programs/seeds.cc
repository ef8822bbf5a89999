// Writes random models over the whole language, for the fuzzers to start from.
//
// usage: takt-fuzz-seeds FOLDER

#include <filesystem>
#include <iostream>

#include "client/formats/formats.h"
#include "tests/support/random_model.h"

int main(int argc, char** argv) {
  if (argc != 2) {
    std::cerr << "usage: takt-fuzz-seeds FOLDER\n";
    return 2;
  }
  for (const std::string format : {"cpo", "json", "pb"}) {
    const std::filesystem::path folder = std::filesystem::path(argv[1]) / format;
    std::filesystem::create_directories(folder);
    for (int seed = 1; seed <= 300; ++seed) {
      const absl::Status status = takt::WriteModelFile(
          takt::RandomModel(seed), folder / (std::to_string(seed) + "." + format));
      // Some models have no form in .cpo.
      if (status.ok() || format == "cpo") continue;
      std::cerr << status.message() << '\n';
      return 1;
    }
  }
  return 0;
}

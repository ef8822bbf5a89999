// An instance of staff allocation (Knop, 2019), as its JSON file gives it, with every reference
// checked.

#ifndef TAKT_CLIENT_FORMATS_STAFF_DATA_H_
#define TAKT_CLIENT_FORMATS_STAFF_DATA_H_

#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "client/formats/line_reader.h"

namespace takt::staff {

struct Skill {
  // How a worker's value limits the value that is asked for.
  enum class Limit : uint8_t { kNone, kAtLeast, kAtMost };
  std::string name;
  Limit limit = Limit::kNone;
  std::optional<double> value = {};
};

struct Worker {
  bool Has(const Skill& wanted) const;

  std::string name;
  std::vector<int> periods = {};  // Ascending, as are those of a demand.
  std::vector<Skill> skills = {};
  std::vector<int> barred_clients = {};
};

struct Demand {
  int line = 0;
  int client = 0;
  std::vector<int> periods = {};
  std::vector<std::vector<Skill>> positions = {};  // What each needs.
  std::vector<Skill> team_skills = {};
  std::vector<std::vector<int>> machines = {};  // For each need, those that meet it.
  std::vector<int> locations = {};
};

struct Requirement {
  int worker;
  int64_t min;
  int64_t max;
};

struct Data {
  int periods = 0;
  std::vector<std::string> clients, machines, locations;
  std::vector<Worker> workers;
  std::vector<Demand> demands;
  std::vector<std::pair<int, int>> feuds;  // Workers who cannot share a team.
  std::vector<Requirement> requirements;
  std::vector<std::string> warnings;
};

// Throws a FormatError.
Data ReadData(SourceText source);

}  // namespace takt::staff

#endif  // TAKT_CLIENT_FORMATS_STAFF_DATA_H_

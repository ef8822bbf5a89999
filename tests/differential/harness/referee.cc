#include "tests/differential/harness/referee.h"

#include <fcntl.h>
#include <spawn.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cinttypes>
#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <regex>
#include <sstream>
#include <stdexcept>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "solver/base/limits.h"

namespace takt {
namespace {

namespace fs = std::filesystem;
using Status = RefereeAnswer::Status;

// Setting a parameter prints a line, which marks the end of each model's output.
constexpr char kMarkCommand[] = "set LogPeriod 1234\n";
constexpr char kMark[] = "New value for parameter LogPeriod";

constexpr char kParameters[] =
    "Workers = 1; TimeLimit = 2; LogVerbosity = Quiet; WarningLevel = 0; "
    "OptimalityTolerance = 1e-7; RelativeOptimalityTolerance = 0; ";

// Returns all that it printed, however it ended.
std::string Run(const std::string& program, const fs::path& folder, size_t models) {
  std::string commands = folder / "commands";
  std::string program_name = program;
  std::string flag = "-f";
  const fs::path output = folder / "output";
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addopen(&actions, 0, "/dev/null", O_RDONLY, 0);
  posix_spawn_file_actions_addopen(&actions, 1, output.c_str(), O_WRONLY | O_CREAT | O_TRUNC, 0600);
  posix_spawn_file_actions_adddup2(&actions, 1, 2);
  const std::array<char*, 4> arguments = {program_name.data(), flag.data(), commands.data(),
                                          nullptr};
  pid_t child = 0;
  const int error =
      posix_spawn(&child, program.c_str(), &actions, nullptr, arguments.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  if (error != 0) throw std::runtime_error("cannot start " + program);
  // Some propagations ignore the time limit.
  const rlimit seconds = {10 + models / 10, 10 + models / 10};
  prlimit(child, RLIMIT_CPU, &seconds, nullptr);
  waitpid(child, nullptr, 0);
  return (std::ostringstream() << std::ifstream(output).rdbuf()).str();
}

// A value near a limit is printed as `intervalmax-4`.
std::string WithLimitsAsNumbers(const std::string& log) {
  static const std::regex kLimit("int(erval)?(max|min)([-+][0-9]+)?");
  std::string plain;
  auto rest = log.begin();
  for (std::smatch match; std::regex_search(rest, log.end(), match, kLimit);
       rest = match[0].second) {
    const int64_t limit = match[1].matched ? kIntervalMax : kIntegerMax;
    const int64_t offset = match[3].matched ? std::stoll(match[3]) : 0;
    absl::StrAppend(&plain, match.prefix().str(), (match[2] == "max" ? limit : -limit) + offset);
  }
  return plain.append(rest, log.end());
}

RefereeAnswer Parse(const std::string& log) {
  RefereeAnswer answer;
  answer.log = log;
  const auto says = [&](const char* text) { return absl::StrContains(log, text); };
  answer.status = says("Error")                                               ? Status::kRefused
                  : says("Infeasible problem")                                ? Status::kInfeasible
                  : says("Optimal solution found") || says("Solution found.") ? Status::kOptimal
                                                                              : Status::kUndecided;
  const std::string plain = WithLimitsAsNumbers(log);
  bool objective_follows = false;
  for (const absl::string_view view : absl::StrSplit(plain, '\n')) {
    const std::string line(view);
    const size_t equals = line.find(" = ");
    const std::string name = line.substr(0, equals);
    const char* value = equals == std::string::npos ? "" : line.c_str() + equals + 3;
    int64_t first = 0;
    int64_t second = 0;
    if (objective_follows) {
      for (const absl::string_view level : absl::StrSplit(line, ';')) {
        answer.objective.push_back(std::strtod(std::string(level).c_str(), nullptr));
      }
    } else if (std::sscanf(value, "intervalVar(start=%" SCNd64 ", end=%" SCNd64, &first, &second) ==
               2) {
      answer.intervals[name] = {true, first, second};
    } else if (absl::StartsWith(value, "intervalVar(absent")) {
      answer.intervals[name] = {};
    } else if (std::sscanf(value, "intVar(%" SCNd64, &first) == 1) {
      answer.integers[name] = first;
    }
    objective_follows = line.starts_with("// Objective");
  }
  return answer;
}

}  // namespace

std::optional<Referee> Referee::Find() {
  if (const char* given = std::getenv("TAKT_CPOPTIMIZER")) return Referee(given);
  const char* path = std::getenv("PATH");
  for (const absl::string_view folder : absl::StrSplit(path != nullptr ? path : "", ':')) {
    const std::string program = absl::StrCat(folder, "/cpoptimizer");
    if (access(program.c_str(), X_OK) == 0) return Referee(program);
  }
  return std::nullopt;
}

std::vector<RefereeAnswer> Referee::Solve(const std::vector<std::string>& models,
                                          const std::string& settings) const {
  std::string pattern = fs::temp_directory_path() / "takt-referee-XXXXXX";
  if (mkdtemp(pattern.data()) == nullptr) throw std::runtime_error("cannot make " + pattern);
  const fs::path folder = pattern;
  const auto file = [&](size_t i) { return (folder / absl::StrCat(i, ".cpo")).string(); };
  for (size_t i = 0; i < models.size(); ++i) {
    std::ofstream(file(i)) << models[i] << "\nparameters { " << kParameters << settings << " }\n";
  }
  // After a crash, a new process takes the models that are left.
  std::vector<RefereeAnswer> answers;
  while (answers.size() < models.size()) {
    std::string commands;
    for (size_t i = answers.size(); i < models.size(); ++i) {
      absl::StrAppend(&commands, "read ", file(i), "\noptimize\ndisplay solution\n", kMarkCommand);
    }
    std::ofstream(folder / "commands") << commands;
    const std::vector<std::string> logs =
        absl::StrSplit(Run(program_, folder, models.size() - answers.size()), kMark);
    for (size_t i = 0; i + 1 < logs.size(); ++i) answers.push_back(Parse(logs[i]));
    if (answers.size() < models.size()) answers.emplace_back().log = logs.back();
  }
  fs::remove_all(folder);
  return answers;
}

}  // namespace takt

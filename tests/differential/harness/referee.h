// Asks CP Optimizer's interactive program about .cpo models, many in one process.

#ifndef TAKT_TESTS_DIFFERENTIAL_HARNESS_REFEREE_H_
#define TAKT_TESTS_DIFFERENTIAL_HARNESS_REFEREE_H_

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace takt {

struct RefereeAnswer {
  enum class Status {
    kOptimal,  // Also any solution of a model with no objective.
    kInfeasible,
    kUndecided,  // It ran out of time.
    kRefused,
    kCrashed,
  };
  struct Interval {
    bool present = false;
    int64_t start = 0;
    int64_t end = 0;
  };

  Status status = Status::kCrashed;
  std::vector<double> objective;  // With six significant digits.
  std::map<std::string, Interval> intervals;
  std::map<std::string, int64_t> integers;
  std::string log;
};

class Referee {
 public:
  // The program that TAKT_CPOPTIMIZER names, or `cpoptimizer` on the PATH.
  static std::optional<Referee> Find();

  // `settings` go into the parameters of each model, as in "Presolve = Off;".
  std::vector<RefereeAnswer> Solve(const std::vector<std::string>& models,
                                   const std::string& settings = "") const;

 private:
  explicit Referee(std::string program) : program_(std::move(program)) {}

  std::string program_;
};

}  // namespace takt

#endif  // TAKT_TESTS_DIFFERENTIAL_HARNESS_REFEREE_H_

// The scheduling structure of a FlatZinc document, lifted to intervals.
//
// Resources come from the cumulative and disjunctive constraints, and from the two ways in which
// modellers write those by hand. Each constraint that a resource says exactly is marked as done.

#ifndef TAKT_CLIENT_FORMATS_FZN_TASKS_H_
#define TAKT_CLIENT_FORMATS_FZN_TASKS_H_

#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "client/formats/fzn_translation.h"

namespace takt {

struct FznResource {
  enum class Kind : uint8_t {
    kCumulative,
    kDisjunctive,  // A task of duration 0 may lie anywhere.
    kStrict,       // It may not lie inside another.
  };
  struct Task {
    FznAtom start;
    FznAtom duration;
    FznAtom height = {1};
    FznAtom presence = {1};
    IntervalRef interval = {};  // Set by LiftTasks, unless the task is surely absent.
  };
  // The capacity during start <= t < end.
  struct Limit {
    int64_t start, end, capacity;
  };

  Kind kind = Kind::kCumulative;
  int constraint = 0;  // The first that it stands for.
  std::string name = {};
  std::vector<Task> tasks = {};
  FznAtom capacity = {1};  // At all times, unless there are limits.
  std::vector<Limit> limits = {};
};

// Whether an interval can take every start and duration that the task's declared bounds allow. A
// side with no bound ends where times do.
bool FitsInTime(const FznTranslation& translation, const FznResource::Task& task);

// The sum of weight times variable is at most `most`.
struct FznInequality {
  std::vector<std::pair<int, int64_t>> terms;  // In order of variable.
  int64_t most = 0;
};

// What the finders ask of a document. All answers hold in every solution.
class FznFacts {
 public:
  explicit FznFacts(const FznTranslation& translation);

  // The constraint that the variable is the result or the full reification of, or -1.
  int SourceOf(int variable) const { return sources_[variable]; }
  // The inequality that a constraint requires or reifies.
  std::optional<FznInequality> InequalityOf(int constraint) const;
  // Of a constraint that requires one of two inequalities.
  std::optional<std::pair<FznInequality, FznInequality>> AlternativesOf(int constraint) const;

 private:
  const FznTranslation& translation_;
  std::vector<int> sources_;
};

// fzn_machines.cc: sets of tasks that "a ends before b, or b before a" keeps apart in pairs.
void FindMachines(FznTranslation& translation, const FznFacts& facts,
                  std::vector<FznResource>& resources);

// fzn_time_slots.cc: limits, one for each time, on the sum of the tasks that are running.
void FindTimeSlots(FznTranslation& translation, const FznFacts& facts,
                   std::vector<FznResource>& resources);

// Finds all resources, and makes the intervals of their tasks.
std::vector<FznResource> LiftTasks(FznTranslation& translation);

// A variable that is only ever compared with the times of tasks, such as a makespan, becomes an
// interval of length 0. `defined` is what ChooseDefinitions returned.
void LiftTimes(FznTranslation& translation, const std::vector<int>& defined);

// Once every variable has its term.
void AddResource(FznTranslation& translation, const FznResource& resource);

}  // namespace takt

#endif  // TAKT_CLIENT_FORMATS_FZN_TASKS_H_

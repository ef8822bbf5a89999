// Tests a propagator on seeded random cases against its definition.
//
// A case is a few variables with small domains. All their values are enumerated with no
// propagator, and kept if the definition holds. With the propagators, the same solutions must come
// out, and on the way, and in random dives, an Auditor checks each explanation against all of them.

#ifndef TAKT_TESTS_SOLVER_PROPAGATORS_TRIAL_H_
#define TAKT_TESTS_SOLVER_PROPAGATORS_TRIAL_H_

#include <functional>
#include <string>
#include <vector>

#include "solver/base/random.h"
#include "solver/engine/engine.h"
#include "solver/propagators/task.h"

namespace takt {

class Case {
 public:
  Case(Engine& built, uint64_t seed, bool with_propagators)
      : engine(built),
        domains(built.domains()),
        random(seed),
        with_propagators_(with_propagators) {}

  // A variable with up to `width` + 1 values, from somewhere in [low, high].
  Term Variable(Value low, Value high, Value width, Lit presence = kTrue);
  // Sometimes optional, of variable length, or of length zero.
  Task AnyTask(Value horizon);

  template <typename P, typename... Args>
  void Add(Args&&... args) {
    if (with_propagators_) engine.Add<P>(std::forward<Args>(args)...);
  }

  Engine& engine;
  Domains& domains;
  Random random;

 private:
  bool with_propagators_;
};

// Reads the fixed variables of the engine that the case was built in.
using Definition = std::function<bool()>;

struct TrialResult {
  std::string fault;
  int64_t inferences = 0;
};

// A `redundant` rule may let through what the definition forbids.
TrialResult RunTrials(int cases, const std::function<Definition(Case&)>& build,
                      bool redundant = false);

// Also fails if the rule infers next to nothing.
void ExpectSound(int cases, const std::function<Definition(Case&)>& build, bool redundant = false);

}  // namespace takt

#endif  // TAKT_TESTS_SOLVER_PROPAGATORS_TRIAL_H_

#include "tests/solver/propagators/trial.h"

#include <gtest/gtest.h>

#include <algorithm>

#include "solver/propagators/linear.h"
#include "tests/solver/harness/auditor.h"
#include "tests/solver/harness/seeds.h"

namespace takt {
namespace {

constexpr int kDives = 10;

// Presences come before their variables, so an absent one is never split, and has one solution.
std::vector<FullSolution> Solutions(Engine& engine, const Definition& definition) {
  std::vector<FullSolution> solutions;
  const Domains& domains = engine.domains();
  Enumerate(engine, [&] {
    if (!definition()) return true;
    FullSolution& solution = solutions.emplace_back(ReadFullSolution(domains));
    for (int index = 0; index < std::ssize(solution); ++index) {
      if (domains.IsAbsent(VarId{index})) solution[index] = 0;
    }
    return true;
  });
  std::ranges::sort(solutions);
  return solutions;
}

void Dive(Engine& engine, Random& random) {
  const Domains& domains = engine.domains();
  for (int step = 0; step < 12 && engine.Propagate() == Engine::Outcome::kFixedPoint; ++step) {
    const VarId var = {random.Below(2 * domains.variables())};
    if (domains.IsFixed(var) || domains.IsAbsent(var)) continue;
    engine.Decide({var, random.Between(domains.Min(var) + 1, domains.Max(var))});
  }
  engine.Backtrack(0);
}

}  // namespace

Term Case::Variable(Value low, Value high, Value width, Lit presence) {
  const Value min = random.Between(low, high);
  return {domains.NewVar(min, min + random.Between(0, width), presence)};
}

Task Case::AnyTask(Value horizon) {
  Task task;
  if (random.Chance(0.25)) task.presence = domains.NewBool();
  task.start = Variable(-1, horizon, 5, task.presence);
  const Value shortest = random.Chance(0.15) ? 0 : random.Between(1, 4);
  if (random.Chance(0.8))
    return {task.start, task.start + shortest, Term::Constant(shortest), task.presence};
  task.length = {domains.NewVar(shortest, shortest + 1, task.presence)};
  task.end = {domains.NewVar(domains.Min(task.start), domains.Max(task.start) + 5, task.presence)};
  const std::vector<Weighted> terms = {{task.start.var}, {task.length.var}, {-task.end.var}};
  const std::vector<Weighted> negated = {{-task.start.var}, {-task.length.var}, {task.end.var}};
  engine.Add<Linear>(terms, 0, task.presence, domains);
  engine.Add<Linear>(negated, 0, task.presence, domains);
  return task;
}

TrialResult RunTrials(int cases, const std::function<Definition(Case&)>& build, bool redundant) {
  TrialResult result;
  for (const uint64_t seed : Seeds(cases)) {
    Work work;
    Work twin_work;
    Engine bare(work);
    Engine engine(work);
    Engine twin(twin_work);
    Case bare_case(bare, seed, false);
    Case full_case(engine, seed, true);
    Case twin_case(twin, seed, true);
    const std::vector<FullSolution> truth = Solutions(bare, build(bare_case));
    const Definition definition = build(full_case);
    const Definition twin_definition = build(twin_case);

    // A sample keeps the cost linear. Comparing the solutions below covers the rest.
    std::vector<FullSolution> sample = truth;
    full_case.random.Shuffle(sample);
    sample.resize(std::min<size_t>(sample.size(), 200));
    {
      Auditor auditor(engine, twin, std::move(sample), twin_definition);
      for (int dive = 0; dive < kDives; ++dive) Dive(engine, full_case.random);
      result.inferences += auditor.replays();
      result.fault = auditor.fault();
    }
    if (result.fault.empty() &&
        Solutions(
            engine, redundant ? definition : [] { return true; }) != truth) {
      result.fault = "the solutions differ from the definition's";
    }
    if (!result.fault.empty()) return {"seed " + std::to_string(seed) + ": " + result.fault};
  }
  return result;
}

void ExpectSound(int cases, const std::function<Definition(Case&)>& build, bool redundant) {
  const TrialResult result = RunTrials(cases, build, redundant);
  EXPECT_EQ(result.fault, "");
  EXPECT_GT(result.inferences, 100);
}

}  // namespace takt

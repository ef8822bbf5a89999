#include "tests/solver/harness/auditor.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace takt {
namespace {

// A replay that propagation does not settle searches for this long.
constexpr int64_t kTicksPerReplay = 2'000'000;

std::string Text(Lit lit) {
  const std::string name = "x" + std::to_string(lit.var.variable());
  return lit.var.negated() ? name + "<=" + std::to_string(-lit.value)
                           : name + ">=" + std::to_string(lit.value);
}

}  // namespace

FullSolution ReadFullSolution(const Domains& domains) {
  FullSolution solution;
  for (int index = 0; index < 2 * domains.variables(); ++index) {
    solution.push_back(domains.Min(VarId{index}));
  }
  return solution;
}

bool Enumerate(Engine& engine, const std::function<bool()>& visit) {
  if (engine.Propagate() != Engine::Outcome::kFixedPoint) return true;
  const Domains& domains = engine.domains();
  for (int variable = 0; variable < domains.variables(); ++variable) {
    const VarId var = VarId::OfVariable(variable);
    if (domains.IsFixed(var) || domains.IsAbsent(var)) continue;
    const Lit low = Term{var}.AtMost(std::midpoint(domains.Min(var), domains.Max(var)));
    const int level = engine.level();
    return std::ranges::all_of(std::initializer_list<Lit>{low, ~low}, [&](Lit side) {
      engine.Decide(side);
      const bool goes_on = Enumerate(engine, visit);
      engine.Backtrack(level);
      return goes_on;
    });
  }
  return visit();
}

Auditor::Auditor(Engine& engine, Engine& twin, std::vector<FullSolution> solutions,
                 std::function<bool()> is_solution)
    : engine_(engine),
      twin_(twin),
      solutions_(std::move(solutions)),
      is_solution_(std::move(is_solution)) {
  engine.domains().set_observer(this);
}

Auditor::~Auditor() { engine_.domains().set_observer(nullptr); }

bool Auditor::Holds(const FullSolution& solution, Lit lit) const {
  const Lit presence = engine_.domains().Presence(lit.var);
  return solution[presence.var.index] < presence.value || solution[lit.var.index] >= lit.value;
}

bool Auditor::HasCounterexample(std::span<const Lit> causes, Lit lit) {
  ++replays_;
  const Domains& domains = engine_.domains();
  const Past root = Past(domains, domains.trail_size()).Root();
  for (int index = 0; index < 2 * domains.variables(); ++index) {
    twin_.AddFact(root.MinLit({VarId{index}}));
  }
  twin_.work().Allow(kTicksPerReplay);
  if (twin_.Propagate() != Engine::Outcome::kFixedPoint) return false;
  twin_.Decide(kTrue);
  const auto assume = [this](Lit assumed) { return twin_.Assume(assumed); };
  const bool found = assume(domains.Presence(lit.var)) && assume(~lit) &&
                     std::ranges::all_of(causes, assume) &&
                     !Enumerate(twin_, [this] { return !is_solution_(); });
  twin_.Backtrack(0);
  return found;
}

void Auditor::OnInference(Lit lit, Reason reason) {
  if (reason.source == Reason::kDecision || !fault_.empty()) return;
  const Domains& domains = engine_.domains();
  // The analysis may ask for any bound between the old one and the new.
  for (const Value value : {lit.value, domains.Min(lit.var) + 1}) {
    const Lit asked = {lit.var, value};
    std::vector<Lit> causes;
    engine_.Explain(asked, reason, domains.trail_size(), causes);
    const auto cuts_off = [&](const FullSolution& solution) {
      const auto holds = [&](Lit cause) { return Holds(solution, cause); };
      return std::ranges::all_of(causes, holds) && !holds(asked);
    };
    if (!std::ranges::all_of(causes, [&](Lit cause) { return domains.IsTrue(cause); })) {
      return Report("a cause is not true", causes, asked, reason);
    }
    if (std::ranges::any_of(solutions_, cuts_off)) {
      return Report("it cuts off a known solution", causes, asked, reason);
    }
    if (reason.source != Reason::kClause && HasCounterexample(causes, asked)) {
      return Report("the causes do not imply it", causes, asked, reason);
    }
    if (value == domains.Min(lit.var) + 1) break;
  }
}

void Auditor::OnLearned(const LearnedClause& clause) {
  std::vector<Lit> nogood;
  for (const Lit lit : clause.lits) nogood.push_back(~lit);
  for (const FullSolution& solution : solutions_) {
    if (std::ranges::all_of(nogood, [&](Lit lit) { return Holds(solution, lit); })) {
      Report("a learned clause cuts off a known solution", nogood, kFalse, {Reason::kClause});
    }
  }
}

void Auditor::Report(const std::string& what, std::span<const Lit> causes, Lit lit, Reason reason) {
  if (!fault_.empty()) return;
  for (const Lit cause : causes) fault_ += Text(cause) + " ";
  fault_ += "=> " + Text(lit) + ", from source " + std::to_string(reason.source) + ": " + what;
}

}  // namespace takt

// The conflict refiner, its repairs and propagation, against brute force.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <atomic>
#include <string>
#include <vector>

#include "client/formats/formats.h"
#include "solver/explain/analysis_lane.h"
#include "solver/explain/core_search.h"
#include "solver/explain/trial.h"
#include "solver/model/builder.h"
#include "solver/model/checker.h"
#include "solver/model/demands.h"
#include "solver/model/findings.h"
#include "solver/model/validator.h"
#include "tests/solver/harness/seeds.h"
#include "tests/support/brute_force.h"
#include "tests/support/random_model.h"

namespace takt {
namespace {

using D = v1::Demand;
using Search = v1::SearchParameters;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::UnorderedElementsAre;

const std::atomic<bool> kGoOn = false;

v1::Model Cpo(const std::string& text) { return ParseModel("m.cpo", text, "cpo").value().model; }

Search Asking(Search::Question question, bool bounds = true, bool repairs = true) {
  Search parameters;
  parameters.set_analysis(question);
  parameters.set_no_conflict_bounds(!bounds);
  parameters.set_no_repair(!repairs);
  return parameters;
}

// Up to the one that is complete. With `lose`, the lane is restored from each of its checkpoints.
std::vector<v1::LaneReport> Reports(const AnalysisTask& given, bool lose = false) {
  const auto task = std::make_shared<const AnalysisTask>(given);
  auto lane = std::make_unique<AnalysisLane>(task);
  std::vector<v1::LaneReport> reports;
  while (reports.size() < 5000 && (reports.empty() || !reports.back().analysis().complete())) {
    const StepResult step = lane->Step(kGoOn).value();
    reports.push_back(step.report);
    if (lose && step.checkpoint) lane = AnalysisLane::Restore(task, *step.checkpoint).value();
  }
  return reports;
}

v1::Conflict ConflictOf(const v1::Model& model, bool bounds = true, bool repairs = true) {
  const v1::LaneReport last = Reports({model, Asking(Search::CONFLICT, bounds, repairs)}).back();
  EXPECT_TRUE(last.exhausted());
  EXPECT_TRUE(FitsModel(model, last.analysis()));
  v1::Conflict conflict = last.analysis().conflict();
  PutIntoWords(model, conflict);
  return conflict;
}

std::vector<std::string> Members(const v1::Conflict& conflict) {
  std::vector<std::string> texts;
  for (const D& member : conflict.members()) texts.push_back(member.text());
  return texts;
}

std::vector<std::string> Repairs(const v1::Conflict& conflict) {
  std::vector<std::string> texts;
  for (const v1::Repair& repair : conflict.repairs()) {
    std::string& text = texts.emplace_back();
    for (const auto& change : repair.changes()) text += (text.empty() ? "" : " & ") + change.text();
  }
  return texts;
}

// Infeasible by itself, or because it must beat its own optimum.
std::optional<v1::Model> RandomInfeasible(uint64_t seed, uint32_t constructs = Constructs::kAll) {
  ModelBuilder b;
  b.model() = RandomModel(seed, {.constructs = constructs});
  const BruteForceResult truth = BruteForce(b.model());
  if (!truth.complete || (truth.best && b.model().objectives().empty())) return std::nullopt;
  if (truth.best) {
    const ExprRef level = {b.model().objectives(0).expression()};
    const ExprRef best = b.Float(truth.best->objective(0));
    b.Require(b.model().objectives(0).maximize() ? b.Apply(v1::Expression::LESS, {best, level})
                                                 : b.Apply(v1::Expression::LESS, {level, best}));
  }
  return std::move(b).Build();
}

// The whole model, less all that is not among `members` or is `left_out`. Submodel plays no part.
v1::Model KeepingOnly(const v1::Model& model, const v1::Conflict& conflict, int left_out) {
  Demands all = RulesOf(model);
  std::vector<ModelItem> variables;
  for (const ModelList list : {ModelList::kIntegers, ModelList::kIntervals}) {
    for (int i = 0; i < SizeOf(model, list); ++i) variables.push_back({list, i});
  }
  if (conflict.lists_bounds()) std::ranges::copy(BoundsOf(model, variables), back_inserter(all));
  v1::Repair rest;
  for (const D& demand : all) {
    bool kept = false;
    for (int i = 0; i < conflict.members_size(); ++i) {
      const D& member = conflict.members(i);
      kept |= i != left_out && member.kind() == demand.kind() && member.index() == demand.index();
    }
    if (!kept) *rest.add_changes()->mutable_demand() = demand;
  }
  v1::Model part = Repaired(model, rest);
  EXPECT_TRUE(ValidateModel(part).ok());
  return part;
}

Feasibility Decide(Inquiry&& inquiry) {
  while (inquiry.answer().verdict == Feasibility::kUnknown && inquiry.answer().ticks < 5e7) {
    inquiry.Run(inquiry.answer().ticks, kGoOn);
  }
  return inquiry.answer().verdict;
}

TEST(Refiner, RandomConflictsOfConstraintsAreMinimalByBruteForce) {
  int conflicts = 0;
  for (const uint64_t seed : Seeds(150)) {
    SCOPED_TRACE(seed);
    const std::optional<v1::Model> model = RandomInfeasible(seed);
    if (!model) continue;
    const v1::Conflict conflict = ConflictOf(*model, false, false);
    ASSERT_TRUE(conflict.minimal());
    if (conflict.lists_bounds()) continue;
    ++conflicts;
    EXPECT_FALSE(BruteForce(KeepingOnly(*model, conflict, -1)).best);
    for (int i = 0; i < conflict.members_size(); ++i) {
      const BruteForceResult without = BruteForce(KeepingOnly(*model, conflict, i));
      EXPECT_TRUE(without.best || !without.complete) << conflict.members(i).text();
    }
  }
  EXPECT_GT(conflicts, 50);
}

// Without its bounds a model is beyond brute force. A solution has passed the checker.
// Logarithms and powers of unbounded variables would take most of the time.
TEST(Refiner, RandomConflictsWithBoundsAreMinimal) {
  int members = 0;
  int confirmed = 0;
  for (const uint64_t seed : Seeds(60)) {
    SCOPED_TRACE(seed);
    const std::optional<v1::Model> model =
        RandomInfeasible(seed, Constructs::kAll & ~Constructs::kTranscendental);
    if (!model) continue;
    const v1::Conflict conflict = ConflictOf(*model, true, false);
    ASSERT_TRUE(conflict.lists_bounds());
    EXPECT_NE(Decide(FeasibilityTrial(KeepingOnly(*model, conflict, -1), {})),
              Feasibility::kFeasible);
    for (int i = 0; i < conflict.members_size(); ++i, ++members) {
      if (!conflict.members(i).needed()) continue;
      const Feasibility without = Decide(FeasibilityTrial(KeepingOnly(*model, conflict, i), {}));
      EXPECT_NE(without, Feasibility::kInfeasible) << conflict.members(i).text();
      confirmed += without == Feasibility::kFeasible ? 1 : 0;
    }
  }
  EXPECT_GT(members, 80);
  EXPECT_GT(confirmed, 0.95 * members);
}

TEST(Repairs, RandomOnesWorkAndNoSmallerAmountDoes) {
  int moves = 0;
  for (const uint64_t seed : Seeds(60)) {
    SCOPED_TRACE(seed);
    const std::optional<v1::Model> model = RandomInfeasible(seed);
    if (!model) continue;
    const v1::Conflict conflict = ConflictOf(*model, false);
    EXPECT_FALSE(conflict.repairs().empty());
    for (v1::Repair repair : conflict.repairs()) {
      const BruteForceResult repaired = BruteForce(Repaired(*model, repair));
      EXPECT_TRUE(repaired.best || !repaired.complete) << repair.DebugString();
      const int64_t amount = repair.changes(0).amount();
      moves += amount > 0 ? 1 : 0;
      if (amount < 2) continue;
      repair.mutable_changes(0)->set_amount(amount - 1);
      EXPECT_FALSE(BruteForce(Repaired(*model, repair)).best) << repair.DebugString();
    }
  }
  EXPECT_GT(moves, 20);
}

TEST(CoreSearch, RandomCoresAreInfeasible) {
  int smaller = 0;
  for (const uint64_t seed : Seeds(150)) {
    SCOPED_TRACE(seed);
    const std::optional<v1::Model> model = RandomInfeasible(seed);
    if (!model) continue;
    std::vector<ModelItem> intervals;
    for (int i = 0; i < model->intervals_size(); ++i)
      intervals.push_back({ModelList::kIntervals, i});
    Demands assumptions = BoundsOf(*model, intervals);
    std::ranges::copy(RulesOf(*model), back_inserter(assumptions));
    std::erase_if(assumptions, [&](const D& demand) { return !CanAssume(*model, demand); });
    CoreSearch search(*model, assumptions);
    search.Run(100'000'000, kGoOn);
    if (search.answer().verdict != Feasibility::kInfeasible) continue;
    v1::Repair others;
    for (int i = 0; i < std::ssize(assumptions); ++i) {
      // A guarded expression must still be defined, so only presences can be left out as well.
      if (assumptions[i].kind() != D::PRESENCE) continue;
      if (std::ranges::count(search.answer().core, i) > 0) continue;
      *others.add_changes()->mutable_demand() = assumptions[i];
    }
    smaller += others.changes().empty() ? 0 : 1;
    EXPECT_FALSE(BruteForce(Repaired(*model, others)).best);
  }
  EXPECT_GT(smaller, 30);
}

TEST(CoreSearch, NamesTheConditionsThatCollide) {
  const v1::Model model =
      Cpo("x = intVar(0..9); y = intVar(0..9); z = intVar(0..9);"
          "z >= 2; x < y; z != x; y <= 3; z <= 8; x >= 3;");
  CoreSearch search(model, RulesOf(model));
  search.Run(10'000'000, kGoOn);
  EXPECT_THAT(search.answer().core, UnorderedElementsAre(1, 3, 5));
}

TEST(Submodel, OfAllRulesHasTheSameOptimum) {
  for (const uint64_t seed : Seeds(200)) {
    SCOPED_TRACE(seed);
    const v1::Model model = RandomModel(seed);
    const BruteForceResult whole = BruteForce(model);
    Demands rules = RulesOf(model);
    rules.erase(rules.begin(), rules.begin() + std::ssize(rules) / 3);
    v1::Conflict chosen;
    chosen.mutable_members()->Add(rules.begin(), rules.end());
    const Submodel part(model, rules, Submodel::Bounds::kAll);
    ASSERT_TRUE(ValidateModel(part.model).ok()) << ValidateModel(part.model);
    const BruteForceResult cut = BruteForce(part.model, 200000);
    const BruteForceResult uncut = BruteForce(KeepingOnly(model, chosen, -1), 200000);
    if (!whole.best || !cut.complete || !uncut.complete) continue;
    ASSERT_TRUE(cut.best && uncut.best);
    EXPECT_THAT(cut.best->objective(), testing::ElementsAreArray(uncut.best->objective()));
  }
}

constexpr const char* kWorkshop = R"(cut = intervalVar(size=4);
weld = intervalVar(size=5, end=0..8);
paint = intervalVar(size=2);
order: endBeforeStart(cut, weld);
endBeforeStart(cut, paint);
minimize(endOf(paint));)";

TEST(Refiner, SpeaksInNamesAndLines) {
  const v1::Conflict conflict = ConflictOf(Cpo(kWorkshop));
  EXPECT_TRUE(conflict.minimal());
  EXPECT_THAT(Members(conflict), ElementsAre("'order': endBeforeStart(cut, weld)", "cut is present",
                                             "sizeOf(cut) >= 4", "weld is present",
                                             "endOf(weld) <= 8", "sizeOf(weld) >= 5"));
  EXPECT_THAT(ListConflict(conflict), HasSubstr("m.cpo:4: 'order'"));
  EXPECT_THAT(Repairs(conflict),
              testing::Contains("move endOf(weld) <= 8 by 1, to endOf(weld) <= 9"));
  EXPECT_THAT(Repairs(conflict), testing::Contains("make weld optional"));
}

TEST(Refiner, FindsAVariableWithNoValue) {
  const v1::Conflict conflict = ConflictOf(
      Cpo("a = intervalVar(size=5, end=0..3); b = intervalVar(size=1); endBeforeStart(a, b);"),
      false);
  EXPECT_THAT(Members(conflict), ElementsAre("a is present", "endOf(a) <= 3", "sizeOf(a) >= 5"));
  EXPECT_THAT(Repairs(conflict)[0], HasSubstr("to endOf(a) <= 5"));
}

TEST(Refiner, FindsAnObjectiveThatIsUndefined) {
  const v1::Conflict conflict =
      ConflictOf(Cpo("x = intVar(0..3); x <= 0; minimize(6 div x);"), false);
  ASSERT_EQ(conflict.members_size(), 2);
  EXPECT_EQ(conflict.members(1).kind(), D::OBJECTIVE);
}

TEST(Refiner, GivesASolutionIfThereIsNoConflict) {
  const v1::Model model = Cpo("x = intVar(0..3); x >= 2; minimize(x);");
  const v1::LaneReport last = Reports({model, Asking(Search::CONFLICT)}).back();
  EXPECT_FALSE(last.analysis().has_conflict() || last.exhausted());
  EXPECT_TRUE(CheckSolution(model, last.solution()).ok());
}

TEST(Repairs, MendTwoConflictsAtOnce) {
  std::string text;
  for (const std::string name : {"a", "b", "c", "d", "e"}) {
    text += name + " = intervalVar(size=3, end=0..4);";
  }
  text += "crane = pulse(a, 1) + pulse(b, 1); crew = pulse(c, 2) + pulse(d, 2) + pulse(e, 2);";
  const std::vector<std::string> repairs =
      Repairs(ConflictOf(Cpo(text + "crane <= 1; crew <= 3;")));
  EXPECT_THAT(
      repairs,
      ElementsAre("raise the capacity by 1 in crane <= 1 & raise the capacity by 3 in crew <= 3",
                  "make a optional & make c optional & make d optional"));
}

TEST(Repairs, MoveABoundWithItsTwin) {
  const v1::Conflict conflict =
      ConflictOf(Cpo("a = intervalVar(size=5, start=0..3, end=0..8); startOf(a) >= 6;"));
  EXPECT_THAT(Repairs(conflict), testing::Contains(HasSubstr("(a) <= ")).Times(1));
  EXPECT_THAT(Repairs(conflict), testing::Each(testing::Not(HasSubstr("by 2"))));
}

TEST(AnalysisLane, IsTheSameAfterCheckpointsAndAtAnyPace) {
  std::string text = "load = pulse(intervalVar(size=1), 0)";
  for (int i = 0; i < 12; ++i) {
    text += " + pulse(intervalVar(size=" + std::to_string(2 + i % 3) + ", end=0.." +
            std::to_string(4 + i) + "), 1)";
  }
  const v1::Model model = Cpo(text + "; load <= 2;");
  const AnalysisTask task = {model, Asking(Search::CONFLICT), {1, 2}};
  const std::vector<v1::LaneReport> live = Reports(task);
  const std::vector<v1::LaneReport> lost = Reports(task, true);
  ASSERT_GT(live.size(), 10);
  ASSERT_EQ(live.size(), lost.size());
  int unfinished = 0;
  for (size_t i = 0; i < live.size(); ++i) {
    EXPECT_EQ(live[i].SerializeAsString(), lost[i].SerializeAsString());
    unfinished += live[i].analysis().has_conflict() && !live[i].analysis().conflict().minimal();
  }
  EXPECT_GT(unfinished, 0);
  EXPECT_EQ(live.back().analysis().DebugString(),
            Reports({model, task.parameters}).back().analysis().DebugString());
  EXPECT_FALSE(AnalysisLane::Restore(std::make_shared<const AnalysisTask>(task), "junk").ok());
}

TEST(Propagation, KeepsLateTimesAndGaps) {
  const v1::Model model =
      Cpo("x = intVar(1, 2, 5..7); a = intervalVar(size=3); b = intervalVar(size=2);"
          "c = intervalVar(optional, size=2, end=0..4); x >= 2; endBeforeStart(a, b, x); "
          "endBeforeStart(a, c);");
  const v1::Domains left =
      Reports({model, Asking(Search::PROPAGATION)}).back().analysis().domains();
  EXPECT_THAT(left.integers(0).domain(), ElementsAre(2, 2, 5, 7));
  EXPECT_THAT(left.intervals(1).ranges(),
              ElementsAre(5, kIntervalMax - 2, 7, kIntervalMax, 2, 2, 2, 2));
  EXPECT_FALSE(left.intervals(2).may_be_present());
}

TEST(Propagation, WeighsEnergyBesideAUseThatNeverEnds) {
  // The tasks need 5 * 4 * 400, and there is 8 * 1000 less 3 * 100. None has a compulsory part.
  std::string text = "load = stepAt(5, 100)";
  for (int i = 0; i < 5; ++i) text += " + pulse(intervalVar(size=4, end=0..8), 400)";
  const v1::Model model = Cpo(text + "; load <= 1000;");
  EXPECT_FALSE(Reports({model, Asking(Search::PROPAGATION)}).back().analysis().has_domains());
}

TEST(Propagation, TakesStatesThatTheMatrixLacks) {
  const v1::Model model =
      Cpo("a = intervalVar(size=1); f = stateFunction(transitionMatrix(0, 1, 1, 0));"
          "alwaysIn(f, a, 2000000000, 2000000000);");
  EXPECT_TRUE(Reports({model, Asking(Search::PROPAGATION)}).back().analysis().has_domains());
}

TEST(Propagation, LosesNoRandomSolution) {
  int solved = 0;
  for (const uint64_t seed : Seeds(300)) {
    SCOPED_TRACE(seed);
    const v1::Model model = RandomModel(seed);
    const std::optional<v1::Solution> best = BruteForce(model).best;
    if (!best) continue;
    ++solved;
    const v1::Analysis analysis = Reports({model, Asking(Search::PROPAGATION)}).back().analysis();
    ASSERT_TRUE(analysis.has_domains() && FitsModel(model, analysis));
    for (int i = 0; i < model.integers_size(); ++i) {
      const auto& domain = analysis.domains().integers(i).domain();
      bool inside = false;
      for (int k = 0; k < domain.size(); k += 2) {
        inside |= Range{domain[k], domain[k + 1]}.Contains(best->integers(i));
      }
      EXPECT_TRUE(inside);
    }
    for (int i = 0; i < model.intervals_size(); ++i) {
      const v1::Domains::Interval& left = analysis.domains().intervals(i);
      ASSERT_TRUE(best->present(i) ? left.may_be_present() : left.may_be_absent());
      if (!best->present(i)) continue;
      EXPECT_TRUE((Range{left.ranges(0), left.ranges(1)}.Contains(best->starts(i))));
      EXPECT_TRUE((Range{left.ranges(2), left.ranges(3)}.Contains(best->ends(i))));
    }
  }
  EXPECT_GT(solved, 100);
}

}  // namespace
}  // namespace takt

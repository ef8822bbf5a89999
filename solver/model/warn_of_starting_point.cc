// Judges the starting point: its values, and each constraint whose variables it fixes.

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include "solver/model/declared_ranges.h"
#include "solver/model/describe.h"
#include "solver/model/references.h"
#include "solver/model/solution_judge.h"
#include "solver/model/warnings.h"

namespace takt {
namespace {

v1::Solution BlankSolution(const v1::Model& model) {
  v1::Solution solution;
  solution.mutable_integers()->Resize(model.integers_size(), 0);
  solution.mutable_present()->Resize(model.intervals_size(), false);
  solution.mutable_starts()->Resize(model.intervals_size(), 0);
  solution.mutable_ends()->Resize(model.intervals_size(), 0);
  for (int i = 0; i < model.sequences_size(); ++i) solution.add_sequences();
  for (int i = 0; i < model.state_functions_size(); ++i) solution.add_states();
  return solution;
}

class StartingPointCheck {
 public:
  explicit StartingPointCheck(Warnings& warnings)
      : warnings_(warnings),
        model_(warnings.model()),
        solution_(BlankSolution(model_)),
        judge_(model_, solution_),
        known_(model_, 0) {}

  void Run() {
    for (const auto& value : model_.starting_point().integers()) TakeInteger(value);
    for (const auto& value : model_.starting_point().intervals()) TakeInterval(value);
    TakeSequences();
    judge_.Forget();
    // A node that reads the heights of a cumul function stays unknown.
    for (int i = 0; i < model_.expressions_size(); ++i) {
      if (Learn({ModelList::kExpressions, i})) judge_.Compute(i);
    }
    for (int i = 0; i < model_.cumuls_size(); ++i) Learn({ModelList::kCumuls, i});
    for (int i = 0; i < model_.constraints_size(); ++i) {
      references_.clear();
      AppendReferences(model_.constraints(i), references_);
      if (!AreReferencesKnown() || judge_.CheckConstraint(i)) continue;
      Warn(model_.constraints(i).location(), DescribeConstraint(model_, i));
    }
  }

 private:
  void Warn(const v1::SourceLocation& location, const std::string& what) {
    warnings_.Add(WarningLevel::kWrong, "faults of the starting point", location, [&] {
      return "the starting point is infeasible, and only a hint: " + what + ": " + judge_.cause();
    });
  }

  bool AreReferencesKnown() const {
    return std::ranges::all_of(references_, [&](ModelItem item) {
      return item.list > ModelList::kExpressions || known_[item] != 0;
    });
  }

  bool Learn(ModelItem item) {
    references_.clear();
    AppendReferences(model_, item, references_);
    known_[item] = AreReferencesKnown() ? 1 : 0;
    return known_[item] != 0;
  }

  void TakeInteger(const v1::StartingPoint::IntegerValue& value) {
    const int index = value.variable();
    const v1::IntegerVariable& variable = model_.integers(index);
    solution_.set_integers(index, value.value());
    if (judge_.CheckInteger(index)) {
      known_[{ModelList::kIntegers, index}] = 1;
    } else {
      Warn(variable.location(), DescribeNamed("integer", variable.name(), index));
    }
  }

  void TakeInterval(const v1::StartingPoint::IntervalValue& value) {
    const int index = value.interval();
    const v1::IntervalVariable& variable = model_.intervals(index);
    if (!value.has_present() && variable.presence() != v1::IntervalVariable::PRESENT) return;
    if (!value.has_present() || value.present()) {
      const Range length = DeclaredRanges(variable).length;
      const int given = (value.has_start() ? 1 : 0) + (value.has_end() ? 1 : 0);
      if (given < (length.min == length.max ? 1 : 2)) return;
      const int64_t start = value.start();
      const int64_t end = value.end();
      solution_.set_present(index, true);
      solution_.set_starts(index, value.has_start() ? start : end - length.min);
      solution_.set_ends(index, value.has_end() ? end : start + length.min);
    }
    if (judge_.CheckInterval(index)) {
      known_[{ModelList::kIntervals, index}] = 1;
    } else {
      Warn(variable.location(), DescribeInterval(model_, index));
    }
  }

  // A sequence is known if its whole order is given, or follows from the times.
  void TakeSequences() {
    std::vector<bool> timed(model_.sequences_size());
    for (const v1::Constraint& constraint : model_.constraints()) {
      if (constraint.no_overlap().has_sequence()) timed[constraint.no_overlap().sequence()] = true;
    }
    for (const auto& value : model_.starting_point().sequences()) {
      *solution_.mutable_sequences(value.sequence())->mutable_intervals() = value.intervals();
    }
    for (int i = 0; i < model_.sequences_size(); ++i) {
      if (!Learn({ModelList::kSequences, i})) continue;
      if (solution_.sequences(i).intervals().empty() && timed[i]) OrderByTime(i);
      known_[{ModelList::kSequences, i}] = judge_.CheckSequence(i) ? 1 : 0;
    }
  }

  // Unless two members of no length tie.
  void OrderByTime(int sequence) {
    std::vector<std::tuple<int64_t, int64_t, int>> members;
    for (const int member : model_.sequences(sequence).intervals()) {
      if (!solution_.present(member)) continue;
      members.emplace_back(solution_.starts(member), solution_.ends(member), member);
    }
    std::ranges::sort(members);
    const auto tie = [](const auto& a, const auto& b) { return std::get<0>(a) == std::get<1>(b); };
    if (std::ranges::adjacent_find(members, tie) != members.end()) return;
    for (const auto& [start, end, member] : members) {
      solution_.mutable_sequences(sequence)->add_intervals(member);
    }
  }

  Warnings& warnings_;
  const v1::Model& model_;
  v1::Solution solution_;
  SolutionJudge judge_;
  ItemMap<uint8_t> known_;
  std::vector<ModelItem> references_;
};

}  // namespace

void WarnOfStartingPoint(Warnings& warnings) {
  if (warnings.model().has_starting_point()) StartingPointCheck(warnings).Run();
}

}  // namespace takt

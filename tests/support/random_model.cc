// The variables, objectives and hints of a random model.

#include "tests/support/random_model.h"

#include <algorithm>
#include <cmath>
#include <string>

#include "solver/model/solution_judge.h"
#include "tests/support/model_grower.h"

namespace takt {

using C = Constructs;

ModelGrower::ModelGrower(uint64_t seed, const RandomModelOptions& options)
    : random_(seed), tiny_(options.size == RandomModelOptions::Size::kTiny) {
  const double share = 0.25 + 0.35 * random_.Fraction();
  for (uint32_t bit = 1; bit < C::kAll; bit *= 2) {
    if (random_.Chance(bit == C::kSatisfaction ? 0.06 : share)) constructs_ |= bit;
  }
  constructs_ = (constructs_ | options.always) & options.constructs;
  target_ = tiny_ ? Between(2, 5) : Between(6, 12);
  horizon_ = tiny_ ? target_ + Between(1, 4) : target_ * Between(2, 3);
  origin_ = Has(C::kNegativeTimes) ? -Between(1, horizon_) : 0;
  wild_ = random_.Chance(0.2);
  b_.model().set_name("random" + std::to_string(seed));
}

ModelBuilder::Intervals ModelGrower::SomeIntervals(int least, int most) {
  Intervals some;
  for (int i = 0; i < intervals(); ++i) some.push_back({i});
  random_.Shuffle(some);
  some.resize(Between(std::min(least, intervals()), std::min(most, intervals())));
  return some;
}

StepRef ModelGrower::Calendar(int64_t full, double zero_chance) {
  const auto level = [&]() -> int64_t {
    return random_.Chance(zero_chance) ? 0 : random_.Chance(0.5) ? full : random_.Between(1, full);
  };
  std::vector<std::pair<int64_t, int64_t>> steps;
  for (int time = origin_ + Between(-1, 2); time < origin_ + horizon_ + 4;
       time += Between(1, tiny_ ? 3 : 7)) {
    steps.emplace_back(time, level());
  }
  return b_.Steps(level(), steps);
}

MatrixRef ModelGrower::Transitions(int size, bool metric) {
  std::vector<std::vector<int64_t>> times(size, std::vector<int64_t>(size));
  const double forbidden = random_.Chance(0.4) ? 0.2 : 0;
  for (int from = 0; from < size; ++from) {
    for (int to = 0; to < size; ++to) {
      if (random_.Chance(from == to ? 0.7 : 0.3)) continue;
      times[from][to] = random_.Chance(forbidden) ? kIntervalMax : Between(1, tiny_ ? 3 : 5);
    }
  }
  for (int via = 0; metric && via < size; ++via) {
    for (auto& row : times) {
      for (int to = 0; to < size; ++to) row[to] = std::min(row[to], row[via] + times[via][to]);
    }
  }
  return b_.Matrix(times);
}

// An interval whose ranges lie around [start, end), which is its hidden value if it is present.
IntervalRef ModelGrower::Plant(int64_t start, int64_t end, bool present, bool optional) {
  const int index = intervals();
  IntervalSpec spec{.name = "a" + std::to_string(index), .optional = optional};
  if (Sometimes(C::kIntensity, 0.5)) {
    spec.granularity = random_.Chance(0.5) ? kDefaultGranularity : Between(1, 4);
    spec.intensity = Calendar(spec.granularity, 0.2);
  }
  b_.Interval(spec);
  hidden_.add_present(present);
  hidden_.add_starts(start);
  hidden_.add_ends(end);
  const int64_t size = SolutionJudge(b_.model(), hidden_).Size(index);
  b_.model().mutable_intervals()->RemoveLast();

  const int reach = tiny_ ? 15 - 2 * target_ : horizon_;
  const int64_t shortest = Has(C::kZeroLength) ? 0 : 1;
  const auto around = [&](int64_t value, int64_t least) -> ClosedRange {
    return {std::min(value, std::max(least, value - Between(0, 2))),
            value + Between(0, tiny_ ? 1 : 3)};
  };
  spec.size = Sometimes(C::kVariableLength, 0.5) ? around(size, shortest) : size;
  if (Sometimes(C::kVariableLength, 0.15)) {
    spec.length = around(end - start, shortest);
    if (random_.Chance(0.5)) spec.size = {};
  }
  if (!Has(C::kZeroLength) && spec.size.min == 0)
    spec.length.min = std::max<int64_t>(1, spec.length.min);
  spec.start.min = std::max<int64_t>(origin_, start - Between(0, reach));
  spec.end.min = random_.Chance(0.15) ? end - Between(0, 2) : origin_;
  const int late = Between(0, reach);
  if (spec.intensity || random_.Chance(0.4)) spec.end.max = end + late;
  if (spec.end.max == kIntervalMax || random_.Chance(0.3)) spec.start.max = start + late;
  if (!present) {
    hidden_.set_starts(index, 0);
    hidden_.set_ends(index, 0);
    if (random_.Chance(0.05)) spec.start.max = spec.start.min - 1;
  }
  const IntervalRef interval = b_.Interval(spec);
  if (!present && random_.Chance(0.1)) {
    b_.model().mutable_intervals(index)->set_presence(v1::IntervalVariable::ABSENT);
  }
  return interval;
}

void ModelGrower::AddFreeInterval() {
  const int64_t start = Time();
  const int length = Sometimes(C::kZeroLength, 0.25) ? 0 : Between(1, tiny_ ? 3 : 6);
  const bool optional = Sometimes(C::kOptional, 0.5);
  Plant(start, start + length, !optional || random_.Chance(0.7), optional);
}

void ModelGrower::AddAlternative(int options) {
  AddFreeInterval();
  const IntervalRef whole{intervals() - 1};
  const bool present = hidden_.present(whole.index);
  const bool counted = Sometimes(C::kIntegers, 0.4);
  const int count = counted ? Between(random_.Chance(0.2) ? 0 : 1, options) : 1;
  // Most models leave the size of the whole to its options.
  v1::IntervalVariable& variable = *b_.model().mutable_intervals(whole.index);
  if (!variable.has_intensity() && random_.Chance(0.7)) {
    variable.set_size_min(Has(C::kZeroLength) ? 0 : 1);
    variable.set_size_max(tiny_ ? 4 : 8);
  }
  Intervals list;
  for (int k = 0; k < options; ++k) {
    const int64_t start = present ? hidden_.starts(whole.index) : Time();
    const bool chosen = present && k < count;
    const int64_t end = chosen ? hidden_.ends(whole.index)
                               : start + Between(Has(C::kZeroLength) ? 0 : 1, tiny_ ? 3 : 6);
    list.push_back(Plant(start, end, chosen, true));
  }
  random_.Shuffle(list);
  std::optional<ExprRef> cardinality;
  if (counted) cardinality = random_.Chance(0.4) ? b_.Constant(count) : b_.Value(AddInteger(count));
  b_.Alternative(whole, list, cardinality);
}

void ModelGrower::AddSpan() {
  const Intervals members = SomeIntervals(random_.Chance(0.03) ? 0 : 2, 4);
  int64_t start = kIntervalMax;
  int64_t end = -kIntervalMax;
  for (const IntervalRef member : members) {
    if (!hidden_.present(member.index)) continue;
    start = std::min(start, hidden_.starts(member.index));
    end = std::max(end, hidden_.ends(member.index));
  }
  const bool present = start <= end;
  const IntervalRef whole = present ? Plant(start, end, true, Sometimes(C::kOptional, 0.5))
                                    : Plant(origin_, origin_ + 3, false, true);
  v1::IntervalVariable& variable = *b_.model().mutable_intervals(whole.index);
  if (random_.Chance(0.8)) {
    variable.set_size_min(0);
    variable.clear_size_max();
    variable.set_end_max(origin_ + (tiny_ ? horizon_ + 6 : 3 * horizon_));
  }
  b_.Span(whole, members);
}

void ModelGrower::AddSynchronize() {
  const IntervalRef leader = AnyInterval();
  if (hidden_.present(leader.index)) {
    const bool optional = Sometimes(C::kOptional, 0.6);
    Plant(hidden_.starts(leader.index), hidden_.ends(leader.index), true, optional);
  } else {
    AddFreeInterval();
  }
  Intervals members = {{intervals() - 1}};
  const IntervalRef other = AnyInterval();
  if (!hidden_.present(other.index)) members.push_back(other);
  b_.Synchronize(leader, members);
}

IntegerRef ModelGrower::AddInteger(int64_t value) {
  const int reach = tiny_ ? 2 : 5;
  std::vector<ClosedRange> domain = {{value - Between(0, reach), value + Between(0, reach)}};
  if (random_.Chance(0.3)) domain = {value, value + Between(-4, -2), value + Between(1, 4)};
  if ((value == 0 || value == 1) && random_.Chance(0.4)) domain = {{0, 1}};
  hidden_.add_integers(value);
  return b_.Integer("x" + std::to_string(b_.model().integers_size()), domain);
}

void ModelGrower::AddObjectives() {
  const int levels = Has(C::kSatisfaction)               ? 0
                     : Sometimes(C::kLexicographic, 0.6) ? Between(2, 3)
                                                         : 1;
  for (int level = 0; level < levels; ++level) {
    Attempt(20, [&] {
      if (!Has(C::kLinear | C::kNonlinear | C::kFloats | C::kNeighbours | C::kHeights) ||
          random_.Chance(0.2)) {
        b_.Minimize(b_.Makespan(SomeIntervals(level == 0 ? target_ - 1 : 1, target_)));
      } else if (const ExprRef cost = Cost(); random_.Chance(0.6)) {
        b_.Minimize(cost);
      } else {
        b_.Maximize(cost);
      }
    });
  }
}

void ModelGrower::AddHints() {
  if (random_.Chance(0.5)) {
    b_.Kpi("kpi", Sometimes(C::kFloats, 0.5) ? FloatExpression(1) : IntegerExpression(1));
  }
  v1::Model& model = b_.model();
  if (random_.Chance(0.5)) {
    v1::SearchPhase& phase = *model.add_phases();
    for (const IntervalRef a : SomeIntervals(1, 4)) phase.add_intervals(a.index);
  }
  if (model.integers_size() > 0 && random_.Chance(0.3)) model.add_phases()->add_integers(0);
  if (model.sequences_size() > 0 && random_.Chance(0.3)) model.add_phases()->add_sequences(0);
  if (random_.Chance(0.4)) return;
  // The point is complete or partial, and sometimes a little off.
  const double share = random_.Chance(0.5) ? 1 : 0.6;
  const int noise = random_.Chance(0.3) ? 1 : 0;
  v1::StartingPoint& point = *model.mutable_starting_point();
  for (int i = 0; i < intervals(); ++i) {
    if (!random_.Chance(share)) continue;
    v1::StartingPoint::IntervalValue& value = *point.add_intervals();
    value.set_interval(i);
    if (random_.Chance(share)) value.set_present(hidden_.present(i));
    if (!hidden_.present(i)) continue;
    if (random_.Chance(share)) value.set_start(hidden_.starts(i) + Between(-noise, noise));
    if (random_.Chance(share)) value.set_end(hidden_.ends(i));
  }
  for (int i = 0; i < model.integers_size(); ++i) {
    if (!random_.Chance(share)) continue;
    v1::StartingPoint::IntegerValue& value = *point.add_integers();
    value.set_variable(i);
    value.set_value(hidden_.integers(i) + Between(-noise, noise));
  }
  for (int i = 0; i < model.sequences_size(); ++i) {
    if (!random_.Chance(share)) continue;
    v1::StartingPoint::SequenceValue& value = *point.add_sequences();
    value.set_sequence(i);
    *value.mutable_intervals() = hidden_.sequences(i).intervals();
  }
}

v1::Model ModelGrower::Grow() && {
  while (intervals() < target_) {
    const int room = target_ - intervals();
    if (room >= 3 && Sometimes(C::kAlternative, tiny_ ? 0.7 : 0.4)) {
      AddAlternative(random_.Chance(0.05) ? 1 : Between(2, std::min(3, room - 1)));
    } else if (intervals() >= 2 && Sometimes(C::kSpan, tiny_ ? 0.5 : 0.2)) {
      AddSpan();
    } else if (intervals() >= 1 && Sometimes(C::kSynchronize, tiny_ ? 0.3 : 0.15)) {
      AddSynchronize();
    } else {
      AddFreeInterval();
    }
  }
  if (Has(C::kIntegers)) {
    const int count = Between(1, tiny_ ? 2 : 4);
    while (b_.model().integers_size() < count) AddInteger(Between(-3, 4));
  }
  AddConstraints();
  wild_ = false;
  AddObjectives();
  if (Has(C::kHints)) AddHints();
  return std::move(b_).Build();
}

v1::Model RandomModel(uint64_t seed, const RandomModelOptions& options) {
  return ModelGrower(seed, options).Grow();
}

}  // namespace takt

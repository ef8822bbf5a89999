// The constraints of a random model.

#include <algorithm>
#include <cmath>
#include <string>

#include "solver/model/solution_judge.h"
#include "tests/support/brute_force.h"
#include "tests/support/model_grower.h"

namespace takt {

using C = Constructs;

bool ModelGrower::Attempt(int tries, const std::function<void()>& add) {
  const ModelBuilder before = b_;
  const v1::Solution hidden_before = hidden_;
  for (; tries > 0; --tries) {
    add();
    const v1::Model& model = b_.model();
    const bool new_states = model.constraints_size() > before.model().constraints_size() &&
                            model.constraints().rbegin()->has_state();
    bool survives = !new_states || CompleteStates(model, hidden_);
    SolutionJudge judge(model, hidden_);
    judge.Silence();
    judge.ComputeAll();
    for (int i = before.model().constraints_size(); i < model.constraints_size(); ++i) {
      survives = survives && judge.CheckConstraint(i);
    }
    for (int i = before.model().objectives_size(); i < model.objectives_size(); ++i) {
      survives = survives && std::abs(judge.value(model.objectives(i).expression())) < 1e6;
    }
    if (survives || (wild_ && random_.Chance(0.25))) return true;
    b_ = before;
    hidden_ = hidden_before;
  }
  return false;
}

v1::Window ModelGrower::AnyWindow() {
  if (random_.Chance(0.7)) return During(AnyInterval());
  const int64_t start = Time();
  return During(start, start + Between(Has(C::kZeroLength) ? 0 : 1, tiny_ ? 3 : 8));
}

// Intervals that take turns in the hidden solution, but for the odd one in a wild model.
ModelBuilder::Intervals ModelGrower::MostlyDisjoint() {
  Intervals chosen;
  for (const IntervalRef a : SomeIntervals(tiny_ ? 3 : 5, tiny_ ? 4 : 8)) {
    const bool clashes = std::ranges::any_of(chosen, [&](IntervalRef other) {
      return hidden_.present(a.index) && hidden_.present(other.index) &&
             hidden_.starts(a.index) < hidden_.ends(other.index) &&
             hidden_.starts(other.index) < hidden_.ends(a.index);
    });
    if (!clashes || random_.Chance(wild_ ? 0.5 : 0)) chosen.push_back(a);
  }
  return chosen;
}

void ModelGrower::AddPrecedence() {
  using P = v1::Precedence;
  const Intervals pair = SomeIntervals(2, 2);
  const P::Kind kind = random_.Chance(0.4) ? P::END_BEFORE_START : OneOf(P::Kind_MIN, P::Kind_MAX);
  const int delay = random_.Chance(0.5) ? 0 : Between(-4, 4);
  std::optional<ExprRef> variable;
  if (Sometimes(C::kIntegers, 0.3)) variable = SmallExpression();
  b_.Precedence(kind, pair[0], pair[random_.Chance(0.03) ? 0 : 1], delay, variable);
}

void ModelGrower::AddSequence() {
  const bool timed = random_.Chance(0.9);
  const Intervals members = timed ? MostlyDisjoint() : SomeIntervals(2, tiny_ ? 3 : 4);
  int type_count = static_cast<int>(members.size());
  std::vector<int> types;
  if (random_.Chance(0.7)) {
    type_count = Between(2, 3);
    while (types.size() < members.size()) types.push_back(Between(0, type_count - 1));
  }
  const SequenceRef sequence =
      b_.Sequence("s" + std::to_string(b_.model().sequences_size()), members, types);
  std::vector<int> order;
  for (const IntervalRef member : members) {
    if (hidden_.present(member.index)) order.push_back(member.index);
  }
  std::ranges::stable_sort(order, {},
                           [&](int a) { return std::pair(hidden_.starts(a), hidden_.ends(a)); });
  hidden_.add_sequences()->mutable_intervals()->Add(order.begin(), order.end());

  const auto with_matrix = [&] {
    const MatrixRef matrix = Transitions(type_count, random_.Chance(0.3));
    b_.NoOverlap(sequence, matrix, random_.Chance(0.5));
  };
  if (timed && !(Has(C::kTransitions) && Attempt(10, with_matrix))) b_.NoOverlap(sequence);
  for (int count = members.size() < 2 ? 0 : Between(0, 2); count > 0; --count) {
    Attempt(2, [&] {
      Intervals pair = members;
      random_.Shuffle(pair);
      b_.Order(OneOf(v1::SequenceOrder::Kind_MIN, v1::SequenceOrder::Kind_MAX), sequence, pair[0],
               pair[1]);
    });
  }
}

void ModelGrower::AddSameSequence() {
  const auto members = [&](int sequence) {
    Intervals list;
    for (const int member : b_.model().sequences(sequence).intervals()) list.push_back({member});
    random_.Shuffle(list);
    return list;
  };
  Intervals firsts = members(0);
  Intervals seconds = members(1);
  const bool common_only = firsts.size() != seconds.size() || random_.Chance(0.4);
  size_t pairs = std::min(firsts.size(), seconds.size());
  if (firsts.size() == seconds.size() && random_.Chance(0.4)) pairs = 0;
  firsts.resize(pairs);
  seconds.resize(pairs);
  b_.SameSequence({0}, {1}, common_only, firsts, seconds);
}

// The tightest bound that the hidden solution allows, or nearly.
void ModelGrower::AddCumulBound(CumulRef cumul, bool upper, bool windowed) {
  std::optional<v1::Window> window;
  if (windowed) window = AnyWindow();
  const int slack = random_.Chance(0.25) ? 1 : wild_ ? -Between(0, 1) : 0;
  const int direction = upper ? 1 : -1;
  int64_t limit = upper ? (Has(C::kReservoirs) ? -2 : 1) : 3;
  const auto post = [&](ModelBuilder& builder, ExprRef bound) {
    builder.Bound(cumul, upper ? std::nullopt : std::optional(bound),
                  upper ? std::optional(bound) : std::nullopt, window);
  };
  ModelBuilder trial = b_;
  for (; std::abs(limit) < 40; limit += direction) {
    post(trial, trial.Constant(limit));
    SolutionJudge judge(trial.model(), hidden_);
    judge.Silence();
    judge.ComputeAll();
    if (judge.CheckConstraint(trial.model().constraints_size() - 1)) break;
  }
  limit += direction * int64_t{slack};
  const bool room = b_.model().integers_size() < (tiny_ ? 3 : 8);
  post(b_, room && Sometimes(C::kHeights, 0.3) ? b_.Value(AddInteger(limit)) : b_.Constant(limit));
}

// The hidden area of the last pulse, or a little less.
void ModelGrower::AddEnergy(CumulRef cumul) {
  const v1::CumulTerm term = *b_.model().cumuls(cumul.index).terms().rbegin();
  const int a = term.interval();
  const int64_t height = term.has_height_expression()
                             ? static_cast<int64_t>(HiddenValue({term.height_expression()}))
                             : term.height();
  const int64_t length = hidden_.present(a) ? hidden_.ends(a) - hidden_.starts(a) : 2;
  const int64_t energy = length * height - (random_.Chance(0.6) ? 0 : Between(1, 2));
  const bool variable =
      b_.model().integers_size() < (tiny_ ? 2 : 6) && Sometimes(C::kIntegers, 0.3);
  b_.SetEnergy(cumul, variable ? b_.Value(AddInteger(energy)) : b_.Constant(energy));
}

void ModelGrower::AddCumul() {
  using T = v1::CumulTerm;
  const bool reservoir = Has(C::kReservoirs) && (!Has(C::kPulses) || random_.Chance(0.6));
  const CumulRef cumul = b_.Cumul("c" + std::to_string(b_.model().cumuls_size()));
  std::vector<v1::Window> windows;
  for (const IntervalRef a : SomeIntervals(tiny_ ? 2 : 4, target_)) windows.push_back(During(a));
  while (reservoir && random_.Chance(0.5)) windows.push_back(AnyWindow());
  for (const v1::Window& when : windows) {
    const T::Shape shape = reservoir ? OneOf(T::Shape_MIN, T::Shape_MAX) : T::PULSE;
    const int sign = reservoir && random_.Chance(0.4) ? -1 : 1;
    const int64_t height = random_.Chance(0.05) ? 0 : Between(1, 3);
    if (b_.model().integers_size() < (tiny_ ? 2 : 6) && Sometimes(C::kHeights, 0.4)) {
      b_.AddTerm(cumul, shape, when, b_.Value(AddInteger(height)), sign);
    } else if (when.has_interval() && Sometimes(C::kHeights, 0.1)) {
      b_.AddTerm(cumul, shape, when, b_.Attribute(v1::Expression::SIZE_OF, AnyInterval()), sign);
    } else {
      b_.AddTerm(cumul, shape, when, sign * height);
    }
    if (shape == T::PULSE && sign > 0 && when.has_interval() && Sometimes(C::kEnergy, 0.5)) {
      AddEnergy(cumul);
    }
  }
  if (!reservoir) return AddCumulBound(cumul, true, false);
  for (int count = Between(1, 3); count > 0; --count) {
    const bool upper = random_.Chance(0.5);
    AddCumulBound(cumul, upper, random_.Chance(0.5));
    // Sometimes one constraint holds both limits.
    if (random_.Chance(0.7)) continue;
    Attempt(1, [&] {
      v1::CumulBound both = b_.model().constraints().rbegin()->cumul_bound();
      const int other = b_.Constant(upper ? Between(-3, 1) : Between(1, 5)).index;
      upper ? both.set_min(other) : both.set_max(other);
      *b_.model().add_constraints()->mutable_cumul_bound() = both;
    });
  }
}

void ModelGrower::AddStateFunction() {
  using R = v1::StateRequirement;
  const int states = Between(2, 3);
  std::optional<MatrixRef> matrix;
  if (Sometimes(C::kTransitions, 0.9)) matrix = Transitions(states, !Has(C::kNonMetricStates));
  const StateRef function =
      b_.State("f" + std::to_string(b_.model().state_functions_size()), matrix);
  hidden_.add_states();
  for (int count = tiny_ ? Between(2, 4) : Between(4, 8); count > 0; --count) {
    Attempt(3, [&] {
      const R::Kind kind = random_.Chance(0.5) ? R::ALWAYS_EQUAL : OneOf(R::Kind_MIN, R::Kind_MAX);
      const v1::Window window = AnyWindow();
      const int most = kind == R::ALWAYS_IN ? states : states - 1;
      const int least = kind == R::ALWAYS_EQUAL || kind == R::ALWAYS_IN ? Between(0, most) : 0;
      const ClosedRange range = {least, least + Between(0, 1)};
      const double aligned = kind == R::ALWAYS_EQUAL || kind == R::ALWAYS_CONSTANT ? 0.3 : 0;
      const bool align_start = random_.Chance(aligned);
      b_.RequireState(kind, function, window, range, align_start, random_.Chance(aligned));
    });
  }
}

void ModelGrower::AddConstraints() {
  const auto repeat = [&](uint32_t constructs, int most, const std::function<void()>& add) {
    for (int count = Has(constructs) ? Between(1, most) : 0; count > 0; --count) add();
  };
  const int few = tiny_ ? 1 : 2;
  repeat(C::kPrecedence, target_ - 1, [&] { Attempt(4, [&] { AddPrecedence(); }); });
  repeat(C::kForbid, 2 * few, [&] {
    Attempt(4, [&] {
      const auto kind = OneOf(v1::Forbid::Kind_MIN, v1::Forbid::Kind_MAX);
      const StepRef calendar = Calendar(1, 0.35);
      b_.Forbid(kind, AnyInterval(), calendar);
    });
  });
  repeat(C::kNoOverlap, 1 + few, [&] { b_.NoOverlap(MostlyDisjoint()); });
  repeat(C::kSequence | C::kNeighbours, few, [&] { AddSequence(); });
  if (Has(C::kSameSequence)) {
    while (b_.model().sequences_size() < 2) AddSequence();
    Attempt(5, [&] { AddSameSequence(); });
  }
  repeat(C::kPulses | C::kReservoirs | C::kHeights, 1 + few, [&] { AddCumul(); });
  repeat(C::kStates, few, [&] { AddStateFunction(); });
  repeat(C::kOptional, 2 * few, [&] {
    Attempt(2, [&] {
      ModelBuilder::Exprs literals;
      for (const IntervalRef a : SomeIntervals(2, 2)) {
        literals.push_back(random_.Chance(0.4) ? b_.Not(b_.PresenceOf(a)) : b_.PresenceOf(a));
      }
      b_.Require(
          b_.Apply(random_.Chance(0.7) ? v1::Expression::OR : v1::Expression::EQUAL, literals));
    });
  });
  repeat(C::kLinear | C::kNonlinear | C::kFloats, 2 * few,
         [&] { Attempt(4, [&] { b_.Require(Condition(2)); }); });
}

}  // namespace takt

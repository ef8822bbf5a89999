// The state of one call of RandomModel. Private to this folder.
//
// No expression here draws twice from `random_` where the order of evaluation is the compiler's
// choice, such as in two arguments of one call. Lists in braces are evaluated in order.

#ifndef TAKT_TESTS_SUPPORT_MODEL_GROWER_H_
#define TAKT_TESTS_SUPPORT_MODEL_GROWER_H_

#include <cstdint>
#include <functional>
#include <vector>

#include "solver/base/random.h"
#include "solver/model/builder.h"
#include "takt/v1/solution.pb.h"
#include "tests/support/random_model.h"

namespace takt {

class ModelGrower {
 public:
  ModelGrower(uint64_t seed, const RandomModelOptions& options);
  v1::Model Grow() &&;

 private:
  using Intervals = ModelBuilder::Intervals;

  bool Has(uint32_t constructs) const { return (constructs_ & constructs) != 0; }
  bool Sometimes(uint32_t constructs, double chance) {
    return Has(constructs) && random_.Chance(chance);
  }
  int Between(int low, int high) { return static_cast<int>(random_.Between(low, high)); }
  template <typename Enum>
  Enum OneOf(Enum first, Enum last) {
    return static_cast<Enum>(Between(first, last));
  }
  int64_t Time() { return origin_ + Between(0, horizon_); }
  int intervals() const { return b_.model().intervals_size(); }
  IntervalRef AnyInterval() { return {Between(0, intervals() - 1)}; }
  Intervals SomeIntervals(int least, int most);

  // random_model.cc: the variables, and the hidden solution.
  IntervalRef Plant(int64_t start, int64_t end, bool present, bool optional);
  void AddFreeInterval();
  void AddAlternative(int options);
  void AddSpan();
  void AddSynchronize();
  IntegerRef AddInteger(int64_t value);
  StepRef Calendar(int64_t full, double zero_chance);
  MatrixRef Transitions(int size, bool metric);
  void AddObjectives();
  void AddHints();

  // random_constraints.cc. Attempt undoes `add` unless the hidden solution survives it.
  bool Attempt(int tries, const std::function<void()>& add);
  v1::Window AnyWindow();
  Intervals MostlyDisjoint();
  void AddPrecedence();
  void AddSequence();
  void AddSameSequence();
  void AddEnergy(CumulRef cumul);
  void AddCumul();
  void AddCumulBound(CumulRef cumul, bool upper, bool windowed);
  void AddStateFunction();
  void AddConstraints();

  // random_expressions.cc
  double HiddenValue(ExprRef expression);
  PiecewiseRef AnyPiecewise();
  ExprRef Leaf();
  ExprRef SmallExpression();
  ExprRef IntegerExpression(int depth);
  ExprRef FloatExpression(int depth);
  ExprRef Condition(int depth);
  ExprRef Cost();

  Random random_;
  bool tiny_;
  uint32_t constructs_ = 0;
  int origin_ = 0;
  int horizon_ = 0;
  int target_ = 0;  // The number of intervals to reach.
  bool wild_ = false;
  ModelBuilder b_;
  v1::Solution hidden_;
};

}  // namespace takt

#endif  // TAKT_TESTS_SUPPORT_MODEL_GROWER_H_

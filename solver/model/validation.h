// What the parts of the validator share. Private to this folder.
//
// Each check returns whether it passed, and records the cause if not, so checks chain with &&.

#ifndef TAKT_SOLVER_MODEL_VALIDATION_H_
#define TAKT_SOLVER_MODEL_VALIDATION_H_

#include <cstdint>
#include <string>
#include <vector>

#include "absl/container/flat_hash_set.h"
#include "solver/base/limits.h"
#include "solver/model/expression_type.h"
#include "takt/v1/model.pb.h"

namespace takt {

class Validation {
 public:
  using Indices = google::protobuf::RepeatedField<int32_t>;

  explicit Validation(const v1::Model& model) : model_(model), mark_(model.intervals_size()) {}

  const v1::Model& model() const { return model_; }
  const std::string& cause() const { return cause_; }

  bool Fail(std::string cause);
  bool That(bool condition, const char* cause) { return condition || Fail(cause); }
  // Puts the place and the name of the faulty thing before the cause. Returns false.
  bool Blame(const std::string& thing, const v1::SourceLocation& location = {});

  bool InRange(const char* what, int64_t value, int64_t min, int64_t max) {
    return (min <= value && value <= max) || FailRange(what, value, min, max);
  }
  bool Time(const char* what, int64_t value) {
    return InRange(what, value, -kIntervalMax, kIntervalMax);
  }
  bool Integer(const char* what, int64_t value) {
    return InRange(what, value, -kIntegerMax, kIntegerMax);
  }
  bool Index(const char* what, int index, int count) {
    return (0 <= index && index < count) || FailIndex(what, index, count);
  }
  bool Interval(int index) { return Index("interval", index, model_.intervals_size()); }
  bool Sequence(int index) { return Index("sequence", index, model_.sequences_size()); }
  bool Matrix(int index) { return Index("matrix", index, model_.matrices_size()); }
  bool Label(const std::string& name, const v1::SourceLocation& location);
  bool Intervals(const Indices& intervals);
  bool DistinctIntervals(const Indices& intervals);
  bool FixedWindow(int64_t start, int64_t end);

  // The sequences must have passed.
  bool Member(int sequence, int interval);
  bool MatrixFor(int sequence, int matrix);

  // The references of the expression nodes must have passed before InferTypes is called.
  void InferTypes() { InferExpressionTypes(model_, types_); }
  ExpressionType type(int expression) const { return types_[expression]; }
  bool Expression(int index) { return Index("expression", index, model_.expressions_size()); }
  bool IntegerExpression(const char* what, int index);

 private:
  bool FailRange(const char* what, int64_t value, int64_t min, int64_t max);
  bool FailIndex(const char* what, int index, int count);

  const v1::Model& model_;
  std::string cause_;
  std::vector<ExpressionType> types_;
  std::vector<int> mark_;  // For each interval, the last list that named it.
  int lists_ = 0;
  std::vector<absl::flat_hash_set<int>> members_;  // Filled when first asked for.
};

// All need the variables and the constant data to have passed.
bool ValidGlobal(Validation& check, const v1::Expression& node);
bool ValidateExpressionsAndCumuls(Validation& check);
bool ValidateConstraints(Validation& check);

}  // namespace takt

#endif  // TAKT_SOLVER_MODEL_VALIDATION_H_

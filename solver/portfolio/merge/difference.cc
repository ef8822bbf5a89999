#include "solver/portfolio/merge/difference.h"

#include <algorithm>
#include <cstdint>
#include <vector>

namespace takt {
namespace {

constexpr size_t kSmallestWorthIt = 256;

// Unsigned, since a faulty worker's values may overflow.
using Word = uint64_t;
using Errors = google::protobuf::RepeatedField<int64_t>;

// A run of right predictions is a 0 and its length.
class ErrorWriter {
 public:
  explicit ErrorWriter(Errors& errors) : errors_(errors) {}

  void Write(Word value, Word predicted) {
    if (value != predicted) {
      errors_.Add(static_cast<int64_t>(value - predicted));
    } else if (in_run_) {
      ++errors_[errors_.size() - 1];
    } else {
      errors_.Add(0);
      errors_.Add(1);
    }
    in_run_ = value == predicted;
  }

 private:
  Errors& errors_;
  bool in_run_ = false;
};

class ErrorReader {
 public:
  explicit ErrorReader(const Errors& errors) : errors_(errors) {}

  int64_t Read(Word predicted) {
    const int64_t error = run_ > 0 ? 0 : Next();
    if (error == 0) {
      run_ = (run_ > 0 ? run_ : std::max<int64_t>(Next(), 0)) - 1;
      ok_ = ok_ && run_ >= 0;
    }
    return static_cast<int64_t>(predicted + error);
  }

  bool ok() const { return ok_; }
  bool AtEnd() const { return ok_ && run_ == 0 && at_ == errors_.size(); }

 private:
  int64_t Next() { return at_ < errors_.size() ? errors_[at_++] : 0; }

  const Errors& errors_;
  int at_ = 0;
  int64_t run_ = 0;
  bool ok_ = true;
};

// Each start moves as far as the one before it, and each length stays.
Word PredictStart(const v1::Solution& known, const v1::Solution& base, int i) {
  const Word start = base.starts(i);
  return i == 0 ? start : start + known.starts(i - 1) - base.starts(i - 1);
}

Word PredictEnd(const v1::Solution& known, const v1::Solution& base, int i) {
  return static_cast<Word>(base.ends(i)) + known.starts(i) - base.starts(i);
}

// Each member follows the one that it followed in the base.
class MemberPredictor {
 public:
  explicit MemberPredictor(const v1::Solution& base) : next_(base.starts_size() + 1) {}

  void Begin(const v1::Solution::Sequence& base) {
    last_ = 0;
    for (const int member : base.intervals()) {
      next_[last_] = member;
      last_ = member + 1;
    }
    last_ = 0;
  }

  Word Predict() const { return next_[last_]; }

  // False if the member is no interval.
  bool Pass(int64_t member) {
    if (member < 0 || member >= std::ssize(next_) - 1) return false;
    last_ = member + 1;
    return true;
  }

 private:
  std::vector<int32_t> next_;  // The first member, then the successor of each interval.
  int64_t last_ = 0;
};

}  // namespace

std::optional<v1::SolutionDifference> DifferenceOf(const v1::Solution& solution,
                                                   const v1::Solution& base) {
  const size_t size = solution.ByteSizeLong();
  const int intervals = base.starts_size();
  if (size < kSmallestWorthIt || solution.integers_size() != base.integers_size() ||
      solution.present_size() != intervals || solution.starts_size() != intervals ||
      solution.ends_size() != intervals || solution.sequences_size() != base.sequences_size())
    return std::nullopt;
  v1::SolutionDifference difference;
  *difference.mutable_objective() = solution.objective();
  *difference.mutable_states() = solution.states();
  ErrorWriter errors(*difference.mutable_errors());
  for (int i = 0; i < base.integers_size(); ++i)
    errors.Write(solution.integers(i), base.integers(i));
  for (int i = 0; i < intervals; ++i) errors.Write(solution.present(i), base.present(i));
  for (int i = 0; i < intervals; ++i)
    errors.Write(solution.starts(i), PredictStart(solution, base, i));
  for (int i = 0; i < intervals; ++i) errors.Write(solution.ends(i), PredictEnd(solution, base, i));
  MemberPredictor members(base);
  for (int s = 0; s < base.sequences_size(); ++s) {
    const auto& order = solution.sequences(s).intervals();
    if (order.size() > intervals) return std::nullopt;
    errors.Write(order.size(), base.sequences(s).intervals_size());
    members.Begin(base.sequences(s));
    for (const int member : order) {
      errors.Write(member, members.Predict());
      if (!members.Pass(member)) return std::nullopt;
    }
  }
  if (difference.ByteSizeLong() >= size) return std::nullopt;
  return difference;
}

std::optional<v1::Solution> ApplyDifference(const v1::SolutionDifference& difference,
                                            const v1::Solution& base) {
  v1::Solution solution;
  *solution.mutable_objective() = difference.objective();
  *solution.mutable_states() = difference.states();
  ErrorReader errors(difference.errors());
  const int intervals = base.starts_size();
  for (const int64_t value : base.integers()) solution.add_integers(errors.Read(value));
  for (const bool present : base.present()) solution.add_present(errors.Read(present) != 0);
  for (int i = 0; i < intervals; ++i)
    solution.add_starts(errors.Read(PredictStart(solution, base, i)));
  for (int i = 0; i < intervals; ++i) solution.add_ends(errors.Read(PredictEnd(solution, base, i)));
  MemberPredictor members(base);
  for (const v1::Solution::Sequence& before : base.sequences()) {
    v1::Solution::Sequence& sequence = *solution.add_sequences();
    const int64_t length = errors.Read(before.intervals_size());
    if (!errors.ok() || length < 0 || length > intervals) return std::nullopt;
    members.Begin(before);
    while (sequence.intervals_size() < length) {
      const int64_t member = errors.Read(members.Predict());
      if (!members.Pass(member)) return std::nullopt;
      sequence.add_intervals(static_cast<int32_t>(member));
    }
  }
  if (!errors.AtEnd()) return std::nullopt;
  return solution;
}

}  // namespace takt

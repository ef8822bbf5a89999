#include "solver/propagators/hall_intervals.h"

#include <algorithm>
#include <functional>
#include <numeric>
#include <utility>

#include "solver/base/nearly_sorted.h"

namespace takt {

HallIntervals::HallIntervals(std::vector<Term> terms)
    : terms_(std::move(terms)), by_max_(terms_.size()), maxes_(terms_.size()) {
  std::iota(by_max_.begin(), by_max_.end(), 0);
}

void HallIntervals::Subscribe(Subscriptions& subscriptions) const {
  for (const Term term : terms_) subscriptions.OnBounds(term);
}

Range HallIntervals::Take(Value min) {
  auto run = std::ranges::lower_bound(runs_, min - 1, {}, &Range::max);
  if (run == runs_.end() || run->min > min) {
    run = runs_.insert(run, {min, min});
  } else {
    ++run->max;
  }
  if (run + 1 != runs_.end() && run[1].min == run->max + 1) {
    run->max = run[1].max;
    runs_.erase(run + 1);
  }
  return *run;
}

// By rising upper bound, each term takes the least value that it can. A run of taken values that
// ends at the latest upper bound is full.
bool HallIntervals::Propagate(Domains& domains, Work& work) {
  work.Add(25 * std::ssize(terms_));
  for (size_t i = 0; i < terms_.size(); ++i) maxes_[i] = domains.Max(terms_[i]);
  SortNearlySorted(by_max_, maxes_);
  runs_.clear();
  full_.clear();
  for (const int i : by_max_) {
    Value min = domains.Min(terms_[i]);
    const auto full = std::ranges::lower_bound(full_, min, {}, &Range::max);
    if (full != full_.end() && full->min <= min) {
      const int32_t note = domains.Note({i, full->min, full->max});
      min = full->max + 1;
      if (!domains.Set(terms_[i].AtLeast(min), Because(note))) return false;
    }
    const Range run = Take(min);
    if (run.max < maxes_[i]) continue;
    while (!full_.empty() && full_.back().min >= run.min) full_.pop_back();
    full_.push_back(run);
  }
  return true;
}

void HallIntervals::Explain(Lit /*lit*/, int32_t payload, const Past& past, std::vector<Lit>& out) {
  const Value* note = past.note(payload);
  const Term pushed = terms_[note[0]];
  const Value high = note[2];
  inside_.clear();
  for (int i = 0; i < std::ssize(terms_); ++i) {
    if (i == note[0] || past.Max(terms_[i]) > high) continue;
    if (const Value min = past.Min(terms_[i]); min >= note[1]) inside_.emplace_back(min, i);
  }
  std::ranges::sort(inside_, std::greater());
  Value count = high - std::min(past.Min(pushed), high) + 1;
  while (inside_[count - 1].first < high - count + 1) ++count;
  const Value low = high - count + 1;
  out.push_back(pushed.AtLeast(low));
  for (Value k = 0; k < count; ++k) {
    out.push_back(terms_[inside_[k].second].AtLeast(low));
    out.push_back(terms_[inside_[k].second].AtMost(high));
  }
}

}  // namespace takt

#include "solver/propagators/avoid_ranges.h"

#include <algorithm>

namespace takt {

void AvoidRanges::Subscribe(Subscriptions& subscriptions) const {
  subscriptions.OnMin(task_.end);
  subscriptions.OnMax(task_.start);
  subscriptions.OnMin(task_.length);
}

// The payload is twice the range, plus one if the end was bounded.
bool AvoidRanges::Propagate(Domains& domains, Work& work) {
  work.Add(30);
  if (domains.Min(task_.length) < 1) return true;
  const auto begun = std::ranges::lower_bound(ranges_, domains.Min(task_.end), {}, &Range::min);
  if (begun != ranges_.begin()) {
    const auto last = static_cast<int32_t>(begun - ranges_.begin()) - 1;
    if (!domains.Set(task_.start.AtLeast(ranges_[last].max + 1), Because(2 * last))) return false;
  }
  const auto unfinished =
      std::ranges::lower_bound(ranges_, domains.Max(task_.start), {}, &Range::max);
  if (unfinished == ranges_.end()) return true;
  const auto first = static_cast<int32_t>(unfinished - ranges_.begin());
  return domains.Set(task_.end.AtMost(unfinished->min), Because(2 * first + 1));
}

void AvoidRanges::Explain(Lit /*lit*/, int32_t payload, const Past& /*past*/,
                          std::vector<Lit>& out) {
  const Range range = ranges_[payload / 2];
  out.push_back(payload % 2 == 0 ? task_.end.AtLeast(range.min + 1)
                                 : task_.start.AtMost(range.max));
  out.push_back(task_.length.AtLeast(1));
}

}  // namespace takt

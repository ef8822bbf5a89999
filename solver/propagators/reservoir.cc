#include "solver/propagators/reservoir.h"

#include <algorithm>
#include <bit>
#include <utility>

namespace takt {
namespace {

constexpr __int128_t kUnlimited = __int128_t{1} << 100;

// Beyond any height or limit, so nothing is lost.
Value Narrow(__int128_t level) {
  return static_cast<Value>(std::clamp<__int128_t>(level, -8 * kBeyondTime, 8 * kBeyondTime));
}

}  // namespace

Reservoir::Reservoir(std::vector<Load> additions, std::vector<Load> subtractions,
                     std::vector<Load> windows)
    : loads_(std::move(additions)),
      first_subtraction_(static_cast<int>(loads_.size())),
      first_window_(first_subtraction_ + static_cast<int>(subtractions.size())) {
  loads_.insert(loads_.end(), subtractions.begin(), subtractions.end());
  loads_.insert(loads_.end(), windows.begin(), windows.end());
  parts_.resize(loads_.size());
}

void Reservoir::Subscribe(Subscriptions& subscriptions) const {
  for (int i = 0; i < std::ssize(loads_); ++i) {
    const auto& [task, height] = loads_[i];
    task.Subscribe(subscriptions);
    subscriptions.OnMin(i < first_window_ ? height : -height);
    if (IsSubtraction(i)) subscriptions.OnFalse(task.presence);
  }
}

int Reservoir::StepAt(Value time) const {
  return static_cast<int>(std::ranges::upper_bound(steps_, time, {}, &Step::time) -
                          steps_.begin()) -
         1;
}

void Reservoir::BuildProfile(const Domains& domains, Work& work) {
  changes_.assign({{-2 * kBeyondTime, 0}, {2 * kBeyondTime, 0}});
  for (int i = 0; i < std::ssize(loads_); ++i) {
    const auto& [task, height] = loads_[i];
    Part& part = parts_[i] = {};
    if (IsSubtraction(i)) {
      if (domains.IsFalse(task.presence)) continue;
      part = {domains.Min(task.start), domains.Max(task.end),
              std::min<Value>(domains.Min(height), 0)};
    } else if (domains.IsTrue(task.presence)) {
      part = {domains.Max(task.start), domains.Min(task.end),
              i < first_window_ ? std::max<Value>(domains.Min(height), 0) : 0};
    }
    if (part.from >= part.to) continue;
    changes_.emplace_back(part.from, part.height);
    changes_.emplace_back(part.to, -part.height);
  }
  std::ranges::sort(changes_);
  work.Add(10 * std::ssize(loads_) +
           5 * std::ssize(changes_) * static_cast<int64_t>(std::bit_width(changes_.size())));
  steps_.clear();
  Level level = 0;
  for (const auto& [time, change] : changes_) {
    level += change;
    if (steps_.empty() || steps_.back().time != time) steps_.push_back({time, 0, -1, kUnlimited});
    steps_.back().level = level;
  }
  least_slack_ = kUnlimited;
  for (int w = first_window_; w < std::ssize(loads_); ++w) {
    if (parts_[w].from >= parts_[w].to) continue;
    for (int s = StepAt(parts_[w].from); steps_[s].time < parts_[w].to; ++s) {
      work.Add(3);
      const Level slack = domains.Max(loads_[w].height) - steps_[s].level;
      if (slack >= steps_[s].slack) continue;
      steps_[s].slack = slack;
      steps_[s].window = w;
      least_slack_ = std::min(least_slack_, slack);
    }
  }
}

// The load `i` is bounded because of the limit of `window` during [from, to).
Reason Reservoir::Note(Domains& domains, Rule rule, int i, int window, Value from, Value to) const {
  return Because(domains.Note({rule, i, window, from, to}));
}

bool Reservoir::Propagate(Domains& domains, Work& work) {
  BuildProfile(domains, work);
  for (int w = first_window_; w < std::ssize(loads_); ++w) {
    if (parts_[w].from >= parts_[w].to) continue;
    for (int s = StepAt(parts_[w].from); steps_[s].time < parts_[w].to; ++s) {
      const Lit enough = loads_[w].height.AtLeast(Narrow(steps_[s].level));
      const Value time = steps_[s].time;
      if (!domains.IsTrue(enough) &&
          !domains.Set(enough, Note(domains, kLimit, w, w, time, time + 1))) {
        return false;
      }
    }
  }
  for (int i = 0; i < std::ssize(loads_) && !work.Stopped(); ++i) {
    if (!IsSubtraction(i) && !KeepOut(i, domains, work)) return false;
    if (i < first_window_ && !BoundCounted(i, domains, work)) return false;
  }
  return true;
}

bool Reservoir::KeepOut(int i, Domains& domains, Work& work) {
  const auto& [task, height] = loads_[i];
  const bool is_window = i >= first_window_;
  if (domains.IsFalse(task.presence) || domains.Min(task.length) < 1) return true;
  if (!is_window && domains.Min(height) <= least_slack_) return true;
  const Part part = parts_[i];
  const Value min = domains.Min(height);
  const Value max = domains.Max(height);
  const auto blocks = [&](int s) {
    work.Add(3);
    if (part.from <= steps_[s].time && steps_[s].time < part.to) return false;
    return is_window ? steps_[s].level > max : min > steps_[s].slack;
  };
  const Value ect = domains.Min(task.end);
  const Value lst = domains.Max(task.start);
  const int first = StepAt(domains.Min(task.start));
  const int last = StepAt(domains.Max(task.end) - 1);
  for (int s = StepAt(ect - 1); s >= first; --s) {
    if (!blocks(s)) continue;
    const Value clear = steps_[s + 1].time;
    const Reason reason =
        Note(domains, kAfter, i, is_window ? i : steps_[s].window, std::min(clear, ect) - 1, clear);
    if (!domains.Set(task.start.AtLeast(clear), reason)) return false;
    break;
  }
  for (int s = StepAt(lst); s <= last; ++s) {
    if (!blocks(s)) continue;
    const Value clear = steps_[s].time;
    return domains.Set(task.end.AtMost(clear),
                       Note(domains, kBefore, i, is_window ? i : steps_[s].window, clear,
                            std::max(clear, lst) + 1));
  }
  return true;
}

// The rules for a load at the steps where it counts in the level.
bool Reservoir::BoundCounted(int i, Domains& domains, Work& work) {
  const auto& [task, height] = loads_[i];
  const Part part = parts_[i];
  const bool subtracts = IsSubtraction(i);
  const Value rise = (subtracts ? 0 : domains.Max(height)) - part.height;
  if (part.from >= part.to || rise <= least_slack_) return true;
  for (int s = StepAt(part.from); steps_[s].time < part.to; ++s) {
    work.Add(3);
    const Step& step = steps_[s];
    if (rise <= step.slack) continue;
    const auto set = [&](Lit lit, Rule rule, Value time) {
      return domains.IsTrue(lit) ||
             domains.Set(lit, Note(domains, rule, i, step.window, time, time + 1));
    };
    const Value next = steps_[s + 1].time;
    if (subtracts && !(set(task.presence, kNeeded, step.time) &&
                       set(task.start.AtMost(step.time), kNeeded, step.time) &&
                       set(task.end.AtLeast(next), kNeeded, next - 1))) {
      return false;
    }
    if (!set(height.AtMost(Narrow(part.height + step.slack)), kHeight, step.time)) return false;
  }
  return true;
}

void Reservoir::Explain(Lit lit, int32_t payload, const Past& past, std::vector<Lit>& out) {
  const Value* note = past.note(payload);
  const auto i = static_cast<int>(note[1]);
  const Load& load = loads_[i];
  const Load& window = loads_[note[2]];
  const Value from = note[3];
  const Value to = note[4];
  if (note[0] == kLimit || i != note[2]) window.task.ExplainCover(from, to, out);
  if (note[0] == kLimit) {
    ExplainLevel(past, i, from, to, lit.value + load.height.offset, out);
    return;
  }
  out.push_back(past.MaxLit(window.height));
  Level needed = past.Max(window.height) + 1;
  if (note[0] == kHeight) {
    // A subtraction is bounded below zero, so that it is too high also where it does not count.
    if (!IsSubtraction(i)) load.task.ExplainCover(from, to, out);
    const Value too_high = (~lit).value + load.height.offset;
    needed -= IsSubtraction(i) ? std::min<Value>(too_high, 0) : too_high;
  } else if (note[0] != kNeeded) {
    out.push_back(load.task.length.AtLeast(1));
    out.push_back(note[0] == kAfter ? load.task.end.AtLeast(from + 1)
                                    : load.task.start.AtMost(to - 1));
    if (i < first_window_) {
      out.push_back(past.MinLit(load.height));
      needed -= past.Min(load.height);
    }
  }
  ExplainLevel(past, i, from, to, needed, out);
}

// Why the loads but `except` add up to `needed` or more during all of [from, to).
void Reservoir::ExplainLevel(const Past& past, int except, Value from, Value to, Level needed,
                             std::vector<Lit>& out) const {
  const auto least = [&](const Past& bounds, int j) -> Value {
    const auto& [task, height] = loads_[j];
    if (!IsSubtraction(j)) {
      return task.Covers(bounds, from, to) ? std::max<Value>(bounds.Min(height), 0) : 0;
    }
    const bool away = bounds.IsFalse(task.presence) ||
                      std::max(bounds.Min(task.start), from) >= std::min(bounds.Max(task.end), to);
    return away ? 0 : std::min<Value>(bounds.Min(height), 0);
  };
  Level spare = -needed;
  for (int j = 0; j < first_window_; ++j) spare += j == except ? 0 : least(past, j);
  for (int j = 0; j < first_window_; ++j) {
    if (j == except) continue;
    const Value gain = least(past, j) - least(past.Root(), j);
    const auto& [task, height] = loads_[j];
    if (gain <= spare) {
      spare -= gain;
    } else if (!IsSubtraction(j)) {
      task.ExplainCover(from, to, out);
      out.push_back(past.MinLit(height));
    } else if (past.IsFalse(task.presence)) {
      out.push_back(~task.presence);
    } else if (past.Min(task.start) >= to) {
      out.push_back(task.start.AtLeast(to));
    } else if (past.Max(task.end) <= from) {
      out.push_back(task.end.AtMost(from));
    } else if (past.Min(task.start) >= past.Max(task.end)) {
      out.insert(out.end(), {past.MinLit(task.start), past.MaxLit(task.end)});
    } else {
      out.push_back(past.MinLit(height));
    }
  }
}

}  // namespace takt

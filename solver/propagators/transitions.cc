#include "solver/propagators/transitions.h"

#include <numeric>
#include <utility>

namespace takt {

Transitions::Transitions(std::vector<Task> tasks, Delay delay)
    : tasks_(std::move(tasks)),
      delay_(std::move(delay)),
      changed_(tasks_.size()),
      is_changed_(tasks_.size(), 1) {
  std::iota(changed_.begin(), changed_.end(), 0);
}

void Transitions::Subscribe(Subscriptions& subscriptions) const {
  for (int i = 0; i < std::ssize(tasks_); ++i) {
    subscriptions.OnMin(tasks_[i].end, i);
    subscriptions.OnMax(tasks_[i].start, i);
    subscriptions.OnTrue(tasks_[i].presence, i);
  }
}

void Transitions::Notify(int tag) {
  if (std::exchange(is_changed_[tag], 1) == 0) changed_.push_back(tag);
}

bool Transitions::Propagate(Domains& domains, Work& work) {
  for (; !changed_.empty() && !work.Stopped(); changed_.pop_back()) {
    const int i = changed_.back();
    if (!domains.IsFalse(tasks_[i].presence)) {
      work.Add(12 * std::ssize(tasks_));
      for (int j = 0; j < std::ssize(tasks_); ++j) {
        if (j != i && !(Order(i, j, domains) && Order(j, i, domains))) return false;
      }
    }
    is_changed_[i] = 0;
  }
  return true;
}

// A note holds: the two tasks in their order, and whether the second was bounded.
bool Transitions::Order(int first, int second, Domains& domains) {
  const Task& a = tasks_[first];
  const Task& b = tasks_[second];
  if (domains.IsFalse(a.presence) || domains.IsFalse(b.presence) ||
      domains.Min(b.end) + delay_(second, first) <= domains.Max(a.start)) {
    return true;
  }
  const Value delay = delay_(first, second);
  const auto push = [&](Lit lit, Lit condition, bool forward) {
    return domains.IsTrue(lit) || !domains.IsTrue(condition) ||
           domains.Set(lit, Because(domains.Note({first, second, forward ? 1 : 0})));
  };
  return push(b.start.AtLeast(domains.Min(a.end) + delay), a.presence, true) &&
         push(a.end.AtMost(domains.Max(b.start) - delay), b.presence, false);
}

void Transitions::Explain(Lit lit, int32_t payload, const Past& past, std::vector<Lit>& out) {
  const Value* note = past.note(payload);
  const auto first = static_cast<int>(note[0]);
  const auto second = static_cast<int>(note[1]);
  const Task& a = tasks_[first];
  const Task& b = tasks_[second];
  out.push_back(past.MaxLit(a.start));
  out.push_back(b.end.AtLeast(past.Max(a.start) + 1 - delay_(second, first)));
  const Value delay = delay_(first, second);
  if (note[2] != 0) {
    out.insert(out.end(), {a.presence, a.end.AtLeast(lit.value + b.start.offset - delay)});
  } else {
    out.insert(out.end(), {b.presence, b.start.AtMost(a.end.offset - lit.value + delay)});
  }
}

}  // namespace takt

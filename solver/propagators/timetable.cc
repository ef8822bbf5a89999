#include "solver/propagators/timetable.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace takt {
namespace {

// A task is moved point by point if it clears the step within this many of its lengths.
constexpr Value kMostPointMoves = 3;

}  // namespace

Timetable::Timetable(std::vector<Load> loads, Term capacity, const Domains& domains)
    : loads_(std::move(loads)),
      capacity_(capacity),
      steps_{{-2 * kBeyondTime, 0, 1}, {2 * kBeyondTime, 0, 1}},
      parts_(loads_.size()),
      changed_(loads_.size()),
      is_changed_(loads_.size(), 1) {
  std::ranges::stable_sort(loads_, {}, [&](const Load& load) { return -domains.Min(load.height); });
  std::iota(changed_.begin(), changed_.end(), 0);
}

void Timetable::Subscribe(Subscriptions& subscriptions) const {
  for (int i = 0; i < std::ssize(loads_); ++i) {
    loads_[i].task.Subscribe(subscriptions, i);
    subscriptions.OnMin(loads_[i].height, i);
  }
  subscriptions.OnMax(capacity_, static_cast<int>(loads_.size()));
}

void Timetable::Notify(int tag) {
  if (tag == std::ssize(loads_)) {
    capacity_changed_ = true;
  } else if (std::exchange(is_changed_[tag], 1) == 0) {
    changed_.push_back(tag);
  }
}

Timetable::Part Timetable::PartOf(int i, const Domains& domains) const {
  const auto& [task, height] = loads_[i];
  const Part part = {domains.Max(task.start), domains.Min(task.end), domains.Min(height)};
  return part.from < part.to && part.height > 0 && domains.IsTrue(task.presence) ? part : Part{};
}

int Timetable::StepAt(Value time) const {
  const Step* first = steps_.data();
  for (size_t count = steps_.size(); count > 1; count -= count / 2) {
    first += first[count / 2].time <= time ? count / 2 : 0;
  }
  return static_cast<int>(first - steps_.data());
}

int Timetable::Split(Value time) {
  int step = StepAt(time);
  if (steps_[step].time != time) {
    steps_.insert(steps_.begin() + step + 1, {time, steps_[step].height, 0});
    ++step;
  }
  ++steps_[step].users;
  return step;
}

void Timetable::Release(int step) {
  if (--steps_[step].users == 0) steps_.erase(steps_.begin() + step);
}

void Timetable::Erase(int i) {
  const Part part = std::exchange(parts_[i], {});
  if (part.height == 0) return;
  const int first = StepAt(part.from);
  int step = first;
  for (; steps_[step].time < part.to; ++step) steps_[step].height -= part.height;
  Release(step);
  Release(first);
}

void Timetable::Place(int i, const Part& part) {
  if (part.height == 0) return;
  parts_[i] = part;
  const int first = Split(part.from);
  const int last = Split(part.to);
  for (int step = first; step < last; ++step) steps_[step].height += part.height;
}

// A note holds: the rule, its task, and the times [from, to) that the others cover.
bool Timetable::RaiseCapacity(int step, Domains& domains) {
  const Lit enough = capacity_.AtLeast(steps_[step].height);
  if (domains.IsTrue(enough)) return true;
  const Value middle = std::midpoint(steps_[step].time, steps_[step + 1].time - 1);
  return domains.Set(enough, Because(domains.Note({kCapacity, -1, middle, middle + 1})));
}

void Timetable::UpdateProfile(const Domains& domains, Work& work) {
  stale_.clear();
  const auto check = [&](int i) {
    if (PartOf(i, domains) != parts_[i]) stale_.push_back(i);
  };
  if (std::exchange(backtracks_, domains.backtracks()) != domains.backtracks()) {
    work.Add(4 * std::ssize(loads_));
    for (int i = 0; i < std::ssize(loads_); ++i) check(i);
  } else {
    for (const int i : changed_) check(i);
  }
  work.Add((60 + std::ssize(steps_) / 4) * std::ssize(stale_));
  for (const int i : stale_) Erase(i);
  for (const int i : stale_) Place(i, PartOf(i, domains));
}

bool Timetable::Propagate(Domains& domains, Work& work) {
  UpdateProfile(domains, work);
  const auto highest = std::ranges::max_element(steps_, {}, &Step::height);
  const Value peak = highest->height;
  if (!RaiseCapacity(static_cast<int>(highest - steps_.begin()), domains)) return false;

  // The profile can have grown only under the tasks that changed.
  Value grown_from = capacity_changed_ ? -kBeyondTime : kBeyondTime;
  Value grown_to = -grown_from;
  capacity_changed_ = false;
  for (const int i : changed_) {
    if (parts_[i].height == 0) continue;
    grown_from = std::min(grown_from, parts_[i].from);
    grown_to = std::max(grown_to, parts_[i].to);
  }

  const Value capacity = domains.Max(capacity_);
  int64_t ticks = std::ssize(steps_);
  const auto sweep = [&](int i) {
    ticks += 4;
    const auto& [task, height] = loads_[i];
    if (domains.Max(height) + peak <= capacity || domains.IsFalse(task.presence)) return true;
    if (!height.IsConstant() && !LimitHeight(i, domains)) return false;
    if (domains.Min(task.length) < 1 || domains.Min(height) < 1) return true;
    const Value est = domains.Min(task.start);
    const Value lct = domains.Max(task.end);
    if (parts_[i].height > 0 && parts_[i].from == est && parts_[i].to == lct) return true;
    if (is_changed_[i] == 0 && (est >= grown_to || lct <= grown_from)) return true;
    ticks += 40;
    const Value room = capacity - domains.Min(height);
    return PushStart(i, room, domains) && PushEnd(i, room, domains);
  };
  bool consistent = true;
  if (grown_from < grown_to) {
    for (int i = 0; consistent && i < std::ssize(loads_); ++i) consistent = sweep(i);
  } else {
    consistent = std::ranges::all_of(changed_, sweep);
  }
  for (const int i : changed_) is_changed_[i] = 0;
  changed_.clear();
  work.Add(ticks);
  return consistent;
}

Value Timetable::OthersAt(int step, int i) const {
  const Value time = steps_[step].time;
  const bool own = parts_[i].from <= time && time < parts_[i].to;
  return steps_[step].height - (own ? parts_[i].height : 0);
}

bool Timetable::PushStart(int i, Value room, Domains& domains) {
  const Task& task = loads_[i].task;
  const Value length = domains.Min(task.length);
  Value est = domains.Min(task.start);
  Value ect = std::max(domains.Min(task.end), est + length);
  for (int step = StepAt(est); steps_[step].time < ect; ++step) {
    if (OthersAt(step, i) <= room) continue;
    const Value clear = steps_[step + 1].time;
    while (est < clear) {
      const Value point = std::min(clear, ect) - 1;
      est = clear - point > kMostPointMoves * length ? clear : point + 1;
      const Reason reason = Because(domains.Note({kStart, i, point, est}));
      if (!domains.Set(task.start.AtLeast(est), reason)) return false;
      if (domains.IsFalse(task.presence)) return true;
      ect = std::max(ect, est + length);
    }
  }
  return true;
}

bool Timetable::PushEnd(int i, Value room, Domains& domains) {
  const Task& task = loads_[i].task;
  const Value length = domains.Min(task.length);
  Value lct = domains.Max(task.end);
  Value lst = std::min(domains.Max(task.start), lct - length);
  for (int step = StepAt(lct - 1); steps_[step + 1].time > lst; --step) {
    if (OthersAt(step, i) <= room) continue;
    const Value clear = steps_[step].time;
    while (lct > clear) {
      if (domains.IsFalse(task.presence)) return true;
      const Value point = std::max(clear, lst);
      lct = point - clear >= kMostPointMoves * length ? clear : point;
      const Reason reason = Because(domains.Note({kEnd, i, lct, point + 1}));
      if (!domains.Set(task.end.AtMost(lct), reason)) return false;
      lst = std::min(lst, lct - length);
    }
    if (step == 0) break;
  }
  return true;
}

bool Timetable::LimitHeight(int i, Domains& domains) {
  if (!domains.IsTrue(loads_[i].task.presence)) return true;
  const Value from = domains.Max(loads_[i].task.start);
  const Value to = domains.Min(loads_[i].task.end);
  for (int step = StepAt(from); from < to && steps_[step].time < to; ++step) {
    const Lit fits = loads_[i].height.AtMost(domains.Max(capacity_) - OthersAt(step, i));
    if (domains.IsTrue(fits)) continue;
    const Value point = std::max(from, steps_[step].time);
    if (!domains.Set(fits, Because(domains.Note({kHeight, i, point, point + 1})))) return false;
  }
  return true;
}

void Timetable::Explain(Lit lit, int32_t payload, const Past& past, std::vector<Lit>& out) {
  const Value* note = past.note(payload);
  const auto i = static_cast<int>(note[1]);
  const Value from = note[2];
  const Value to = note[3];
  Value missing = lit.value + capacity_.offset;  // The height that the others must have.
  if (note[0] != kCapacity) {
    const auto& [task, height] = loads_[i];
    out.push_back(past.MaxLit(capacity_));
    if (note[0] == kHeight) {
      task.ExplainCover(from, to, out);
      missing = past.Max(capacity_) - (height.offset - lit.value);
    } else {
      out.push_back(past.MinLit(height));
      missing = past.Max(capacity_) - past.Min(height) + 1;
      // The task reaches into the times from the side on which it cannot stay.
      const Task side = note[0] == kStart ? task : task.Mirrored();
      const Value reach = note[0] == kStart ? from + 1 : 1 - to;
      if (past.Min(side.end) >= reach) {
        out.insert(out.end(), {side.end.AtLeast(reach), side.length.AtLeast(1)});
      } else {
        out.insert(out.end(),
                   {side.start.AtLeast(reach - past.Min(side.length)), past.MinLit(side.length)});
      }
    }
  }
  for (int j = 0; missing > 0 && j < std::ssize(loads_); ++j) {
    const auto& [task, height] = loads_[j];

    if (j == i || !task.Covers(past, from, to) || past.Min(height) <= 0) continue;
    task.ExplainCover(from, to, out);
    out.push_back(height.AtLeast(std::min(past.Min(height), missing)));
    missing -= past.Min(height);
  }
}

}  // namespace takt

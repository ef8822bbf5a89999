#include "solver/propagators/timetable_edge_finding.h"

#include <algorithm>
#include <numeric>
#include <tuple>
#include <utility>

#include "solver/base/nearly_sorted.h"

namespace takt {
namespace {

// A note holds: the task pushed or kOverload, and the window's begin and end.
constexpr Value kOverload = -1;

// How long a task surely runs within [begin, end), if it starts by `lst`.
Value Overlap(const Past& past, const Task& task, Value lst, Value begin, Value end) {
  return std::max<Value>(
      0, std::min({past.Min(task.length), past.Min(task.end) - begin, end - lst, end - begin}));
}

}  // namespace

TimetableEdgeFinding::TimetableEdgeFinding(std::vector<Load> loads, std::vector<Term> energies,
                                           Term capacity)
    : loads_(std::move(loads)),
      energies_(std::move(energies)),
      capacity_(capacity),
      ests_(loads_.size()),
      by_est_(loads_.size()) {
  std::iota(by_est_.begin(), by_est_.end(), 0);
}

void TimetableEdgeFinding::Subscribe(Subscriptions& subscriptions) const {
  for (size_t i = 0; i < loads_.size(); ++i) {
    loads_[i].task.Subscribe(subscriptions);
    subscriptions.OnMin(loads_[i].height);
    subscriptions.OnMin(energies_[i]);
  }
  subscriptions.OnMax(capacity_);
}

bool TimetableEdgeFinding::EnergiesFit(const Domains& domains) const {
  Value first = kBeyondTime;
  Value last = -kBeyondTime;
  __int128_t heights = domains.Max(capacity_);
  __int128_t stated = 0;
  for (size_t i = 0; i < loads_.size(); ++i) {
    if (domains.IsFalse(loads_[i].task.presence)) continue;
    first = std::min(first, domains.Min(loads_[i].task.start));
    last = std::max(last, domains.Max(loads_[i].task.end));
    heights += std::max<Value>(domains.Max(loads_[i].height), 0);
    stated += std::max<Value>(domains.Max(energies_[i]), 0);
  }
  return heights * (last - first) + stated < __int128_t{1} << 61;
}

void TimetableEdgeFinding::Snapshot(const Domains& domains) {
  for (size_t i = 0; i < loads_.size(); ++i) ests_[i] = domains.Min(loads_[i].task.start);
  SortNearlySorted(by_est_, ests_);
  bounds_.clear();
  for (const int i : by_est_) {
    const auto& [task, height] = loads_[i];
    if (domains.IsFalse(task.presence)) continue;
    Bounds b = {};
    b.task = i;
    b.present = domains.IsTrue(task.presence);
    b.est = ests_[i];
    b.lst = domains.Max(task.start);
    b.lct = domains.Max(task.end);
    b.length = domains.Min(task.length);
    b.ect = std::min(domains.Min(task.end), b.lst + b.length);
    b.height = std::max<Value>(domains.Min(height), 0);
    b.energy = std::max(b.length * b.height, domains.Min(energies_[i]));
    b.fixed_energy = b.present ? std::max<Value>(b.ect - b.lst, 0) * b.height : 0;
    if (b.energy > 0) bounds_.push_back(b);
  }
}

void TimetableEdgeFinding::IntegrateProfile() {
  changes_.assign(1, {-2 * kBeyondTime, 0});
  for (const Bounds& b : bounds_) {
    if (b.fixed_energy == 0) continue;
    changes_.emplace_back(b.lst, b.height);
    changes_.emplace_back(b.ect, -b.height);
  }
  std::ranges::sort(changes_);
  profile_.assign(1, 0);
  for (size_t i = 1; i < changes_.size(); ++i) {
    const auto [time, height] = changes_[i - 1];
    profile_.push_back(profile_.back() + height * (changes_[i].first - time));
    changes_[i].second += height;
  }
  const auto energy_to = [this](Value time) {
    const auto step =
        std::ranges::upper_bound(changes_, time, {}, &std::pair<Value, Value>::first) - 1;
    return profile_[step - changes_.begin()] + step->second * (time - step->first);
  };
  // Tasks that are all in the profile bound no window and cannot be pushed.
  std::erase_if(bounds_, [](const Bounds& b) { return b.energy == b.fixed_energy; });
  for (Bounds& b : bounds_) {
    b.profile_to_est = energy_to(b.est);
    b.profile_to_lct = energy_to(b.lct);
  }
}

bool TimetableEdgeFinding::Propagate(Domains& domains, Work& work) {
  work.Add(5 * std::ssize(loads_));
  if (!EnergiesFit(domains)) return true;
  Snapshot(domains);
  IntegrateProfile();
  work.Add(60 * std::ssize(loads_));
  ends_.clear();
  for (int at = 0; at < std::ssize(bounds_); ++at) ends_.emplace_back(bounds_[at].lct, at);
  std::ranges::sort(ends_);
  for (size_t i = 0; i < ends_.size() && !work.Stopped(); ++i) {
    if (i > 0 && ends_[i].first == ends_[i - 1].first) continue;
    if (!SweepWindowsTo(bounds_[ends_[i].second], domains.Max(capacity_), domains, work))
      return false;
  }
  return true;
}

bool TimetableEdgeFinding::SweepWindowsTo(const Bounds& last, Value capacity, Domains& domains,
                                          Work& work) {
  const Value end = last.lct;
  Value free_energy = 0;
  // Of the tasks that can leave the window, the one that would add most at its earliest start.
  const Bounds* greediest = nullptr;
  Value its_extra = 0;
  Value its_counted = 0;
  const auto past_end = std::ranges::lower_bound(bounds_, end, {}, &Bounds::est);
  work.Add(4 * (past_end - bounds_.begin()) + 15);
  for (auto b = std::make_reverse_iterator(past_end); b != bounds_.rend(); ++b) {
    if (b->present && b->lct <= end) {
      free_energy += b->energy - b->fixed_energy;
    } else {
      Value counted = 0;
      if (b->present && b->lst < end) {
        counted = std::min(b->length, end - b->lst) * b->height;
        free_energy += counted - std::max<Value>(std::min(end, b->ect) - b->lst, 0) * b->height;
      }
      const Value extra = std::min(b->energy, (end - b->est) * b->height) - counted;
      if (extra > its_extra)
        std::tie(greediest, its_extra, its_counted) = std::tuple(&*b, extra, counted);
    }
    const Value left =
        capacity * (end - b->est) - free_energy - (last.profile_to_lct - b->profile_to_est);
    if (left >= its_extra) continue;
    if (left < 0) return domains.Set(kFalse, Because(domains.Note({kOverload, b->est, end})));
    const Lit later =
        loads_[greediest->task].task.start.AtLeast(end - (left + its_counted) / greediest->height);
    if (!domains.IsTrue(later) &&
        !domains.Set(later, Because(domains.Note({greediest->task, b->est, end})))) {
      return false;
    }
  }
  return true;
}

void TimetableEdgeFinding::Explain(Lit lit, int32_t payload, const Past& past,
                                   std::vector<Lit>& out) {
  const Value* note = past.note(payload);
  const auto pushed = static_cast<int>(note[0]);
  const Value begin = note[1];
  const Value end = note[2];
  const auto height_of = [&](int i) { return std::max<Value>(past.Min(loads_[i].height), 0); };
  const auto explain_overlap = [&](int i, Value overlap) {
    const auto& [task, height] = loads_[i];
    out.insert(out.end(), {task.end.AtLeast(begin + overlap), task.length.AtLeast(overlap),
                           past.MinLit(height)});
  };

  out.push_back(past.MaxLit(capacity_));
  Value slack = -past.Max(capacity_) * (end - begin) - 1;
  if (pushed != kOverload) {
    // It either runs past the end of the window, or lies in it with all its energy.
    const Task& task = loads_[pushed].task;
    const Value lst = lit.value + task.start.offset - 1;
    const Value height = height_of(pushed);
    const Value overlap = Overlap(past, task, lst, begin, end);
    const Value energy =
        std::min(std::max(past.Min(energies_[pushed]), past.Min(task.length) * height),
                 (end - lst) * height);
    if (overlap * height >= energy) {
      explain_overlap(pushed, overlap);
    } else {
      out.insert(out.end(), {task.start.AtLeast(begin), past.MinLit(energies_[pushed]),
                             past.MinLit(task.length), past.MinLit(loads_[pushed].height)});
    }
    slack += std::max(energy, overlap * height);
  }

  struct Share {
    Value energy;
    int task;
    bool whole;  // By its energy, as it lies inside the window.
  };
  std::vector<Share> shares;
  for (int i = 0; i < std::ssize(loads_); ++i) {
    const Task& task = loads_[i].task;
    if (i == pushed || past.Min(task.start) >= end || !past.IsTrue(task.presence)) continue;
    const Value by_overlap = Overlap(past, task, past.Max(task.start), begin, end) * height_of(i);
    const Value by_energy = std::max(past.Min(energies_[i]), past.Min(task.length) * height_of(i));
    const bool whole =
        by_energy > by_overlap && past.Min(task.start) >= begin && past.Max(task.end) <= end;
    if (whole || by_overlap > 0)
      slack += shares.emplace_back(Share{whole ? by_energy : by_overlap, i, whole}).energy;
  }
  std::ranges::sort(shares, {},
                    [](const Share& share) { return std::pair(share.energy, share.task); });
  for (const auto [energy, i, whole] : shares) {
    if (energy <= slack) {
      slack -= energy;
      continue;
    }
    const Task& task = loads_[i].task;
    out.push_back(task.presence);
    if (!whole) {
      const Value spared = slack / height_of(i);
      const Value overlap = energy / height_of(i) - spared;
      slack -= spared * height_of(i);
      explain_overlap(i, overlap);
      out.push_back(task.start.AtMost(end - overlap));
      continue;
    }
    out.insert(out.end(), {task.start.AtLeast(begin), task.end.AtMost(end)});
    if (past.Min(energies_[i]) == energy) {
      out.push_back(energies_[i].AtLeast(energy - std::exchange(slack, 0)));
    } else {
      out.insert(out.end(), {past.MinLit(task.length), past.MinLit(loads_[i].height)});
    }
  }
}

}  // namespace takt

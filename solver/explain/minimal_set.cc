#include "solver/explain/minimal_set.h"

#include <algorithm>
#include <utility>

namespace takt {

MinimalSet::MinimalSet(Demands demands)
    : demands_(std::move(demands)), states_(demands_.size(), State::kOpen) {}

void MinimalSet::Shrink(Test test, size_t begin) {
  std::vector<size_t> open;
  for (size_t i = begin; i < states_.size(); ++i) {
    if (states_[i] == State::kOpen) open.push_back(i);
  }
  if (!open.empty()) Bisect(test, open, false);
}

bool MinimalSet::Bisect(Test test, std::span<const size_t> range, bool fails) {
  if (!fails) {
    const std::optional<bool> suffices = test([&] {
      Demands rest;
      for (size_t i = 0; i < demands_.size(); ++i) {
        const bool tried = states_[i] == State::kOpen && i >= range.front() && i <= range.back();
        if (states_[i] != State::kGone && !tried) rest.push_back(demands_[i]);
      }
      return rest;
    });
    if (suffices.value_or(false)) {
      for (const size_t i : range) states_[i] = State::kGone;
      return true;
    }
    fails = suffices.has_value();
  }
  if (range.size() == 1) {
    if (fails) states_[range[0]] = State::kNeeded;
    return false;
  }
  const size_t half = range.size() / 2;
  const bool later_gone = Bisect(test, range.subspan(half), false);
  return Bisect(test, range.first(half), fails && later_gone) && later_gone;
}

Demands MinimalSet::Members() const {
  Demands members;
  for (size_t i = 0; i < demands_.size(); ++i) {
    if (states_[i] == State::kGone) continue;
    members.emplace_back(demands_[i]).set_needed(states_[i] == State::kNeeded);
  }
  return members;
}

bool MinimalSet::IsMinimal() const { return std::ranges::count(states_, State::kOpen) == 0; }

}  // namespace takt

#include "solver/propagators/matching.h"

#include <algorithm>
#include <tuple>
#include <utility>

namespace takt {

Matching::Matching(std::vector<std::vector<Edge>> choices, int values)
    : choices_(std::move(choices)),
      items_(choices_.size()),
      owners_(values, kFree),
      parents_(choices_.size()) {}

void Matching::Subscribe(Subscriptions& subscriptions) const {
  for (const std::vector<Edge>& edges : choices_) {
    for (const Edge& edge : edges) subscriptions.OnFalse(edge.lit);
  }
}

bool Matching::Augment(const Domains& domains, int root) {
  reached_.assign(1, root);
  items_[root].stamp = ++stamp_;
  for (size_t next = 0; next < reached_.size(); ++next) {
    int item = reached_[next];
    steps_ += std::ssize(choices_[item]);
    for (int k = 0; k < std::ssize(choices_[item]); ++k) {
      if (domains.IsFalse(choices_[item][k].lit)) continue;
      const int owner = owners_[choices_[item][k].value];
      if (owner == kFree) {
        for (int choice = k;; std::tie(item, choice) = parents_[item]) {
          items_[item].matched = choice;
          owners_[choices_[item][choice].value] = item;
          if (item == root) return true;
        }
      }
      if (std::exchange(items_[owner].stamp, stamp_) == stamp_) continue;
      parents_[owner] = {item, k};
      reached_.push_back(owner);
    }
  }
  return false;
}

// Tarjan's search, in the graph from each item to the owners of the values that it can take.
void Matching::Visit(const Domains& domains, int item) {
  Item& self = items_[item];
  self.order = self.low = ++visits_;
  const size_t height = stack_.size();
  stack_.push_back(item);
  steps_ += std::ssize(choices_[item]);
  for (const auto& [lit, value] : choices_[item]) {
    if (domains.IsFalse(lit)) continue;
    const int owner = owners_[value];
    if (owner != kFree && items_[owner].order == 0) Visit(domains, owner);
    self.escapes = self.escapes || owner == kFree || items_[owner].escapes;
    if (owner != kFree && items_[owner].component == 0)
      self.low = std::min(self.low, items_[owner].low);
  }
  if (self.low < self.order) return;
  for (size_t i = height; i < stack_.size(); ++i) {
    items_[stack_[i]].component = self.order;
    items_[stack_[i]].escapes = self.escapes;
  }
  stack_.resize(height);
}

// Values that have left since the components were found still lead within the items reached.
void Matching::Reach(const Domains& domains, int item) {
  reached_.assign(1, item);
  items_[item].stamp = ++stamp_;
  for (size_t next = 0; next < reached_.size(); ++next) {
    for (const auto& [lit, value] : choices_[reached_[next]]) {
      if (!domains.IsFalse(lit) && std::exchange(items_[owners_[value]].stamp, stamp_) != stamp_) {
        reached_.push_back(owners_[value]);
      }
    }
  }
}

Reason Matching::Confine(Domains& domains) {
  explanation_.clear();
  const auto is_inside = [this](int value) {
    return owners_[value] != kFree && items_[owners_[value]].stamp == stamp_;
  };
  for (const int item : reached_) {
    const std::vector<Edge>& edges = choices_[item];
    steps_ += 3 * std::ssize(edges);
    const int matched = items_[item].matched;
    if (matched != kFree && domains.IsTrue(edges[matched].lit)) {
      explanation_.push_back(edges[matched].lit);
      continue;
    }
    for (const auto& [lit, value] : edges) {
      if (!is_inside(value)) explanation_.push_back(~lit);
    }
  }
  return domains.Store(explanation_);
}

bool Matching::Propagate(Domains& domains, Work& work) {
  work.Add(4 * std::exchange(steps_, 0) + 20 * std::ssize(items_));
  const int count = static_cast<int>(items_.size());
  for (int item = 0; item < count; ++item) {
    Item& self = items_[item];
    self = {.matched = self.matched};
    if (self.matched == kFree || !domains.IsFalse(choices_[item][self.matched].lit)) continue;
    owners_[choices_[item][std::exchange(self.matched, kFree)].value] = kFree;
  }
  for (int item = 0; item < count; ++item) {
    if (items_[item].matched == kFree && !Augment(domains, item))
      return domains.Set(kFalse, Confine(domains));
  }
  visits_ = 0;
  for (int item = 0; item < count; ++item) {
    if (items_[item].order == 0) Visit(domains, item);
  }
  reasons_.assign(count + 1, Reason{});
  for (int item = 0; item < count; ++item) {
    steps_ += std::ssize(choices_[item]);
    for (const auto& [lit, value] : choices_[item]) {
      if (owners_[value] == kFree || domains.IsFalse(lit)) continue;
      const Item& owner = items_[owners_[value]];
      if (owner.escapes || owner.component == items_[item].component) continue;
      Reason& reason = reasons_[owner.component];
      if (reason.source != Reason::kStored) {
        Reach(domains, owners_[value]);
        reason = Confine(domains);
      }
      if (!domains.Set(~lit, reason)) return false;
    }
  }
  return true;
}

}  // namespace takt

#include "solver/propagators/circuit.h"

#include <algorithm>
#include <utility>

namespace takt {
namespace {

constexpr int kOpen = -1;

}  // namespace

Circuit::Circuit(Links out, std::vector<Lit> skips)
    : out_(std::move(out)),
      in_(out_.size()),
      skips_(std::move(skips)),
      hints_(out_.size(), 0),
      next_(out_.size()),
      stamps_(out_.size(), 0) {
  for (int node = 0; node < std::ssize(out_); ++node) {
    for (const Link& link : out_[node]) in_[link.node].push_back({link.lit, node});
  }
}

void Circuit::Subscribe(Subscriptions& subscriptions) const {
  for (const std::vector<Link>& links : out_) {
    for (const Link& link : links) subscriptions.OnBounds({link.lit.var});
  }
  for (const Lit skip : skips_) subscriptions.OnFalse(skip);
}

bool Circuit::SkipUnstamped(Domains& domains) {
  const Reason reason = domains.Store(explanation_);
  steps_ += std::ssize(explanation_) + std::ssize(skips_);
  for (size_t node = 0; node < skips_.size(); ++node) {
    if (stamps_[node] != stamp_ && !domains.Set(skips_[node], reason)) return false;
  }
  return true;
}

bool Circuit::Follow(Domains& domains, int first) {
  ++stamp_;
  explanation_.clear();
  int last = first;
  for (; stamps_[last] != stamp_; last = next_[last]) {
    stamps_[last] = stamp_;
    if (next_[last] == kOpen) break;
    explanation_.push_back(out_[last][hints_[last]].lit);
  }
  steps_ += 2 * std::ssize(explanation_);
  if (next_[last] != kOpen) return SkipUnstamped(domains);
  const auto outside =
      std::ranges::find_if(visited_, [this](int node) { return stamps_[node] != stamp_; });
  const auto closing = std::ranges::find(out_[last], first, &Link::node);
  if (outside == visited_.end() || closing == out_[last].end() || domains.IsFalse(closing->lit))
    return true;
  explanation_.push_back(~skips_[*outside]);
  return domains.Set(~closing->lit, domains.Store(explanation_));
}

bool Circuit::Connect(Domains& domains, const Links& links, int root) {
  stamps_[root] = ++stamp_;
  reached_.assign(1, root);
  for (size_t next = 0; next < reached_.size() && reached_.size() < links.size(); ++next) {
    steps_ += std::ssize(links[reached_[next]]);
    for (const auto& [lit, node] : links[reached_[next]]) {
      if (stamps_[node] == stamp_ || domains.IsFalse(lit)) continue;
      stamps_[node] = stamp_;
      reached_.push_back(node);
    }
  }
  bool news = false;
  for (size_t node = 0; node < links.size(); ++node) {
    news = news || (stamps_[node] != stamp_ && !domains.IsTrue(skips_[node]));
  }
  if (!news) return true;
  explanation_.assign(1, ~skips_[root]);
  for (const int inside : reached_) {
    for (const auto& [lit, node] : links[inside]) {
      if (stamps_[node] != stamp_) explanation_.push_back(~lit);
    }
  }
  return SkipUnstamped(domains);
}

bool Circuit::Propagate(Domains& domains, Work& work) {
  const int count = static_cast<int>(out_.size());
  work.Add(3 * std::exchange(steps_, 0) + 15 * count);
  entered_.assign(count, 0);
  visited_.clear();
  for (int node = 0; node < count; ++node) {
    if (domains.IsFalse(skips_[node])) visited_.push_back(node);
    const std::vector<Link>& links = out_[node];
    next_[node] = kOpen;
    if (links.empty()) continue;
    if (!domains.IsTrue(links[hints_[node]].lit)) {
      steps_ += std::ssize(links) / 2;
      const auto chosen =
          std::ranges::find_if(links, [&](const Link& link) { return domains.IsTrue(link.lit); });
      if (chosen == links.end()) continue;
      hints_[node] = static_cast<int>(chosen - links.begin());
    }
    next_[node] = links[hints_[node]].node;
    entered_[next_[node]] = 1;
  }
  const int64_t before = stamp_;
  // Paths first. What they do not reach lies on cycles.
  for (const bool paths : {true, false}) {
    for (int node = 0; node < count; ++node) {
      if (next_[node] == kOpen || stamps_[node] > before || (paths && entered_[node] != 0))
        continue;
      if (!Follow(domains, node)) return false;
    }
  }
  return visited_.empty() ||
         (Connect(domains, out_, visited_[0]) && Connect(domains, in_, visited_[0]));
}

}  // namespace takt

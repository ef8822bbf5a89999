#include "solver/problem/globals.h"

#include <algorithm>
#include <cstdlib>
#include <utility>
#include <vector>

namespace takt {
namespace {

using Op = Node::Op;
using Values = std::span<const int64_t>;

bool IsPosition(int64_t value, Values list) { return value >= 0 && value < std::ssize(list); }

int64_t Repeats(std::vector<int64_t> items, Values except) {
  std::ranges::sort(items);
  int64_t repeats = 0;
  for (size_t i = 1; i < items.size(); ++i) {
    if (items[i] == items[i - 1] && !std::ranges::binary_search(except, items[i])) ++repeats;
  }
  return repeats;
}

int64_t Outside(int64_t item, Values ranges) {
  const auto end = std::ranges::lower_bound(ranges, item);
  return end != ranges.end() && (*end == item || (end - ranges.begin()) % 2 == 1) ? 0 : 1;
}

int64_t DistanceToTable(Values items, Values rows) {
  int64_t least = std::ssize(items);
  for (size_t row = 0; row < rows.size() && least > 0; row += items.size()) {
    int64_t distance = 0;
    for (size_t i = 0; i < items.size() && distance < least; ++i) {
      distance += rows[row + i] != items[i] ? 1 : 0;
    }
    least = distance;
  }
  return least;
}

// The states are numbered from 0.
int64_t DistanceToLanguage(Values word, const Node& node, Values steps) {
  const int64_t never = std::ssize(word) + 1;
  int64_t last = 0;
  for (size_t i = 0; i < steps.size(); i += 3) last = std::max({last, steps[i], steps[i + 2]});
  std::vector<int64_t> costs(last + 1, never);
  std::vector<int64_t> next;
  costs[0] = 0;
  for (const int64_t symbol : word) {
    next.assign(costs.size(), never);
    for (size_t i = 0; i < steps.size(); i += 3) {
      int64_t& cost = next[steps[i + 2]];
      cost = std::min(cost, costs[steps[i]] + (steps[i + 1] != symbol ? 1 : 0));
    }
    costs.swap(next);
  }
  int64_t least = never;
  for (const int64_t state : node.coefficients) least = std::min(least, costs[state]);
  return least;
}

int64_t Unanswered(Values forth, Values back) {
  int64_t count = 0;
  for (int64_t i = 0; i < std::ssize(forth); ++i) {
    if (IsPosition(forth[i], back) ? back[forth[i]] != i : forth.size() == back.size()) ++count;
  }
  return count;
}

// The positions that are not on the longest cycle, and must be.
int64_t OffCircuit(Values next, bool may_skip) {
  std::vector<std::pair<int64_t, int64_t>> seen(next.size(), {-1, 0});  // By which walk, and when.
  int64_t longest = 0;
  int64_t needed = 0;
  for (int64_t walk = 0; walk < std::ssize(next); ++walk) {
    needed += may_skip && next[walk] == walk ? 0 : 1;
    int64_t at = walk;
    int64_t steps = 0;
    for (; IsPosition(at, next) && seen[at].first < 0; at = next[at]) seen[at] = {walk, steps++};
    if (IsPosition(at, next) && seen[at].first == walk && !(may_skip && next[at] == at)) {
      longest = std::max(longest, steps - seen[at].second);
    }
  }
  return needed - longest;
}

int64_t Imbalance(Values bins, Values weights, Values loads) {
  std::vector<int64_t> left(loads.begin(), loads.end());
  int64_t total = 0;
  for (size_t item = 0; item < bins.size(); ++item) {
    if (IsPosition(bins[item], loads)) {
      left[bins[item]] -= weights[item];
    } else {
      total += 1 + weights[item];
    }
  }
  for (const int64_t rest : left) total = std::min(total + std::abs(rest), kIntegerMax);
  return total;
}

int64_t Overlaps(Values items, bool only_solid) {
  const auto is_flat = [&](size_t i) { return items[i + 2] == 0 || items[i + 3] == 0; };
  const auto meet = [&](size_t i, size_t j) {
    return items[i] + items[i + 2] > items[j] && items[j] + items[j + 2] > items[i];
  };
  int64_t count = 0;
  for (size_t i = 0; i < items.size(); i += 4) {
    for (size_t j = 0; j < i; j += 4) {
      if (meet(i, j) && meet(i + 1, j + 1) && !(only_solid && (is_flat(i) || is_flat(j)))) ++count;
    }
  }
  return count;
}

}  // namespace

int64_t MeasureGlobal(const Problem& problem, const Node& node, Values values) {
  if (node.op == Op::kCount) {
    return std::ranges::count(node.arguments, node.constant, [&](int a) { return values[a]; });
  }
  if (node.op == Op::kInSet) return Outside(values[node.arguments[0]], node.coefficients);
  std::vector<int64_t> list;
  list.reserve(node.arguments.size());
  for (const int argument : node.arguments) list.push_back(values[argument]);
  const Values items = list;
  switch (node.op) {
    case Op::kCountDistinct:
      return std::ssize(node.arguments) - Repeats(std::move(list), {});
    case Op::kInTable:
      return DistanceToTable(items, problem.tables[node.table].values);
    case Op::kAllDifferent:
      return Repeats(std::move(list), node.coefficients);
    case Op::kRegular:
      return DistanceToLanguage(items, node, problem.tables[node.table].values);
    case Op::kInverse:
      return Unanswered(items.first(node.constant), items.subspan(node.constant)) +
             Unanswered(items.subspan(node.constant), items.first(node.constant));
    case Op::kCircuit:
      return OffCircuit(items, node.constant == 1);
    case Op::kBinPacking:
      return Imbalance(items.first(node.coefficients.size()), node.coefficients,
                       items.subspan(node.coefficients.size()));
    default:
      return Overlaps(items, node.constant == 1);
  }
}

}  // namespace takt

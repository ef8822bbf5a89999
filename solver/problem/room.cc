#include "solver/problem/room.h"

#include <algorithm>
#include <map>
#include <set>

namespace takt {

bool HasFixedLimits(const Stock& stock) {
  return std::ranges::all_of(stock.limits, [](const Stock::Limit& limit) {
    return limit.window.interval == kNone && limit.max.node == kNone;
  });
}

std::vector<std::pair<int64_t, int64_t>> RoomOverTime(const Stock& stock, int64_t ample) {
  struct Changes {
    int64_t level = 0;
    std::vector<int64_t> opened;
    std::vector<int64_t> closed;
  };
  std::map<int64_t, Changes> timeline = {{-kBeyondTime, {}}, {kBeyondTime, {}}};
  for (const Stock::Change& change : stock.changes) {
    if (!change.IsFixed()) continue;
    timeline[change.extent.start].level += change.height.constant;
    timeline[change.extent.end].level -= change.height.constant;
  }
  for (const auto& [window, max] : stock.limits) {
    timeline[window.start].opened.push_back(max.constant);
    timeline[window.end].closed.push_back(max.constant);
  }
  std::vector<std::pair<int64_t, int64_t>> room;
  std::multiset<int64_t> limits;
  int64_t level = 0;
  for (const auto& [time, changes] : timeline) {
    level += changes.level;
    limits.insert(changes.opened.begin(), changes.opened.end());
    for (const int64_t limit : changes.closed) limits.erase(limits.find(limit));
    const int64_t left = limits.empty() ? ample : std::min(ample, *limits.begin() - level);
    if (room.empty() || room.back().second != left || time == kBeyondTime) {
      room.emplace_back(time, left);
    }
  }
  return room;
}

}  // namespace takt

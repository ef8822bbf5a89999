// Keeps an order up to date when its keys change little between calls.

#ifndef TAKT_SOLVER_BASE_NEARLY_SORTED_H_
#define TAKT_SOLVER_BASE_NEARLY_SORTED_H_

#include <algorithm>
#include <cstdint>
#include <vector>

namespace takt {

// Sorts `order` by `keys`, then by index. Near-linear if it was sorted by similar keys before.
inline void SortNearlySorted(std::vector<int>& order, const std::vector<int64_t>& keys) {
  const auto before = [&keys](int a, int b) {
    return keys[a] < keys[b] || (keys[a] == keys[b] && a < b);
  };
  int64_t moves_left = 16 * std::ssize(order);
  for (size_t i = 1; i < order.size(); ++i) {
    const int item = order[i];
    size_t at = i;
    for (; at > 0 && before(item, order[at - 1]); --at) order[at] = order[at - 1];
    order[at] = item;
    moves_left -= static_cast<int64_t>(i - at);
    if (moves_left < 0) {
      std::ranges::sort(order, before);
      return;
    }
  }
}

}  // namespace takt

#endif  // TAKT_SOLVER_BASE_NEARLY_SORTED_H_

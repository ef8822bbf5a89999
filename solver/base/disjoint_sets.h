// A partition of 0 to n - 1 whose sets can be joined. A set is named by its least member.

#ifndef TAKT_SOLVER_BASE_DISJOINT_SETS_H_
#define TAKT_SOLVER_BASE_DISJOINT_SETS_H_

#include <algorithm>
#include <numeric>
#include <vector>

namespace takt {

class DisjointSets {
 public:
  explicit DisjointSets(int size) : parent_(size) { std::iota(parent_.begin(), parent_.end(), 0); }

  int Least(int member) {
    while (parent_[member] != member) member = parent_[member] = parent_[parent_[member]];
    return member;
  }

  void Join(int first, int second) {
    first = Least(first);
    second = Least(second);
    parent_[std::max(first, second)] = std::min(first, second);
  }

 private:
  std::vector<int> parent_;
};

}  // namespace takt

#endif  // TAKT_SOLVER_BASE_DISJOINT_SETS_H_

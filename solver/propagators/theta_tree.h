// Vilím's Theta-Lambda tree: the earliest end of a set of tasks on one machine, and the latest
// such end when one more, "grey", task joins. Leaves are in order of earliest start.
// An update takes O(log n).

#ifndef TAKT_SOLVER_PROPAGATORS_THETA_TREE_H_
#define TAKT_SOLVER_PROPAGATORS_THETA_TREE_H_

#include <algorithm>
#include <bit>
#include <vector>

#include "solver/engine/literal.h"

namespace takt {

// With kGrey false, there are no grey tasks and updates cost half as much.
template <bool kGrey>
class ThetaTree {
 public:
  static constexpr Value kNever = -(Value{1} << 62);

  void Clear(int leaves) {
    first_leaf_ = static_cast<int>(std::bit_ceil(static_cast<uint32_t>(std::max(leaves, 1))));
    nodes_.assign(2 * static_cast<size_t>(first_leaf_), Node{});
  }

  // Sets a leaf and leaves the rest of the tree stale, until Refresh.
  void Place(int leaf, Value start, Value length, bool grey) {
    nodes_[first_leaf_ + leaf] = grey ? Node{0, kNever, length, start + length}
                                      : Node{length, start + length, length, start + length};
  }
  void Refresh() {
    for (int node = first_leaf_ - 1; node >= 1; --node) Combine(node);
  }

  void Insert(int leaf, Value start, Value length, bool grey = false) {
    Place(leaf, start, length, grey);
    RefreshAbove(leaf);
  }
  void Remove(int leaf) {
    nodes_[first_leaf_ + leaf] = {};
    RefreshAbove(leaf);
  }

  Value End() const { return nodes_[1].end; }
  Value GreyEnd() const { return nodes_[1].grey_end; }

  // The leaf from which the tasks run without a gap up to End().
  int CriticalLeaf() const { return CriticalBelow(1); }

  struct GreyCause {
    int critical_leaf;
    int grey_leaf;
  };
  // The same for GreyEnd(), which must exceed End(), with the grey task that it takes.
  GreyCause CauseOfGreyEnd() const {
    int node = 1;
    while (node < first_leaf_) {
      const Node& left = nodes_[2 * node];
      const Node& right = nodes_[2 * node + 1];
      if (nodes_[node].grey_end == right.grey_end) {
        node = 2 * node + 1;
      } else if (nodes_[node].grey_end == left.end + right.grey_length) {
        return {CriticalBelow(2 * node), GreyBelow(2 * node + 1)};
      } else {
        node = 2 * node;
      }
    }
    return {node - first_leaf_, node - first_leaf_};
  }

 private:
  // Longer than any horizon. Sums stop here, so that they cannot overflow.
  static constexpr Value kLongest = Value{1} << 56;

  struct Node {
    Value length = 0;
    Value end = kNever;
    Value grey_length = 0;
    Value grey_end = kNever;
  };

  void Combine(int index) {
    const Node& left = nodes_[2 * index];
    const Node& right = nodes_[2 * index + 1];
    Node& node = nodes_[index];
    node.length = std::min(left.length + right.length, kLongest);
    node.end = std::max(right.end, left.end + right.length);
    if constexpr (kGrey) {
      node.grey_length = std::min(
          std::max(left.grey_length + right.length, left.length + right.grey_length), kLongest);
      node.grey_end = std::max(
          right.grey_end, std::max(left.end + right.grey_length, left.grey_end + right.length));
    }
  }
  void RefreshAbove(int leaf) {
    for (int node = (first_leaf_ + leaf) / 2; node >= 1; node /= 2) Combine(node);
  }
  int CriticalBelow(int node) const {
    while (node < first_leaf_) node = 2 * node + (nodes_[node].end == nodes_[2 * node + 1].end);
    return node - first_leaf_;
  }
  int GreyBelow(int node) const {
    while (node < first_leaf_) {
      const Value by_right = nodes_[2 * node].length + nodes_[2 * node + 1].grey_length;
      node = 2 * node + (nodes_[node].grey_length == by_right);
    }
    return node - first_leaf_;
  }

  int first_leaf_ = 1;
  std::vector<Node> nodes_;
};

}  // namespace takt

#endif  // TAKT_SOLVER_PROPAGATORS_THETA_TREE_H_

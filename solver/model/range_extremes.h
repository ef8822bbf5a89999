// Where the least and the greatest value lie in any stretch of a fixed list, in O(log n).

#ifndef TAKT_SOLVER_MODEL_RANGE_EXTREMES_H_
#define TAKT_SOLVER_MODEL_RANGE_EXTREMES_H_

#include <cstdint>
#include <utility>
#include <vector>

namespace takt {

class RangeExtremes {
 public:
  struct Positions {
    int least;
    int greatest;
  };

  RangeExtremes() = default;
  explicit RangeExtremes(std::vector<int64_t> values)
      : values_(std::move(values)), tree_(2 * values_.size()) {
    for (int i = 0; i < size(); ++i) tree_[size() + i] = {i, i};
    for (size_t i = values_.size(); i-- > 1;) tree_[i] = Join(tree_[2 * i], tree_[2 * i + 1]);
  }

  int size() const { return static_cast<int>(values_.size()); }
  int64_t operator[](int position) const { return values_[position]; }

  // Among the positions first <= i < last, of which there is at least one.
  Positions In(int first, int last) const {
    Positions found = {first, first};
    for (first += size(), last += size(); first < last; first /= 2, last /= 2) {
      if (first % 2 == 1) found = Join(found, tree_[first++]);
      if (last % 2 == 1) found = Join(found, tree_[--last]);
    }
    return found;
  }

 private:
  Positions Join(Positions a, Positions b) const {
    return {values_[b.least] < values_[a.least] ? b.least : a.least,
            values_[b.greatest] > values_[a.greatest] ? b.greatest : a.greatest};
  }

  std::vector<int64_t> values_;
  std::vector<Positions> tree_;
};

}  // namespace takt

#endif  // TAKT_SOLVER_MODEL_RANGE_EXTREMES_H_

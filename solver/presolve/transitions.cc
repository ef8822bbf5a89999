#include "solver/presolve/transitions.h"

#include <algorithm>
#include <map>
#include <utility>

namespace takt {
namespace {

// Shortest paths take cubic time. All matrices together get this many steps.
constexpr __int128_t kClosureSteps = 1'100'000'000;

template <typename Number>
void ShortenPaths(std::vector<int64_t>& values, size_t size) {
  std::vector<Number> paths(values.begin(), values.end());
  for (size_t via = 0; via < size; ++via) {
    const std::vector<Number> onward(&paths[via * size], &paths[via * size] + size);
    for (size_t from = 0; from < size; ++from) {
      Number* row = &paths[from * size];
      const Number first_leg = row[via];
      for (size_t to = 0; to < size; ++to)
        row[to] = std::min<Number>(row[to], first_leg + onward[to]);
    }
  }
  std::ranges::transform(paths, values.begin(),
                         [](Number path) { return static_cast<int64_t>(path); });
}

class Matrices {
 public:
  explicit Matrices(std::vector<Matrix>& matrices) : matrices_(matrices) {}

  // The greater of two matrices in each cell.
  int Max(int first, int second) {
    if (first == kNone || first == second) return second;
    if (second == kNone) return first;
    Matrix max = {std::min(matrices_[first].size, matrices_[second].size), {}};
    for (int i = 0; i < max.size; ++i) {
      for (int j = 0; j < max.size; ++j) {
        max.values.push_back(std::max(matrices_[first].At(i, j), matrices_[second].At(i, j)));
      }
    }
    return Add(std::move(max));
  }

  // The shortest paths: `matrix` itself if it obeys the triangle inequality, kNone if too costly.
  int Closure(int matrix) {
    if (matrix == kNone) return kNone;
    const auto [known, is_new] = closures_.try_emplace(matrix, matrix);
    if (!is_new) return known->second;
    const auto size = static_cast<size_t>(matrices_[matrix].size);
    const __int128_t steps = __int128_t{1} * size * size * size;
    if (steps > steps_left_) return known->second = kNone;
    steps_left_ -= steps;
    Matrix paths = matrices_[matrix];
    // Narrow numbers go several at a time. These sums are exact in them.
    const int64_t longest = size == 0 ? 0 : std::ranges::max(paths.values);
    (longest < (1 << 14)   ? ShortenPaths<int16_t>
     : longest < (1 << 23) ? ShortenPaths<float>
                           : ShortenPaths<int64_t>)(paths.values, size);
    if (paths.values != matrices_[matrix].values) {
      known->second = Add(std::move(paths));
      closures_[known->second] = known->second;
    }
    return known->second;
  }

 private:
  int Add(Matrix matrix) {
    matrices_.push_back(std::move(matrix));
    return static_cast<int>(matrices_.size()) - 1;
  }

  std::vector<Matrix>& matrices_;
  std::map<int, int> closures_;
  __int128_t steps_left_ = kClosureSteps;
};

}  // namespace

void SetTransitions(const std::vector<std::vector<TransitionRule>>& rules, Problem& problem) {
  Matrices matrices(problem.matrices);
  for (StateResource& state : problem.states)
    state.triangular = matrices.Closure(state.matrix) == state.matrix;
  for (size_t i = 0; i < rules.size(); ++i) {
    Sequence& sequence = problem.sequences[i];
    int pairs = kNone;
    int neighbours = kNone;
    for (const auto [matrix, direct] : rules[i]) {
      int& all = direct ? neighbours : pairs;
      all = matrices.Max(all, matrix);
    }
    const int paths = matrices.Closure(neighbours);
    sequence.pair_matrix = matrices.Max(pairs, paths);
    sequence.triangular = matrices.Closure(sequence.pair_matrix) == sequence.pair_matrix;
    if (paths != neighbours) {
      sequence.neighbour_matrix = neighbours;
      sequence.needs_neighbours = true;
    }
  }
}

}  // namespace takt

#include "solver/explain/nearness.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace takt {
namespace {

// Wider demands count as equally wide.
constexpr size_t kWidest = 64;

void SortByKeys(const std::vector<int>& keys, Demands& demands) {
  std::vector<size_t> order(demands.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](size_t i) { return std::pair(keys[i], i); });
  Demands sorted;
  sorted.reserve(order.size());
  for (const size_t i : order) sorted.push_back(std::move(demands[i]));
  demands = std::move(sorted);
}

// Constraints are its first vertices. Constants link nothing.
class Graph {
 public:
  explicit Graph(const v1::Model& model)
      : model_(model), vertices_(model, -1), neighbours_(model.constraints_size()) {
    std::vector<ModelItem> references;
    for (int i = 0; i < model.constraints_size(); ++i) {
      references.clear();
      AppendReferences(model.constraints(i), references);
      Link(i, references);
    }
    while (!unvisited_.empty()) {
      const ModelItem item = unvisited_.back();
      unvisited_.pop_back();
      references.clear();
      AppendReferences(model, item, references);
      Link(vertices_[item], references);
    }
  }

  std::vector<int> DistancesFrom(const Demands& sources) const {
    std::vector<int> distances(neighbours_.size(), INT32_MAX);
    std::vector<int> queue;
    const auto visit = [&](int vertex, int distance) {
      if (vertex < 0 || distances[vertex] != INT32_MAX) return;
      distances[vertex] = distance;
      queue.push_back(vertex);
    };
    for (const v1::Demand& source : sources) {
      if (const std::optional<ModelItem> item = VariableOf(source)) visit(vertices_[*item], 0);
      for (int i = 0; i < source.count(); ++i) visit(source.index() + i, 0);
    }
    for (size_t next = 0; next < queue.size(); ++next) {  // NOLINT(modernize-loop-convert)
      const int vertex = queue[next];
      for (const int neighbour : neighbours_[vertex]) visit(neighbour, distances[vertex] + 1);
    }
    return distances;
  }

 private:
  void Link(int from, const std::vector<ModelItem>& references) {
    for (const ModelItem item : references) {
      const bool constant = item.list == ModelList::kExpressions
                                ? model_.expressions(item.index).op() < v1::Expression::VARIABLE
                                : item.list > ModelList::kExpressions;
      if (constant) continue;
      if (vertices_[item] < 0) {
        vertices_[item] = static_cast<int>(neighbours_.size());
        neighbours_.emplace_back();
        unvisited_.push_back(item);
      }
      neighbours_[from].push_back(vertices_[item]);
      neighbours_[vertices_[item]].push_back(from);
    }
  }

  const v1::Model& model_;
  ItemMap<int> vertices_;
  std::vector<std::vector<int>> neighbours_;
  std::vector<ModelItem> unvisited_;
};

}  // namespace

void SortByDistance(const v1::Model& model, const Demands& core, Demands& rules) {
  const std::vector<int> distances = Graph(model).DistancesFrom(core);
  std::vector<int> keys(rules.size(), INT32_MAX);
  for (size_t i = 0; i < rules.size(); ++i) {
    for (int k = 0; k < rules[i].count(); ++k) {
      keys[i] = std::min(keys[i], distances[rules[i].index() + k]);
    }
  }
  SortByKeys(keys, rules);
}

void SortByWidth(const v1::Model& model, Demands& demands) {
  Reach reach(model);
  std::vector<int> keys;
  for (const v1::Demand& demand : demands) {
    reach.Clear();
    AddToReach(model, demand, reach, kWidest);
    keys.push_back(static_cast<int>(std::min(reach.items().size(), kWidest)));
  }
  SortByKeys(keys, demands);
}

}  // namespace takt

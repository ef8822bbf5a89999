// Turns the counting operators and the global constraints of a model into nodes.
//
// A global constraint that is required becomes one node, which the compiler filters as a whole.
// Anywhere else it is written out in simpler nodes, as are those that gain nothing from being
// whole.

#ifndef TAKT_SOLVER_PRESOLVE_GLOBAL_LOWERING_H_
#define TAKT_SOLVER_PRESOLVE_GLOBAL_LOWERING_H_

#include <cstdint>
#include <map>
#include <vector>

#include "solver/presolve/node_factory.h"
#include "takt/v1/model.pb.h"

namespace takt {

class GlobalLowering {
 public:
  using Nodes = std::vector<int>;
  using Values = std::vector<int64_t>;

  GlobalLowering(const v1::Model& model, NodeFactory& nodes, Problem& problem)
      : model_(model), nodes_(nodes), problem_(problem) {}

  // `items` are the nodes of its arguments. With `required`, the result is for Problem::required.
  int Lower(const v1::Expression& expression, const Nodes& items, bool required);

 private:
  Values ArrayAt(bool has_array, int array) const;
  bool CanBe(int item, int64_t value) const;
  // Few enough for a literal on each value of each.
  bool AreEnumerable(const Nodes& items) const;
  int Is(int item, int64_t value) { return nodes_.Equal(item, nodes_.Constant(value)); }
  int Differ(int first, int second) { return nodes_.Not(nodes_.Equal(first, second)); }
  int InRanges(int item, Values ranges);
  int IsAmong(int item, const Values& sorted);
  int IsPosition(int item, int64_t count);

  int Count(const Nodes& items, int64_t value);
  int CountEqual(const Nodes& items, int target);
  int CountDistinct(const Nodes& items);
  int CardinalityViolation(const Nodes& items, const Values& triples);
  int Cardinality(const Nodes& items, const Values& values, const Nodes& counts);
  int AllDifferent(const Nodes& items, Values except, int strength, bool required);
  int InTable(const Nodes& items, const v1::Expression& expression);
  int Regular(const Nodes& word, const v1::Expression& expression, bool required);
  int Inverse(const Nodes& f, const Nodes& g);
  int Lexicographic(const Nodes& first, const Nodes& second, bool strict);
  int Circuit(const Nodes& next, bool may_skip);
  int BinPacking(const Nodes& bins, const Values& weights, const Nodes& loads);
  int RectanglesApart(const Nodes& items, bool only_solid);

  const v1::Model& model_;
  NodeFactory& nodes_;
  Problem& problem_;
  std::map<Values, int> tables_;
};

}  // namespace takt

#endif  // TAKT_SOLVER_PRESOLVE_GLOBAL_LOWERING_H_

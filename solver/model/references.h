// How the items of a model refer to each other. The model must be valid.
//
// Constraints are read by reflection, so a new kind needs no code here as long as its int32
// fields are expressions; any other is one line in a table.

#ifndef TAKT_SOLVER_MODEL_REFERENCES_H_
#define TAKT_SOLVER_MODEL_REFERENCES_H_

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "takt/v1/model.pb.h"

namespace takt {

// The lists of a model that something can refer to. Variables come first, and constant data last.
enum class ModelList : uint8_t {
  kIntegers,
  kIntervals,
  kSequences,
  kStates,
  kCumuls,
  kExpressions,
  kSteps,
  kPieces,
  kMatrices,
  kArrays,
};
inline constexpr size_t kModelLists = 10;

struct ModelItem {
  ModelList list;
  int index;
};

int SizeOf(const v1::Model& model, ModelList list);

// A value for each item of a model.
template <typename T>
class ItemMap {
 public:
  ItemMap(const v1::Model& model, T initial) {
    for (size_t list = 0; list < kModelLists; ++list) {
      values_[list].assign(SizeOf(model, static_cast<ModelList>(list)), initial);
    }
  }
  T& operator[](ModelItem item) { return values_[static_cast<size_t>(item.list)][item.index]; }
  const T& operator[](ModelItem item) const {
    return values_[static_cast<size_t>(item.list)][item.index];
  }

 private:
  std::array<std::vector<T>, kModelLists> values_;
};

// Each appends what is named directly.
void AppendReferences(const v1::Constraint& constraint, std::vector<ModelItem>& out);
void AppendReferences(const v1::Model& model, ModelItem item, std::vector<ModelItem>& out);

// Replaces each reference in the items and constraints of `model` by its new position.
void Renumber(const ItemMap<int>& positions, v1::Model& model);

// The items that some constraints and items depend on, directly or not.
class Reach {
 public:
  explicit Reach(const v1::Model& model) : model_(model), reached_(model, 0) {}

  // Each stops looking further once there are `most` items.
  void Add(ModelItem item, size_t most = SIZE_MAX);
  void Add(const v1::Constraint& constraint, size_t most = SIZE_MAX);
  // Costs only as much as there are items.
  void Clear();

  bool Has(ModelItem item) const { return reached_[item] != 0; }
  // Of each addition, the nearest first.
  const std::vector<ModelItem>& items() const { return items_; }

 private:
  void Spread(size_t most);

  const v1::Model& model_;
  ItemMap<uint8_t> reached_;
  std::vector<ModelItem> items_;
  std::vector<ModelItem> found_;
};

}  // namespace takt

#endif  // TAKT_SOLVER_MODEL_REFERENCES_H_

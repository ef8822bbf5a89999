// Shrinks a set of demands for as long as it keeps a property that every superset has too.
//
// It tries to do without a whole range, and halves the range if that fails, so k members among n
// take O(k log(n / k)) tests. Later positions are tried first, and so are the likelier to go.

#ifndef TAKT_SOLVER_EXPLAIN_MINIMAL_SET_H_
#define TAKT_SOLVER_EXPLAIN_MINIMAL_SET_H_

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "absl/functional/function_ref.h"
#include "solver/model/demands.h"

namespace takt {

class MinimalSet {
 public:
  // Whether the demands that its argument makes have the property; nothing if it cannot tell.
  // It may throw, and the set then stays as it was.
  using Test = absl::FunctionRef<std::optional<bool>(absl::FunctionRef<Demands()>)>;

  MinimalSet() = default;
  // All together have the property.
  explicit MinimalSet(Demands demands);

  // Tests the positions that are not yet decided, of those from `begin` on.
  void Shrink(Test test, size_t begin = 0);

  // Those that are left, in their order, each `needed` if it is known to be.
  Demands Members() const;
  bool IsMinimal() const;

 private:
  enum class State : uint8_t { kOpen, kNeeded, kGone };

  // Returns whether all of `range` went. With `fails`, that is known to be impossible.
  bool Bisect(Test test, std::span<const size_t> range, bool fails);

  Demands demands_;
  std::vector<State> states_;
};

}  // namespace takt

#endif  // TAKT_SOLVER_EXPLAIN_MINIMAL_SET_H_

// Turns a conflict into a clause: resolution to the first unique implication point, then
// removal of the literals that the others imply.
//
// Each event is explained only for the weakest bound that the conflict needs of it.

#ifndef TAKT_SOLVER_ENGINE_CONFLICT_ANALYSIS_H_
#define TAKT_SOLVER_ENGINE_CONFLICT_ANALYSIS_H_

#include <cstdint>
#include <span>
#include <vector>

#include "solver/engine/clauses.h"
#include "solver/engine/domains.h"

namespace takt {

class Engine;

class ConflictAnalysis {
 public:
  // `conflict` holds true literals that cannot all hold. False if they hold at the root.
  bool Analyze(Engine& engine, std::span<const Lit> conflict);

  // The first literal is open at backjump_level(), where the others are false; the second is
  // the last of those to become so.
  const LearnedClause& learned() const { return learned_; }
  int backjump_level() const { return backjump_level_; }
  // Every literal that took part, as it stood on the trail.
  std::span<const Lit> involved() const { return involved_; }

 private:
  enum class Mark : uint8_t { kNone, kNeeded, kImplied, kNotImplied };
  // The strongest literal of earlier levels on one view.
  struct Kept {
    Value value;
    int32_t position = -1;
  };

  void Need(const Domains& domains, Lit lit);
  void SetMark(int position, Mark mark, Value value);
  bool IsImplied(Engine& engine, int position, Value value, int depth);
  void BuildClause(Engine& engine, Lit implication_point);

  LearnedClause learned_;
  int backjump_level_ = 0;
  std::vector<Lit> involved_;

  int level_ = 0;
  int open_ = 0;             // Needed events of `level_` that are not yet explained.
  std::vector<Mark> marks_;  // By position on the trail, as is `values_`.
  std::vector<Value> values_;
  std::vector<int32_t> marked_;
  std::vector<Kept> kept_;
  std::vector<VarId> kept_vars_;
  std::vector<int64_t> level_stamps_;
  int64_t stamp_ = 0;
  std::vector<Lit> explanation_;  // A stack, during the recursion.
};

}  // namespace takt

#endif  // TAKT_SOLVER_ENGINE_CONFLICT_ANALYSIS_H_

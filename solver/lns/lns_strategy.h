// Large-neighbourhood search from the lane's best solution.

#ifndef TAKT_SOLVER_LNS_LNS_STRATEGY_H_
#define TAKT_SOLVER_LNS_LNS_STRATEGY_H_

#include <optional>

#include "solver/lns/improver.h"
#include "solver/search/strategy.h"

namespace takt {

class LnsStrategy : public Strategy {
 public:
  explicit LnsStrategy(Board& board) : board_(board) {}

  // Needs a solution on the board.
  void Run() override;
  void Save(ByteWriter& writer) override { writer(tuning_); }
  void Load(ByteReader& reader) override { reader(tuning_); }

 private:
  Board& board_;
  LnsTuning tuning_;
  std::optional<Improver> improver_;
};

}  // namespace takt

#endif  // TAKT_SOLVER_LNS_LNS_STRATEGY_H_

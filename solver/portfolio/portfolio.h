// The strategies of one lane, and how it shares its work among them.

#ifndef TAKT_SOLVER_PORTFOLIO_PORTFOLIO_H_
#define TAKT_SOLVER_PORTFOLIO_PORTFOLIO_H_

#include <cstdint>
#include <memory>
#include <vector>

#include "solver/portfolio/prepared_model.h"
#include "solver/search/strategy.h"

namespace takt {

class Portfolio {
 public:
  Portfolio(const PreparedModel& model, Board& board);

  // Gives `ticks` to the strategy that is furthest behind its share.
  void RunSlice(int64_t ticks);

  void Save(ByteWriter& writer);
  void Load(ByteReader& reader);

 private:
  struct Member {
    std::unique_ptr<Strategy> strategy;
    double credit = 0;
  };

  std::vector<double> Shares() const;

  const PreparedModel& model_;
  Board& board_;
  std::vector<Member> members_;
};

}  // namespace takt

#endif  // TAKT_SOLVER_PORTFOLIO_PORTFOLIO_H_

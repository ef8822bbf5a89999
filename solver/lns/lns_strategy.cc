#include "solver/lns/lns_strategy.h"

#include <string>

namespace takt {

void LnsStrategy::Run() {
  if (!improver_) improver_.emplace(board_.problem, board_, tuning_, *board_.best);
  if (board_.best->cost < improver_->current().cost) improver_->set_current(*board_.best);
  while (!board_.work.Spent() && !board_.exhausted) {
    if (const auto neighbourhood = improver_->Move()) {
      board_.Offer(improver_->current(), "lns: " + std::string(*neighbourhood));
    }
  }
}

}  // namespace takt

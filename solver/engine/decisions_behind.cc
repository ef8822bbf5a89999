#include "solver/engine/decisions_behind.h"

#include <algorithm>
#include <map>

namespace takt {

std::vector<int> DecisionsBehind(Engine& engine, Lit lit) {
  const Domains& domains = engine.domains();
  std::vector<int> levels;
  std::map<int, Value> needed;  // By position on the trail.
  std::vector<Lit> causes = {lit};
  while (true) {
    for (const Lit cause : causes) {
      const int position = domains.EventOf(cause);
      if (position < 0) continue;
      Value& value = needed.try_emplace(position, cause.value).first->second;
      value = std::max(value, cause.value);
    }
    engine.work().Add(40 * std::ssize(causes));
    if (needed.empty()) return levels;
    const auto [position, value] = *needed.rbegin();
    needed.erase(position);
    const Event& event = domains.event(position);
    causes.clear();
    engine.Explain({event.var, value}, event.reason, position, causes);
    if (event.reason.source == Reason::kDecision) levels.push_back(event.level);
  }
}

}  // namespace takt

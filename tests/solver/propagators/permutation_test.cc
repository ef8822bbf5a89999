#include <gtest/gtest.h>

#include <algorithm>
#include <set>

#include "solver/propagators/at_most_one.h"
#include "solver/propagators/circuit.h"
#include "solver/propagators/hall_intervals.h"
#include "solver/propagators/matching.h"
#include "tests/solver/propagators/trial.h"

namespace takt {
namespace {

void AddExactlyOne(Case& c, const std::vector<Lit>& lits) {
  c.engine.AddClause(lits);
  c.engine.Add<AtMostOne>(lits);
}

TEST(HallIntervals, MatchesItsDefinition) {
  ExpectSound(1500, [](Case& c) -> Definition {
    std::vector<Term> terms(5);
    for (Term& term : terms) term = c.Variable(-1, 3, 3);
    if (c.random.Chance(0.2)) terms[0] = (c.random.Chance(0.5) ? terms[1] : -terms[1]) + 2;
    c.Add<HallIntervals>(terms);
    return [=, &d = c.domains] {
      std::set<Value> values;
      for (const Term term : terms) values.insert(d.Min(term));
      return values.size() == terms.size();
    };
  });
}

// Without the at-most-one on each value, so that it must do all the work.
TEST(Matching, MatchesItsDefinition) {
  ExpectSound(600, [](Case& c) -> Definition {
    const int values = static_cast<int>(c.random.Between(5, 6));
    std::vector<std::vector<Matching::Edge>> choices(5);
    for (auto& edges : choices) {
      std::vector<Lit> lits;
      for (int value = 0; value < values; ++value) {
        if (c.random.Chance(0.55)) edges.push_back({lits.emplace_back(c.domains.NewBool()), value});
      }
      AddExactlyOne(c, lits);
    }
    c.Add<Matching>(choices, values);
    return [=, &d = c.domains] {
      std::set<int> taken;
      for (const auto& edges : choices) {
        for (const auto& [lit, value] : edges) {
          if (d.IsTrue(lit)) taken.insert(value);
        }
      }
      return taken.size() == choices.size();
    };
  });
}

TEST(Circuit, MatchesItsDefinition) {
  ExpectSound(600, [](Case& c) -> Definition {
    const int count = static_cast<int>(c.random.Between(4, 6));
    const double skip_chance = c.random.Chance(0.5) ? 0 : 0.7;
    std::vector<std::vector<Circuit::Link>> out(count);
    std::vector<Lit> skips(count, kFalse);
    std::vector<std::vector<Lit>> sides(2 * static_cast<size_t>(count));
    for (int from = 0; from < count; ++from) {
      for (int to = 0; to < count; ++to) {
        if (!c.random.Chance(from == to ? skip_chance : 0.65)) continue;
        const Lit lit = c.domains.NewBool();
        from == to ? void(skips[from] = lit) : out[from].push_back({lit, to});
        sides[from].push_back(lit);
        sides[count + to].push_back(lit);
      }
    }
    for (const auto& lits : sides) AddExactlyOne(c, lits);
    c.Add<Circuit>(out, skips);
    return [=, &d = c.domains] {
      const auto is_visited = [&](Lit skip) { return d.IsFalse(skip); };
      const auto first = std::ranges::find_if(skips, is_visited) - skips.begin();
      int length = 0;
      for (auto at = first; first < count && (length == 0 || at != first); ++length) {
        at = std::ranges::find_if(out[at], [&](const auto& link) {
               return d.IsTrue(link.lit);
             })->node;
      }
      return length == std::ranges::count_if(skips, is_visited);
    };
  });
}

}  // namespace
}  // namespace takt

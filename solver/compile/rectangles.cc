// Rectangles that do not overlap: four ways apart for each pair, and along each axis the redundant
// cumulative resource of their shadows (Simonis and O'Sullivan, 2008).

#include <algorithm>
#include <utility>
#include <vector>

#include "solver/compile/globals.h"
#include "solver/propagators/timetable.h"

namespace takt {
namespace {

// `items[at]` is a position, and `items[at + 2]` the size along its axis.
LinearSum EndLess(std::span<const Term> items, size_t at, Term other) {
  LinearSum sum;
  sum.Add(items[at], 1);
  sum.Add(items[at + 2], 1);
  sum.Add(other, -1);
  return sum;
}

void Separate(Encoder& encoder, std::span<const Term> items, size_t i, size_t j, bool only_solid) {
  const Domains& domains = encoder.domains;
  std::vector<std::pair<size_t, size_t>> ways;
  std::vector<Lit> clause;
  for (const auto& [a, b] : {std::pair(i, j), {j, i}, {i + 1, j + 1}, {j + 1, i + 1}}) {
    if (domains.Max(items[a]) + domains.Max(items[a + 2]) <= domains.Min(items[b])) return;
    if (domains.Min(items[a]) + domains.Min(items[a + 2]) <= domains.Max(items[b]))
      ways.emplace_back(a, b);
    if (only_solid) clause.push_back(encoder.Equals(items[a + 2], 0));
  }
  for (const auto& [a, b] : ways) {
    const Lit apart = clause.emplace_back(encoder.domains.NewBool());
    encoder.AddAtMostZero(EndLess(items, a, items[b]), apart);
    encoder.AddAtMostZero(-EndLess(items, a, items[b]) + 1, ~apart);
  }
  encoder.engine.AddClause(clause);
}

void AddShadows(Encoder& encoder, std::span<const Term> items, size_t axis) {
  const Domains& domains = encoder.domains;
  std::vector<Load> loads;
  Range across = Range::Empty();
  Wide heights = 0;
  for (size_t i = 0; i < items.size(); i += 4) {
    const Term start = items[i + axis];
    const Term length = items[i + axis + 2];
    const Term side = items[i + 1 - axis];
    const Term height = items[i + 3 - axis];
    const Range ends = {domains.Min(start) + domains.Min(length),
                        domains.Max(start) + domains.Max(length)};
    if (domains.Min(length) < 0 || domains.Min(height) < 0 || domains.Min(start) < -kIntervalMax ||
        ends.max > kIntervalMax)
      continue;
    Task task = {start, start + domains.Min(length), Term::Constant(domains.Min(length))};
    if (!domains.IsFixed(length.var)) {
      task = {start, encoder.NewTerm(ends), length};
      encoder.AddAtMostZero(EndLess(items, i + axis, task.end));
      encoder.AddAtMostZero(-EndLess(items, i + axis, task.end));
    }
    loads.push_back({task, height});
    across = across.Hull({domains.Min(side), domains.Max(side) + domains.Max(height)});
    heights += domains.Max(height);
  }
  if (loads.size() < 3 || heights > kIntegerMax || heights <= across.max - across.min) return;
  encoder.engine.Add<Timetable>(std::move(loads), Term::Constant(across.max - across.min), domains);
}

}  // namespace

void EncodeRectangles(Encoder& encoder, std::span<const Term> items, bool only_solid) {
  for (size_t i = 0; i < items.size() && !encoder.Stopped(); i += 4) {
    for (size_t j = 0; j < i; j += 4) Separate(encoder, items, i, j, only_solid);
    encoder.engine.work().Add(5 * static_cast<int64_t>(i));
  }
  AddShadows(encoder, items, 0);
  AddShadows(encoder, items, 1);
}

}  // namespace takt

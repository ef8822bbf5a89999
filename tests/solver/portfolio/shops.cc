#include "tests/solver/portfolio/shops.h"

#include <numeric>
#include <utility>
#include <vector>

#include "solver/base/random.h"

namespace takt {
namespace {

using Intervals = ModelBuilder::Intervals;

ExprRef ShopCost(ModelBuilder& b, Random& random, const ShopSpec& spec, const Intervals& last) {
  if (spec.cost == ShopSpec::Cost::kMakespan) return b.Makespan(last);
  ModelBuilder::Exprs costs;
  for (const IntervalRef end : last) {
    const int64_t due =
        random.Between(30, 60 + 60 * spec.jobs / spec.machines) * spec.machines * spec.time_unit;
    const ExprRef late = b.Minus(b.EndOf(end), b.Constant(due));
    costs.push_back(
        b.Max({late, spec.cost == ShopSpec::Cost::kTardiness ? b.Constant(0) : b.Negate(late)}));
  }
  return b.Sum(costs);
}

}  // namespace

v1::Model RandomShop(uint64_t seed, const ShopSpec& spec) {
  Random random(seed);
  ModelBuilder b;
  const int64_t unit = spec.time_unit;
  const StepRef calendar =
      b.Steps(1, {{200 * unit, 0}, {230 * unit, 1}, {500 * unit, 0}, {530 * unit, 1}});
  std::vector<Intervals> lines(spec.machines);
  std::vector<std::vector<int>> types(spec.machines);
  Intervals last;
  Intervals all;
  for (int job = 0; job < spec.jobs; ++job) {
    std::vector<int> route(spec.machines);
    std::iota(route.begin(), route.end(), 0);
    random.Shuffle(route);
    for (const int machine : route) {
      Intervals options;
      for (int choice = 0; choice < spec.choices; ++choice) {
        options.push_back(
            b.Interval({.size = random.Between(1, 99) * unit, .optional = spec.choices > 1}));
        lines[(machine + choice) % spec.machines].push_back(options.back());
        types[(machine + choice) % spec.machines].push_back(job % 3);
      }
      const IntervalRef op = spec.choices > 1 ? b.Interval({}) : options[0];
      if (spec.choices > 1) b.Alternative(op, options);
      all.push_back(op);
      if (spec.calendar) b.Forbid(v1::Forbid::EXTENT, op, calendar);
      if (machine == route[0]) {
        last.push_back(op);
      } else {
        b.EndBeforeStart(std::exchange(last.back(), op), op);
      }
    }
  }
  const MatrixRef setups =
      b.Matrix({{0, 5 * unit, 9 * unit}, {7 * unit, 0, 6 * unit}, {8 * unit, 4 * unit, 0}});
  for (int machine = 0; machine < spec.machines; ++machine) {
    spec.setups ? b.NoOverlap(b.Sequence("", lines[machine], types[machine]), setups)
                : b.NoOverlap(lines[machine]);
  }
  if (spec.operators > 0) {
    const CumulRef operators = b.Cumul();
    for (const IntervalRef op : all) b.AddPulse(operators, op, 1);
    b.Capacity(operators, spec.operators);
  }
  b.Minimize(ShopCost(b, random, spec, last));
  return std::move(b).Build();
}

v1::Model RandomProject(uint64_t seed, int activities, int modes) {
  Random random(seed);
  ModelBuilder b;
  const std::vector<CumulRef> resources = {b.Cumul(), b.Cumul(), b.Cumul()};
  Intervals all;
  ModelBuilder::Exprs spending;
  for (int i = 0; i < activities; ++i) {
    Intervals options;
    for (int mode = 0; mode < modes; ++mode) {
      const int64_t duration = random.Between(1, 10);
      options.push_back(b.Interval({.size = duration, .optional = modes > 1}));
      for (const CumulRef resource : resources)
        b.AddPulse(resource, options.back(), random.Between(0, 9));
      spending.push_back(b.Times(11 - duration, b.PresenceOf(options.back())));
    }
    all.push_back(modes > 1 ? b.Interval({}) : options[0]);
    if (modes > 1) b.Alternative(all.back(), options);
    if (i >= 5) b.EndBeforeStart(all[random.Below(i)], all.back());
  }
  for (const CumulRef resource : resources) b.Capacity(resource, 16);
  if (modes > 1) b.Require(b.AtMost(b.Sum(spending), b.Constant(int64_t{6} * activities)));
  b.Minimize(b.Makespan(all));
  return std::move(b).Build();
}

}  // namespace takt

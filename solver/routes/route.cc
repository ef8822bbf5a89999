#include "solver/routes/route.h"

namespace takt {
namespace {

bool UpdateLevels(const VehicleKind& kind, Route& route) {
  const size_t loads = kind.loads.size();
  const size_t count = route.stays.size();
  route.levels.resize(count * loads);
  for (size_t index = 0; index < loads; ++index) {
    const VehicleKind::Load& load = kind.loads[index];
    int64_t level = 0;
    for (size_t at = 0; at < count; ++at)
      route.levels[at * loads + index].after = level += load.changes[route.stays[at]];
    for (size_t at = count; at-- > 0;) {
      Route::Level& cell = route.levels[at * loads + index];
      cell.peak = level = std::max(level, cell.after);
    }
    if (level > load.max) return false;
  }
  return true;
}

bool ApplyGaps(const VehicleKind& kind, RouteTimetable& timetable, Route& route) {
  if (!timetable.FindEarliest(kind, route.stays)) return false;
  timetable.FindLatest(false);
  for (size_t at = 0; at < route.visits.size(); ++at) {
    Stretch& own = route.visits[at].own;
    own = Stretch::Of(timetable.earliest()[at], timetable.latest()[at], own.busy);
  }
  for (const RouteTimetable::Gap& gap : timetable.gaps()) {
    const int64_t slack = timetable.SlackOf(gap);
    for (int at = gap.from; at < gap.to; ++at)
      route.visits[at].slack = std::min(route.visits[at].slack, slack);
  }
  return true;
}

bool UpdateStretches(std::vector<Route::Visit>& visits) {
  const Stretch& first = visits.front().head = visits.front().own;
  const Stretch& last = visits.back().tail = visits.back().own;
  if (first.earliest_end - first.busy > first.latest_start ||
      last.earliest_end - last.busy > last.latest_start)
    return false;
  for (size_t at = 1; at < visits.size(); ++at) {
    const Route::Visit& before = visits[at - 1];
    if (!before.head.Reaches(before.step, visits[at].own)) return false;
    visits[at].head = before.head.Then(before.step, visits[at].own);
  }
  for (size_t at = visits.size() - 1; at-- > 0;)
    visits[at].tail = visits[at].own.Then(visits[at].step, visits[at + 1].tail);
  return true;
}

}  // namespace

bool Route::Update(const Routing& routing, const VehicleKind& kind, RouteTimetable& timetable) {
  const Routing::Travel& travel = routing.travel[kind.travel];
  visits.resize(stays.size());
  legs = cost = time_cost = 0;
  for (size_t at = 0; at < stays.size(); ++at) {
    const Stay& stay = kind.stays[stays[at]];
    Visit& visit = visits[at];
    visit.type = stay.type;
    visit.legs = routing.legs[stay.legs].data();
    visit.travel = travel.From(stay.type);
    visit.slack = kForbidden;
    visit.own = Stretch::Of(stay.earliest, stay.latest, stay.duration);
    cost += stay.cost;
    if (at == 0) continue;
    Visit& before = visits[at - 1];
    legs += before.leg = before.legs[stay.type];
    before.step = before.travel[stay.type];
  }
  if (stop_count() == 0 && kind.parks) {
    // Nothing is driven, so nothing can be broken or saved.
    legs = visits[0].leg = 0;
    visits[0].step = 0;
    end = -kBeyondTime;
    for (Visit& visit : visits) visit.head = visit.tail = visit.own;
    UpdateLevels(kind, *this);
    return true;
  }
  if ((kind.has_gaps && !ApplyGaps(kind, timetable, *this)) || !UpdateStretches(visits))
    return false;
  const Stretch& whole = visits.back().head;
  end = whole.earliest_end;
  time_cost = TimeCost(kind, whole);
  cost += legs + time_cost + (kind.parks ? kind.cost_if_used + kind.outer_legs : 0);
  const Stay& arrival = kind.stays[kind.arrival()];
  return whole.ShortestLength() - arrival.duration <= arrival.gap.max && UpdateLevels(kind, *this);
}

}  // namespace takt

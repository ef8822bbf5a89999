// The steps of FindRouting, in their order. Private to this folder.
//
// Until the last, each vehicle has a kind of its own. A step that meets something which it cannot
// express clears Routing::exact or Routing::costs_known, and leaves it to the engine.

#ifndef TAKT_SOLVER_ROUTES_RECOGNITION_H_
#define TAKT_SOLVER_ROUTES_RECOGNITION_H_

#include "solver/routes/routing.h"

namespace takt {

// Vehicles, stops, their windows and travel times. False if there are no routes.
bool FindFleet(const Problem& problem, Routing& routing);

// Trips, requests and the gaps between stays. Returns how many stops are in other precedences.
int FindRequests(const Problem& problem, Routing& routing);

void FindLoads(const Problem& problem, Routing& routing);

// False if the costs of legs would take too much memory.
bool FindRouteCosts(const Problem& problem, Routing& routing);

// The interval of a stay on a vehicle, or kNone.
inline int IntervalOf(const Problem& problem, const Vehicle& vehicle, int stay) {
  const int member = vehicle.members[stay];
  return member == kNone ? kNone : problem.sequences[vehicle.sequence].members[member];
}

// The vehicle whose route the interval spans, or kNone.
inline int VehicleOfShift(const Routing& routing, int interval) {
  const Routing::Place place = routing.places[interval];
  return place.stay == kNone ? place.vehicle : kNone;
}

}  // namespace takt

#endif  // TAKT_SOLVER_ROUTES_RECOGNITION_H_

#!/usr/bin/env python3
"""Solves a Solomon file with PyVRP or with OR-Tools routing. Both search on one thread.

Prints each better solution, and at the end one line of JSON. The model is Takt's: distances and
times in tenths, cut off, and the least total distance.
"""

import argparse
import json
import math
import time
from dataclasses import dataclass
from pathlib import Path


@dataclass
class Deliveries:
    vehicles: int
    capacity: int
    # Each is: number, x, y, demand, earliest, latest, service. The first is the depot.
    places: list[list[int]]
    distances: list[list[int]]


def read(path: Path) -> Deliveries:
    lines = [line.split() for line in path.read_text().splitlines()[1:]]
    (vehicles, capacity), *places = ([*map(int, w)] for w in lines if w and w[0].isdigit())
    distances = [
        [math.isqrt(100 * ((a[1] - b[1]) ** 2 + (a[2] - b[2]) ** 2)) for b in places]
        for a in places
    ]
    return Deliveries(vehicles, capacity, places, distances)


class Progress:
    def __init__(self) -> None:
        self.started = time.monotonic()
        self.best: int | None = None

    def seconds(self) -> float:
        return time.monotonic() - self.started

    def note(self, cost: int) -> None:
        if self.best is None or cost < self.best:
            self.best = cost
            print(f"{self.seconds():.3f} s  objective {cost}", flush=True)


def by_pyvrp(data: Deliveries, seconds: float, seed: int) -> Progress:
    import numpy
    import pyvrp

    depot, *customers = data.places
    matrix = numpy.array(data.distances)
    problem = pyvrp.ProblemData(
        clients=[
            pyvrp.Client(
                x, y, [demand], service_duration=10 * service, tw_early=10 * a, tw_late=10 * b
            )
            for _, x, y, demand, a, b, service in customers
        ],
        depots=[pyvrp.Depot(depot[1], depot[2])],
        vehicle_types=[
            pyvrp.VehicleType(
                data.vehicles, [data.capacity], tw_early=10 * depot[4], tw_late=10 * depot[5]
            )
        ],
        distance_matrices=[matrix],
        duration_matrices=[matrix],
    )
    progress = Progress()

    def stop(best_cost: float) -> bool:
        if best_cost < 2**62:
            progress.note(int(best_cost))
        return progress.seconds() >= seconds

    pyvrp.solve(problem, stop, seed=seed, collect_stats=False, display=False)
    return progress


def by_ortools(data: Deliveries, seconds: float, _seed: int) -> Progress:
    from ortools.constraint_solver import pywrapcp, routing_enums_pb2

    places = data.places
    nodes = pywrapcp.RoutingIndexManager(len(places), data.vehicles, 0)
    model = pywrapcp.RoutingModel(nodes)
    model.SetArcCostEvaluatorOfAllVehicles(model.RegisterTransitMatrix(data.distances))
    demands = model.RegisterUnaryTransitVector([place[3] for place in places])
    model.AddDimension(demands, 0, data.capacity, True, "load")
    times = [[10 * p[6] + d for d in row] for p, row in zip(places, data.distances, strict=True)]
    closing = 10 * places[0][5]
    model.AddDimension(model.RegisterTransitMatrix(times), closing, closing, False, "time")
    clock = model.GetDimensionOrDie("time")
    for node, place in enumerate(places[1:], 1):
        clock.CumulVar(nodes.NodeToIndex(node)).SetRange(10 * place[4], 10 * place[5])
    for vehicle in range(data.vehicles):
        clock.CumulVar(model.Start(vehicle)).SetMin(10 * places[0][4])
    settings = pywrapcp.DefaultRoutingSearchParameters()
    settings.local_search_metaheuristic = (
        routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    )
    settings.time_limit.FromMilliseconds(int(1000 * seconds))
    progress = Progress()
    model.AddAtSolutionCallback(lambda: progress.note(model.CostVar().Value()))
    model.SolveWithParameters(settings)
    return progress


ROUTERS = {"pyvrp": by_pyvrp, "ortools-routing": by_ortools}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("router", choices=ROUTERS)
    parser.add_argument("file", type=Path)
    parser.add_argument("--seconds", type=float, default=30)
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    progress = ROUTERS[args.router](read(args.file), args.seconds, args.seed)
    found = [] if progress.best is None else [progress.best]
    status = "FEASIBLE" if found else "UNKNOWN"
    seconds = progress.seconds()
    print(json.dumps({"status": status, "objective": found, "bound": [], "seconds": seconds}))


if __name__ == "__main__":
    main()

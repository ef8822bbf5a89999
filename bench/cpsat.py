"""Solves one instance with OR-Tools CP-SAT, on its usual interval models.

Prints a progress line for each solution, as Takt does, and then the result as JSON.
"""

import argparse
import itertools
import json
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from instances import READERS, Project, Shop, read_instance
from ortools.sat.python import cp_model


@dataclass
class Task:
    """One of `options` is carried out. If there are several, `chosen` has a literal for each."""

    start: Any
    end: Any
    interval: Any
    options: list[Any]
    chosen: list[Any]


def add_task(model: Any, durations: list[int], horizon: int) -> Task:
    start = model.new_int_var(0, horizon - min(durations), "")
    if len(durations) == 1:
        interval = model.new_fixed_size_interval_var(start, durations[0], "")
        return Task(start, start + durations[0], interval, [interval], [])
    chosen = [model.new_bool_var("") for _ in durations]
    model.add_exactly_one(chosen)
    size = model.new_int_var_from_domain(cp_model.Domain.from_values(durations), "")
    end = model.new_int_var(0, horizon, "")
    options = []
    for literal, duration in zip(chosen, durations, strict=True):
        model.add(size == duration).only_enforce_if(literal)
        options.append(model.new_optional_fixed_size_interval_var(start, duration, literal, ""))
    return Task(start, end, model.new_interval_var(start, size, end, ""), options, chosen)


def minimize_makespan(model: Any, last: list[Task], horizon: int) -> Any:
    makespan = model.new_int_var(0, horizon, "makespan")
    for task in last:
        model.add(makespan >= task.end)
    model.minimize(makespan)
    return makespan


def build_shop(model: Any, shop: Shop) -> None:
    horizon = sum(max(time for _, time in choices) for job in shop.jobs for choices in job)
    machines: dict[int, list[Any]] = defaultdict(list)
    last: list[Task] = []
    for job in shop.jobs:
        tasks = [add_task(model, [time for _, time in choices], horizon) for choices in job]
        for choices, task in zip(job, tasks, strict=True):
            for (machine, time), option in zip(choices, task.options, strict=True):
                if time > 0:
                    machines[machine].append(option)
        if shop.ordered:
            for before, after in itertools.pairwise(tasks):
                model.add(after.start >= before.end)
            last += tasks[-1:]
        else:
            model.add_no_overlap(t.interval for t, c in zip(tasks, job, strict=True) if c[0][1] > 0)
            last += tasks
    for intervals in machines.values():
        model.add_no_overlap(intervals)
    minimize_makespan(model, last, horizon)


def add_demand(model: Any, task: Task, demands: list[int]) -> Any:
    """The demand of the chosen mode."""
    if len(set(demands)) == 1:
        return demands[0]
    demand = model.new_int_var_from_domain(cp_model.Domain.from_values(demands), "")
    for literal, value in zip(task.chosen, demands, strict=True):
        model.add(demand == value).only_enforce_if(literal)
    return demand


def build_project(model: Any, project: Project) -> None:
    """As in OR-Tools' own example: one interval for each activity, with variable demands, and an
    interval from the makespan on that fills every resource."""
    horizon = sum(max(mode.duration for mode in modes) for modes in project.modes)
    horizon += sum(max(lag, 0) for _, _, lag in project.start_to_start)
    tasks = [add_task(model, [mode.duration for mode in modes], horizon) for modes in project.modes]
    for before, after in project.end_to_start:
        model.add(tasks[after].start >= tasks[before].end)
    for before, after, lag in project.start_to_start:
        model.add(tasks[after].start >= tasks[before].start + lag)
    makespan = minimize_makespan(model, tasks, horizon)
    rest = model.new_interval_var(makespan, model.new_int_var(1, horizon + 1, ""), horizon + 1, "")
    for r, capacity in enumerate(project.capacities):
        tables = [[mode.demands[r] for mode in modes] for modes in project.modes]
        users = [(task, table) for task, table in zip(tasks, tables, strict=True) if any(table)]
        if r < project.renewable:
            intervals = [task.interval for task, _ in users]
            demands = [add_demand(model, task, table) for task, table in users]
            model.add_cumulative([*intervals, rest], [*demands, capacity], capacity)
        else:
            spent = [
                cp_model.LinearExpr.weighted_sum(task.chosen, table) if task.chosen else table[0]
                for task, table in users
            ]
            model.add(sum(spent) <= capacity)


class Progress(cp_model.CpSolverSolutionCallback):  # type: ignore[misc]
    def on_solution_callback(self) -> None:
        print(f"{self.wall_time:.3f} s  objective {self.objective_value:.0f}", flush=True)


def add_solver_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--seconds", type=float, required=True)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--workers", type=int, default=8)
    parser.add_argument("--deterministic", action="store_true")


def solve(model: Any, args: argparse.Namespace) -> None:
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = args.seconds
    solver.parameters.random_seed = args.seed
    solver.parameters.num_workers = args.workers
    solver.parameters.interleave_search = args.deterministic
    status = solver.status_name(solver.solve(model, Progress()))
    if status == "MODEL_INVALID":
        raise SystemExit(model.validate())
    solved = status in ("OPTIMAL", "FEASIBLE")
    result = {
        "status": status,
        "objective": [solver.objective_value] if solved else [],
        "bound": [solver.best_objective_bound] if solved else [],
        "seconds": solver.wall_time,
    }
    print(json.dumps(result))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path)
    parser.add_argument("format", choices=READERS)
    add_solver_flags(parser)
    args = parser.parse_args()

    model, instance = cp_model.CpModel(), read_instance(args.file, args.format)
    if isinstance(instance, Shop):
        build_shop(model, instance)
    else:
        build_project(model, instance)
    solve(model, args)


if __name__ == "__main__":
    main()

"""Solves one of the shops of shapes.py with OR-Tools CP-SAT, and prints as cpsat.py does."""

import argparse
import itertools
from typing import Any

from cpsat import add_solver_flags, solve
from ortools.sat.python import cp_model
from shapes import FAMILIES, SHAPES, Shop, make_shop


def add_machine(model: Any, shop: Shop, machine: int, visits: list[tuple[int, Any]]) -> None:
    breaks = shop.breaks[machine] if shop.breaks else []
    closed = [model.new_fixed_size_interval_var(start, end - start, "") for start, end in breaks]
    model.add_no_overlap([interval for _, interval in visits] + closed)
    # The set-ups keep the triangle inequality, so an order for each pair says it all.
    for (j, a), (k, b) in itertools.combinations(visits if shop.setups else [], 2):
        first, f, g = model.new_bool_var(""), j % FAMILIES, k % FAMILIES
        model.add(b.start_expr() >= a.end_expr() + shop.setups[f][g]).only_enforce_if(first)
        model.add(a.start_expr() >= b.end_expr() + shop.setups[g][f]).only_enforce_if(~first)


def add_job(model: Any, shop: Shop, job: list[tuple[int, int]]) -> list[Any]:
    starts = [model.new_int_var(0, shop.horizon, "") for _ in job]
    intervals = []
    for (_, time), start, following in itertools.zip_longest(job, starts, starts[1:]):
        if following is not None:
            model.add(following >= start + time)
        if following is not None and shop.blocking:
            stay = model.new_int_var(time, shop.horizon, "")
            intervals.append(model.new_interval_var(start, stay, following, ""))
        else:
            intervals.append(model.new_fixed_size_interval_var(start, time, ""))
    return intervals


def build(shop: Shop) -> Any:
    model = cp_model.CpModel()
    jobs = [add_job(model, shop, job) for job in shop.jobs]
    on: dict[int, list[tuple[int, Any]]] = {}
    for j, job in enumerate(shop.jobs):
        for (machine, _), interval in zip(job, jobs[j], strict=True):
            on.setdefault(machine, []).append((j, interval))
    for machine, visits in on.items():
        add_machine(model, shop, machine, visits)
    starts, ends = [job[0].start_expr() for job in jobs], [job[-1].end_expr() for job in jobs]
    if shop.longest_stay is not None:
        model.add(ends[0] - starts[0] <= shop.longest_stay)
    if shop.deadline is not None:
        model.add(ends[0] <= shop.deadline)
    if shop.operators is not None:
        everything = [interval for job in jobs for interval in job]
        model.add_cumulative(everything, [1] * len(everything), shop.operators)
    if shop.yields:
        times = [ends[j] if amount > 0 else starts[j] for j, amount in enumerate(shop.yields)]
        model.add_reservoir_constraint([0, *times], [shop.first_stock, *shop.yields], 0, 10**6)
    costs = []
    for end, (due, weight) in zip(ends, shop.dues, strict=False):
        late = model.new_int_var(0, shop.horizon, "")
        model.add_max_equality(late, [0, end - due])
        costs.append(weight * late)
    if not costs:
        costs.append(model.new_int_var(0, 2 * shop.horizon, ""))
        model.add_max_equality(costs[0], ends)
    model.minimize(sum(costs))
    return model


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shape", choices=SHAPES)
    parser.add_argument("jobs", type=int)
    parser.add_argument("machines", type=int)
    add_solver_flags(parser)
    args = parser.parse_args()
    solve(build(make_shop(args.shape, args.jobs, args.machines, args.seed)), args)


if __name__ == "__main__":
    main()

#!/usr/bin/env python3
"""Writes an example model with generated data as .cpo. The same arguments give the same file."""

import argparse
import inspect
import sys
from collections.abc import Callable
from pathlib import Path

from generators import energy, projects, sequences, space
from generators.model import Model

# Each case, and the size of its file in this folder.
CASES: dict[str, tuple[Callable[[Model, int], None], int]] = {
    "work-breakdown": (projects.work_breakdown, 12),
    "routing": (sequences.routing, 6),
    "stochastic-job-shop": (sequences.stochastic_job_shop, 3),
    "transition-costs": (sequences.transition_costs, 8),
    "batching": (sequences.batching, 8),
    "earliness-tardiness": (sequences.earliness_tardiness, 5),
    "multi-mode": (projects.multi_mode, 8),
    "satellite": (space.satellite, 12),
    "earth-observation": (space.earth_observation, 2),
    "packing-consecutive": (energy.packing_consecutive, 5),
    "packing-double-perimeter": (energy.packing_double_perimeter, 4),
    "packing-free": (energy.packing_free, 4),
    "evacuation": (energy.evacuation, 5),
}


def model_text(case: str, size: int | None = None, seed: int = 1, time_scale: int = 1) -> str:
    build, default_size = CASES[case]
    model = Model(seed, time_scale)
    build(model, size or default_size)
    command = f"examples/generate.py {case} --size {size or default_size} --seed {seed}"
    command += f" --time-scale {time_scale}" if time_scale != 1 else ""
    comment = [*(inspect.getdoc(build) or "").splitlines(), "", f"Made by {command}"]
    return "".join(f"// {line}".rstrip() + "\n" for line in comment) + model.text()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("case", choices=CASES)
    parser.add_argument("--size", type=int, help="what it counts is at the top of each file")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--time-scale", type=int, default=1, help="multiplies all times")
    parser.add_argument("--output", type=Path, help="default: standard output")
    args = parser.parse_args()
    if args.size is not None and args.size < 2:
        parser.error("--size must be at least 2")
    if args.time_scale < 1:
        parser.error("--time-scale must be at least 1")
    text = model_text(args.case, args.size, args.seed, args.time_scale)
    if args.output:
        args.output.write_text(text)
    else:
        sys.stdout.write(text)


if __name__ == "__main__":
    main()

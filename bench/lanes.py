#!/usr/bin/env python3
"""The mean gap of a suite against the number of lanes, at equal epochs.

A run does not depend on the cores that it gets, so each row is what as many cores as lanes would
give. A column is headed by the seconds that a lane works until its epoch, at a tick a nanosecond.
"""

import argparse
import json
import statistics
import subprocess
from pathlib import Path

from run import ROOT, read_csv, rows_named

# As in solver/portfolio/lane.cc, for models of up to 1,300 intervals.
FIRST_SECONDS, FULL_SECONDS, EPOCHS_PER_DOUBLING = 0.002, 0.2, 4


def epochs_in(seconds: float) -> int:
    epochs, spent = 0, 0.0
    while True:
        spent += min(FIRST_SECONDS * 2 ** min(epochs // EPOCHS_PER_DOUBLING, 10), FULL_SECONDS)
        if spent > seconds:
            return epochs
        epochs += 1


def gaps_of(
    args: argparse.Namespace, row: dict[str, str], lanes: int, ends: list[int]
) -> list[float]:
    """At each of the epochs `ends`."""
    command = [args.takt, "solve", args.data / row["file"], "--format", row["format"], "--quiet"]
    command += [f"--lanes={lanes}", f"--epoch-limit={ends[-1]}", f"--seed={args.seed}"]
    result = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    best = float(row["best"])
    gaps = [
        (event["epoch"], 100 * (event["objective"][0] - best) / best)
        for event in result["history"]
        if event["objective"]
    ]
    return [min((gap for epoch, gap in gaps if epoch <= end), default=100.0) for end in ends]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suite")
    parser.add_argument("--data", type=Path, default=ROOT.parent / "shared" / "data")
    parser.add_argument("--takt", type=Path, default=ROOT / "build" / "bin" / "takt")
    parser.add_argument("--lanes", nargs="+", type=int, default=[1, 2, 8, 32, 64])
    parser.add_argument(
        "--seconds",
        type=float,
        default=30,
        help="of work for each of 2 lanes; any other number gets an eighth (default: 30)",
    )
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--instances", nargs="+", metavar="PATTERN")
    args = parser.parse_args()
    rows = rows_named(read_csv(args.data / "suites" / f"{args.suite}.csv"), args.instances)
    if not rows:
        parser.error("no instance matches")

    times = [args.seconds / part for part in (32, 16, 8, 4, 2, 1)]
    ends = [epochs_in(seconds) for seconds in times]
    heads = (f"{seconds:.2g} s, epoch {end}" for seconds, end in zip(times, ends, strict=True))
    print(f"| Lanes | {' | '.join(heads)} |\n|--:|{'--:|' * len(ends)}")
    for lanes in args.lanes:
        runs = [gaps_of(args, row, lanes, ends if lanes == 2 else ends[:3]) for row in rows]
        cells = [f"{statistics.mean(column):.2f}" for column in zip(*runs, strict=True)]
        print(f"| {lanes} | {' | '.join(cells + [''] * (len(ends) - len(cells)))} |", flush=True)


if __name__ == "__main__":
    main()

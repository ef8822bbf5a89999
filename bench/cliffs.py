#!/usr/bin/env python3
"""Looks for a rule that ruins the search: Takt and CP-SAT on each shop of shapes.py."""

import argparse
import sys
import tempfile
from pathlib import Path

from measure import Run, first_cores
from run import ROOT
from shapes import SHAPES, as_cpo, make_shop
from solvers import Limits, run_peer, run_takt


def cells(run: Run) -> str:
    values = [f"{levels[0]:.0f}" if levels else "none" for levels in (run.objective, run.bound)]
    return " | ".join([run.fault or values[0], values[1]])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shapes", nargs="+", choices=SHAPES, default=SHAPES)
    parser.add_argument("--jobs", type=int, default=30)
    parser.add_argument("--machines", type=int, default=15)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--seed", type=int, default=1, help="of the shop and of the solvers")
    parser.add_argument("--peer-workers", type=int, default=2)
    parser.add_argument("--takt", type=Path, default=ROOT / "build" / "bin" / "takt")
    args = parser.parse_args()
    limits = Limits(args.seconds, args.seed, first_cores(2))
    print("| Shape | Takt | Its bound | CP-SAT | Its bound |\n|---|--:|--:|--:|--:|")
    failed = False
    for shape in args.shapes:
        with tempfile.TemporaryDirectory() as scratch:
            model = Path(scratch, f"{shape}.cpo")
            model.write_text(as_cpo(make_shop(shape, args.jobs, args.machines, args.seed)))
            ours = run_takt(args.takt, model, "cpo", limits)
        command: list[object] = [sys.executable, Path(__file__).with_name("shapes_cpsat.py")]
        command += [shape, args.jobs, args.machines, f"--workers={args.peer_workers}"]
        peer = run_peer([*command, f"--seconds={args.seconds}", f"--seed={args.seed}"], limits)
        if ours.bound and peer.objective and ours.bound > peer.objective:
            ours.fault = "a bound that the peer's solution refutes"
        failed |= bool(ours.fault)
        print(f"| {shape} | {cells(ours)} | {cells(peer)} |", flush=True)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())

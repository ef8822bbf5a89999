#!/usr/bin/env python3
"""Runs a suite on Takt and on its peers, one after the other on the same cores.

Prints the report, and writes it as SUITE.md, SUITE.json and SUITE.svg. Exits 1 if Takt failed or
gave a wrong answer. The data folder holds suites/SUITE.csv, with the columns file, format and
best, and perhaps targets.csv, with the columns suite and seconds.
"""

import argparse
import csv
import fnmatch
import sys
from pathlib import Path

import report
from instances import READERS
from measure import first_cores
from routers import ROUTERS
from scores import Instance
from solvers import Limits, run_cpsat, run_router, run_takt, run_takt_on_cpo

ROOT = Path(__file__).resolve().parent.parent
SOLVERS = {
    "takt": "Takt",
    "takt-cpo": "Takt, as shuffled .cpo",
    "takt-no-insertion": "Takt, no insertion",
    "pyvrp": "PyVRP",
    "ortools-routing": "OR-Tools routing",
    "cpsat": "CP-SAT",
    "cpsat-deterministic": "CP-SAT deterministic",
}


def read_csv(path: Path) -> list[dict[str, str]]:
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def rows_named(rows: list[dict[str, str]], patterns: list[str] | None) -> list[dict[str, str]]:
    return [
        row
        for row in rows
        if any(fnmatch.fnmatch(Path(row["file"]).name, f"{p}*") for p in patterns or [""])
    ]


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suite")
    parser.add_argument("--data", type=Path, default=ROOT.parent / "shared" / "data")
    parser.add_argument("--takt", type=Path, default=ROOT / "build" / "bin" / "takt")
    parser.add_argument("--solvers", nargs="+", choices=SOLVERS, default=["takt", "cpsat"])
    parser.add_argument(
        "--peer-workers",
        nargs="+",
        type=int,
        default=[2, 8],
        metavar="N",
        help="CP-SAT runs with each, and its better run on each instance counts (default: 2 8)",
    )
    parser.add_argument("--seconds", type=float, help="for each run (default: the target's, or 30)")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--cores", type=int, default=2)
    parser.add_argument("--instances", nargs="+", metavar="PATTERN", help="such as ft10 or 'ta*'")
    parser.add_argument("--output", type=Path, default=ROOT / "build" / "bench", metavar="FOLDER")
    args = parser.parse_args()

    suite = args.data / "suites" / f"{args.suite}.csv"
    if not suite.is_file():
        known = sorted(path.stem for path in suite.parent.glob("*.csv"))
        parser.error(f"there is no {suite}; the suites there are: {', '.join(known) or 'none'}")
    if any(solver.startswith("takt") for solver in args.solvers) and not args.takt.is_file():
        parser.error(f"there is no {args.takt}; run ./dev build")
    args.rows = rows_named(read_csv(suite), args.instances)
    if not args.rows:
        parser.error("no instance matches")
    if args.seconds is None:
        targets = args.data / "targets.csv"
        rows = read_csv(targets) if targets.is_file() else []
        args.seconds = next((float(r["seconds"]) for r in rows if r["suite"] == args.suite), 30.0)
    if args.seconds <= 0 or args.cores <= 0:
        parser.error("--seconds and --cores must be positive")
    return args


def run_instance(args: argparse.Namespace, row: dict[str, str], limits: Limits) -> Instance:
    infeasible = row["best"] == "infeasible"
    best = float(row["best"]) if row["best"] and not infeasible else None
    instance = Instance(row["file"], row["format"], best, infeasible)
    file = args.data / instance.file
    variants: dict[str, list[str]] = {}
    for solver in args.solvers:
        if solver == "takt-cpo":
            run = run_takt_on_cpo(args.takt, file, instance.format, limits)
            instance.runs[SOLVERS[solver]] = run
        elif solver.startswith("takt"):
            flags = [] if solver == "takt" else ["--no-insertion", "--memory-limit", "8G"]
            run = run_takt(args.takt, file, instance.format, limits, flags)
            instance.runs[SOLVERS[solver]] = run
        elif solver in ROUTERS and instance.format == "solomon":
            instance.runs[SOLVERS[solver]] = run_router(solver, file, limits)
        elif solver not in ROUTERS and instance.format in READERS:
            for workers in args.peer_workers:
                name = f"{SOLVERS[solver]}, {workers} workers"
                ordered = solver == "cpsat-deterministic"
                instance.runs[name] = run_cpsat(file, instance.format, limits, workers, ordered)
                variants.setdefault(SOLVERS[solver], []).append(name)
        else:
            print(f"{SOLVERS[solver]} has no model for {instance.format}", file=sys.stderr)
    instance.mark_wrong_answers()
    for solver, names in variants.items():
        if len(names) > 1:
            runs = [instance.runs[name] for name in names]
            instance.runs[f"{solver}, the better"] = instance.better_run(runs)
    return instance


def main() -> int:
    args = parse_arguments()
    limits = Limits(args.seconds, args.seed, first_cores(args.cores))
    hardware = report.hardware(len(limits.cores))
    title = f"{args.suite}: {args.seconds:g} s each, seed {args.seed}, {hardware}"
    settings = {"suite": args.suite, "seconds": args.seconds, "seed": args.seed, "on": hardware}
    args.output.mkdir(parents=True, exist_ok=True)
    instances: list[Instance] = []
    for row in args.rows:
        instances.append(instance := run_instance(args, row, limits))
        for solver, run in instance.runs.items():
            outcome = f"{run.status} {report.levels(run.objective)} in {run.seconds:.2f} s"
            print(f"{instance.file}  {solver}: {outcome} {run.fault}", file=sys.stderr)
        # After each instance, so that an interrupted run keeps what it has.
        text = report.markdown(title, instances, args.seconds)
        (args.output / f"{args.suite}.md").write_text(text)
        as_json = report.as_json(settings, instances, args.seconds)
        (args.output / f"{args.suite}.json").write_text(as_json)
    print(text, end="")
    report.plot(args.output / f"{args.suite}.svg", args.suite, instances, args.seconds)
    ours = [run for i in instances for name, run in i.runs.items() if name.startswith("Takt")]
    return int(any(run.fault for run in ours))


if __name__ == "__main__":
    sys.exit(main())

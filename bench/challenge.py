#!/usr/bin/env python3
"""Runs MiniZinc models through `minizinc --solver takt`, and sets the results beside Chuffed's."""

import argparse
import csv
import fnmatch
import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
BUILD = Path(os.environ.get("TAKT_BUILD", ROOT / "build")).resolve()
VERDICTS = {"==========": "OPTIMAL", "=====UNSATISFIABLE=====": "INFEASIBLE"}
# What MiniZinc may take beyond the limit, to end the solver and print.
GRACE_SECONDS = 60

Problem = dict[str, str]


@dataclass
class Outcome:
    status: str
    seconds: float
    objective: int | None = None
    fault: str = ""


def minizinc(*arguments: object, seconds: float) -> subprocess.CompletedProcess[str]:
    return subprocess.run(
        ["minizinc", *map(str, arguments)],
        capture_output=True,
        text=True,
        check=False,
        timeout=seconds + GRACE_SECONDS,
        env=os.environ | {"MZN_SOLVER_PATH": str(BUILD / "share" / "minizinc" / "solvers")},
    )


def objective_in(solution: str) -> int | None:
    for line in solution.splitlines():
        if line.startswith("_objective = "):
            return int(line.split(" = ")[1].rstrip(";"))
    return None


def recheck(files: list[Path], solution: str, options: argparse.Namespace) -> str:
    """Fixes the model to the solution, for another solver on MiniZinc's own definitions."""
    values = [item for item in solution.split(";\n")[:-1] if not item.startswith("_objective")]
    with tempfile.NamedTemporaryFile("w", suffix=".mzn") as data:
        # MiniZinc evaluates an assignment itself, but cannot take `deopt` of an absent constant.
        data.writelines(f"{'constraint ' * ('<>' in value)}{value};\n" for value in values)
        data.flush()
        flags = ["--solver", options.referee, "-G", "std", "--allow-multiple-assignments"]
        flags += ["--output-mode", "dzn", "--output-objective", "--time-limit", "60000"]
        done = minizinc(*flags, *files, data.name, seconds=60)
    if "----------" not in done.stdout:
        return f"not confirmed: {' '.join((done.stdout + done.stderr).split())[-200:]}"
    if objective_in(done.stdout) != objective_in(solution):
        return f"the referee has the objective {objective_in(done.stdout)}"
    return ""


def solve(problem: Problem, options: argparse.Namespace) -> Outcome:
    repository = options.repositories / problem["repo"].rpartition("/")[2]
    files = [repository / problem["model"], repository / problem["data"]]
    for file in files:
        if not file.is_file():
            sys.exit(f"challenge.py: there is no {file}")
    flags = ["--solver", "takt", "-f", "-p", options.cores, "-r", options.seed]
    flags += ["--output-mode", "dzn", "--output-objective"]
    flags += ["--time-limit", round(1000 * options.seconds)]
    began = time.monotonic()
    done = minizinc(*flags, *files, seconds=options.seconds)
    *solutions, ending = done.stdout.split("----------\n")
    status = VERDICTS.get(ending.strip(), "FEASIBLE" if solutions else "UNKNOWN")
    outcome = Outcome(status, time.monotonic() - began)
    if done.returncode != 0:
        outcome.fault = f"failed: {' '.join(done.stderr.split())[-200:]}"
    elif solutions:
        outcome.objective = objective_in(solutions[-1])
        outcome.fault = recheck(files, solutions[-1], options)
    return outcome


def is_closed(problem: Problem, status: str) -> bool:
    return status in VERDICTS.values() or (status == "FEASIBLE" and problem["kind"] == "satisfy")


def advantage(problem: Problem, outcome: Outcome) -> int:
    """Positive if Takt's result is the better one."""
    found = outcome.status != "UNKNOWN", problem["chuffed_status"] != "UNKNOWN"
    if outcome.objective is None or not problem["chuffed_objective"]:
        return found[0] - found[1]
    gain = outcome.objective - int(problem["chuffed_objective"])
    return gain if problem["kind"] == "max" else -gain


def contradicts(problem: Problem, outcome: Outcome) -> bool:
    ahead, theirs = advantage(problem, outcome), problem["chuffed_status"]
    if outcome.status == "INFEASIBLE":
        return theirs in ("FEASIBLE", "OPTIMAL")
    return (ahead > 0 and theirs == "OPTIMAL") or (ahead < 0 and outcome.status == "OPTIMAL")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("repositories", type=Path, help="holds mzn-challenge, minizinc-benchmarks")
    reference = ROOT.parent / "shared" / "data" / "minizinc" / "reference.csv"
    parser.add_argument("--reference", type=Path, default=reference)
    parser.add_argument("--seconds", type=float, default=20, help="flattening included")
    parser.add_argument("--cores", type=int, default=2)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--models", nargs="+", default=["*"], help="patterns of folder names")
    parser.add_argument("--referee", default="gecode", help="the solver that checks solutions")
    parser.add_argument("--output", type=Path, default=BUILD / "bench" / "minizinc.json")
    options = parser.parse_args()
    with open(options.reference, encoding="utf-8-sig") as rows:
        problems = {Path(row["model"]).parent.name: row for row in csv.DictReader(rows)}

    results = {}
    print("| Problem | Takt | Seconds | Chuffed | Seconds | Fault |\n|---|---|---|---|---|---|")
    for name, problem in problems.items():
        if not any(fnmatch.fnmatch(name, pattern) for pattern in options.models):
            continue
        outcome = results[name] = solve(problem, options)
        if contradicts(problem, outcome):
            outcome.fault += " contradicts the reference"
        ours = f"{outcome.status} {'' if outcome.objective is None else outcome.objective}"
        theirs = f"{problem['chuffed_status']} {problem['chuffed_objective']}"
        cells = name, ours, f"{outcome.seconds:.1f}", theirs, problem["chuffed_seconds"]
        print("|", " | ".join([*cells, outcome.fault]), "|", flush=True)

    pairs = [(problems[name], outcome) for name, outcome in results.items()]
    closed = sum(is_closed(problem, outcome.status) for problem, outcome in pairs)
    by_chuffed = sum(is_closed(problem, problem["chuffed_status"]) for problem, _ in pairs)
    no_worse = sum(advantage(problem, outcome) >= 0 for problem, outcome in pairs)
    faults = sum(bool(outcome.fault) for outcome in results.values())
    print(f"\nOf {len(pairs)}: closed {closed} (Chuffed {by_chuffed}), no worse on {no_worse},")
    print(f"faults {faults}.")
    options.output.parent.mkdir(parents=True, exist_ok=True)
    options.output.write_text(json.dumps({name: vars(o) for name, o in results.items()}, indent=1))
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())

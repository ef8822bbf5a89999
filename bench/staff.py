#!/usr/bin/env python3
"""Solves staff allocation files with Takt and with OR-Tools CP-SAT, and prints a table.

CP-SAT gets the usual Boolean model: a literal for each worker who can fill each slot. Its time
limit does not count building that model; Takt's counts everything. A star marks a proof.
"""

import argparse
import json
import subprocess
from collections import defaultdict
from pathlib import Path
from typing import Any

from ortools.sat.python import cp_model

MISSED_PERIOD_COST = 15
UNFILLED_COST = 100

Record = dict[str, Any]


def has_skill(worker: Record, wanted: Record | str) -> bool:
    def record(skill: Record | str) -> Record:
        return {"name": skill} if isinstance(skill, str) else skill

    asked = record(wanted)
    for own in map(record, worker.get("skills", [])):
        if own["name"] != asked["name"]:
            continue
        if "value" not in own or "value" not in asked or own.get("type", "None") == "None":
            return True
        margin = own["value"] - asked["value"]
        return bool(margin >= 0 if own["type"] == "Max" else margin <= 0)
    return False


class StaffModel:
    def __init__(self, data: Record) -> None:
        self.data = data
        self.model = cp_model.CpModel()
        self.costs: list[Any] = []
        # The literals that book each (kind, thing, period).
        self.bookings: dict[tuple[str, int, int], list[Any]] = defaultdict(list)
        for demand in data["demands"]:
            self.add_team(demand)
            for need in demand.get("machineNeeds", []):
                fitting = [k for k, m in enumerate(data["machines"]) if m["name"] == need["name"]]
                self.choose("machine", fitting, demand["periods"])
            if demand.get("possibleLocations"):
                self.choose("location", demand["possibleLocations"], demand["periods"])
        for literals in self.bookings.values():
            self.model.add_at_most_one(literals)
        for requirement in data.get("workingRequirements", []):
            self.add_requirement(requirement)
        self.model.minimize(sum(self.costs))

    def choose(self, kind: str, things: list[int], periods: list[int]) -> None:
        chosen = {thing: self.model.new_bool_var("") for thing in things}
        self.model.add_exactly_one(chosen.values())
        for thing, literal in chosen.items():
            for t in periods:
                self.bookings[kind, thing, t].append(literal)

    def add_position(self, demand: Record, skills: list[Any], teams: dict[int, Any]) -> None:
        barred = self.data.get("workerClientIncompatibilities", [])
        slots: dict[int, list[Any]] = {t: [] for t in demand["periods"]}

        def add_candidate(periods: list[int]) -> list[Any]:
            used = self.model.new_bool_var("")
            self.costs.append(used)
            literals = [self.model.new_bool_var("") for _ in periods]
            for t, literal in zip(periods, literals, strict=True):
                self.model.add_implication(literal, used)
                slots[t].append(literal)
            return literals

        self.costs.append(UNFILLED_COST * sum(add_candidate(demand["periods"])))
        for w, worker in enumerate(self.data["workers"]):
            periods = [t for t in demand["periods"] if t in worker["availabilities"]]
            able = all(has_skill(worker, skill) for skill in skills)
            if not periods or not able or [w, demand["client"]] in barred:
                continue
            for t, literal in zip(periods, add_candidate(periods), strict=True):
                self.bookings["worker", w, t].append(literal)
                teams[t][w].append(literal)
        for literals in slots.values():
            self.model.add_exactly_one(literals)

    def add_team(self, demand: Record) -> None:
        teams: dict[int, Any] = {t: defaultdict(list) for t in demand["periods"]}
        skills = dict(enumerate(demand.get("requiredSkills", [])))
        for position in range(demand["requiredWorkers"]):
            self.add_position(demand, skills.get(position, []), teams)
        for team in teams.values():
            for first, second in self.data.get("workerWorkerIncompatibilities", []):
                self.model.add_at_most_one(team[first] + team[second])
            for skill in demand.get("additionalSkills", []):
                able = [w for w in team if has_skill(self.data["workers"][w], skill)]
                self.model.add_bool_or([literal for w in able for literal in team[w]])

    def add_requirement(self, requirement: Record) -> None:
        periods: int = self.data["T"]
        least = requirement.get("minWorkingPeriods", 0)
        worked = sum(sum(self.bookings["worker", requirement["worker"], t]) for t in range(periods))
        missed = self.model.new_int_var(0, max(periods, least), "")
        self.model.add(missed >= least - worked)
        self.model.add(missed >= worked - requirement.get("maxWorkingPeriods", periods))
        self.costs.append(MISSED_PERIOD_COST * missed)


def by_cpsat(path: Path, seconds: float, workers: int) -> str:
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.num_workers = workers
    status = solver.solve(StaffModel(json.loads(path.read_text())).model)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return "infeasible" if status == cp_model.INFEASIBLE else "none"
    return f"{solver.objective_value:.0f}" + ("*" if status == cp_model.OPTIMAL else "")


def by_takt(takt: Path, path: Path, seconds: float, workers: int) -> str:
    limits = [f"--time-limit={seconds}", f"--workers={workers}"]
    command = [str(takt), "solve", str(path), "--quiet", *limits]
    run = subprocess.run(command, capture_output=True, text=True, check=False)
    if run.returncode in (3, 4):
        return "infeasible" if run.returncode == 3 else "none"
    if run.returncode != 0:
        raise SystemExit(run.stderr.strip())
    result = json.loads(run.stdout)
    return f"{result['objective'][0]}" + ("*" if result["status"] == "OPTIMAL" else "")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", type=Path, nargs="+")
    parser.add_argument("--time-limit", type=float, default=30)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--takt", type=Path, default=Path(__file__).parents[1] / "build/bin/takt")
    args = parser.parse_args()
    print("| Instance | Takt | CP-SAT |\n|---|---|---|")
    for path in args.files:
        ours = by_takt(args.takt, path, args.time_limit, args.workers)
        theirs = by_cpsat(path, args.time_limit, args.workers)
        print(f"| {path.stem} | {ours} | {theirs} |", flush=True)


if __name__ == "__main__":
    main()

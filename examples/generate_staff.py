#!/usr/bin/env python3
"""Writes a staff allocation instance as JSON. The same arguments give the same file.

The chances are those of Knop, "Optimization of production planning with resource allocation"
(2019). Each instance is grown around a hidden roster, so its hard rules can all be met.
"""

import argparse
import json
import random
import sys
from pathlib import Path
from typing import Any

POSITION_SKILL = 0.2
WORKER_SKILL = 0.2
TEAM_SKILL = 0.1
PERIOD = 0.6
LOCATION = 0.5
MACHINES = 0.3
ANOTHER_MACHINE = 0.2
REQUIREMENT = 0.2
INCOMPATIBILITY = 0.05

Record = dict[str, Any]


class Generator:
    def __init__(self, periods: int, workers: int, skills: int, seed: int) -> None:
        self.random = random.Random(seed)
        self.periods = periods
        self.skills = [f"Skill {k}" for k in range(skills)]
        self.owned = [{s for s in self.skills if self.chance(WORKER_SKILL)} for _ in range(workers)]
        self.available: list[set[int]] = [set() for _ in range(workers)]
        self.busy: list[set[int]] = [set() for _ in range(workers)]
        self.teams: list[tuple[int, set[int]]] = []  # The hidden ones, with their clients.
        self.machines: list[tuple[str, set[int]]] = []
        self.locations: list[set[int]] = []

    def chance(self, probability: float) -> bool:
        return self.random.random() < probability

    def staff(self, demand: Record) -> None:
        """Fills each period from the idle workers, and makes as many others available."""
        everyone = range(len(self.owned))
        size = demand["requiredWorkers"]
        covered = True
        for t in demand["periods"]:
            idle = [w for w in everyone if t not in self.busy[w]]
            team = self.random.sample(idle, min(size, len(idle)))
            covered = covered and bool(team)
            for worker, skills in zip(team, demand["requiredSkills"], strict=False):
                self.busy[worker].add(t)
                self.available[worker].add(t)
                self.owned[worker].update(skills)
            if team:
                self.owned[team[0]].update(demand["additionalSkills"])
            self.teams.append((demand["client"], set(team)))
        if not covered:
            demand["additionalSkills"] = []
        for worker in self.random.sample(everyone, min(size, len(everyone))):
            self.available[worker].update(demand["periods"])

    def machine(self, periods: set[int]) -> Record:
        name = f"Machine {self.random.randrange(5)}"
        free = [used for kind, used in self.machines if kind == name and not used & periods]
        if free:
            free[0].update(periods)
        else:
            self.machines.append((name, set(periods)))
        return {"name": name}

    def places(self, periods: set[int]) -> list[int]:
        free = [k for k, used in enumerate(self.locations) if not used & periods]
        if not free:
            free = [len(self.locations)]
            self.locations.append(set())
        self.locations[free[0]].update(periods)
        return sorted({free[0], *self.random.choices(range(len(self.locations)), k=3)})

    def demand(self, clients: int) -> Record:
        periods = [t for t in range(self.periods) if self.chance(PERIOD)]
        periods = periods or [self.random.randrange(self.periods)]
        size = self.random.randint(1, 5)

        def some_skill(chance: float) -> list[str]:
            return [self.random.choice(self.skills)] if self.chance(chance) else []

        demand: Record = {
            "client": self.random.randrange(clients),
            "periods": periods,
            "requiredWorkers": size,
            "requiredSkills": [some_skill(POSITION_SKILL) for _ in range(size)],
            "additionalSkills": some_skill(TEAM_SKILL),
        }
        self.staff(demand)
        chance = MACHINES
        while self.chance(chance):
            demand.setdefault("machineNeeds", []).append(self.machine(set(periods)))
            chance = ANOTHER_MACHINE
        if self.chance(LOCATION):
            demand["possibleLocations"] = self.places(set(periods))
        return demand

    def rules(self, clients: int) -> Record:
        feuds, barred, requirements = [], [], []
        for w, periods in enumerate(self.available):
            other, client = self.random.randrange(len(self.owned)), self.random.randrange(clients)
            own = [(served, team) for served, team in self.teams if w in team]
            if self.chance(INCOMPATIBILITY) and other != w and all(other not in t for _, t in own):
                feuds.append([w, other])
            if self.chance(INCOMPATIBILITY) and all(served != client for served, _ in own):
                barred.append([w, client])
            if self.chance(REQUIREMENT):
                low, high = sorted(self.random.randint(0, len(periods)) for _ in range(2))
                requirements.append(
                    {"worker": w, "minWorkingPeriods": low, "maxWorkingPeriods": high}
                )
        return {
            "workerWorkerIncompatibilities": feuds,
            "workerClientIncompatibilities": barred,
            "workingRequirements": requirements,
        }


def instance_text(periods: int, demands: int, workers: int, seed: int = 1) -> str:
    generator = Generator(periods, workers, skills=min(10, 1 + workers // 4), seed=seed)
    clients = (demands + 1) // 2
    wanted = [generator.demand(clients) for _ in range(demands)]
    lists = {
        "clients": [{"name": f"Client {k}"} for k in range(clients)],
        "machines": [{"name": name} for name, _ in generator.machines],
        "locations": [{"name": f"Location {k}"} for k in range(len(generator.locations))],
        "workers": [
            {"name": f"Worker {w}", "availabilities": sorted(free), "skills": sorted(owned)}
            for w, (free, owned) in enumerate(
                zip(generator.available, generator.owned, strict=True)
            )
        ],
        "demands": wanted,
        **generator.rules(clients),
    }
    parts = [f'  "T": {periods}']
    for key, items in lists.items():
        lines = ",".join(f"\n    {json.dumps(item)}" for item in items)
        parts.append(f'  "{key}": [{lines}\n  ]' if items else f'  "{key}": []')
    return "{\n" + ",\n".join(parts) + "\n}\n"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--periods", type=int, default=5)
    parser.add_argument("--demands", type=int, default=4)
    parser.add_argument("--workers", type=int, default=14)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--output", type=Path, help="default: standard output")
    args = parser.parse_args()
    if min(args.periods, args.demands, args.workers) < 1:
        parser.error("--periods, --demands and --workers must be at least 1")
    text = instance_text(args.periods, args.demands, args.workers, args.seed)
    if args.output:
        args.output.write_text(text)
    else:
        sys.stdout.write(text)


if __name__ == "__main__":
    main()

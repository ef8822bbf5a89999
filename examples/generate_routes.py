#!/usr/bin/env python3
"""Writes a routing problem with generated data. The same arguments give the same file.

deliveries  vans serve customers within time windows, in the format `solomon`
rides       shared taxis carry passengers with a longest ride, in the format `darp`
patients    ambulances take patients to appointments and back, in the format `ptp`
"""

import argparse
import json
import math
import random


def between(chance: random.Random, low: int, high: int) -> int:
    """By the one method whose results Python keeps from version to version."""
    return low + int(chance.random() * (high - low + 1))


def deliveries(chance: random.Random, size: int) -> str:
    towns = [(between(chance, 10, 90), between(chance, 10, 90)) for _ in range(2 + size // 8)]
    rows = [[0, 50, 50, 0, 0, 600, 0]]
    for customer in range(1, size + 1):
        x, y = (at + between(chance, -10, 10) for at in towns[customer % len(towns)])
        opens = between(chance, 0, 380)
        closes = opens + between(chance, 75, 130)
        rows.append([customer, x, y, between(chance, 2, 20), opens, closes, 10])
    lines = ["deliveries", "", "VEHICLE", "NUMBER CAPACITY", f"{2 + size // 4} 100", "", "CUSTOMER"]
    lines.append("   NO.     X     Y DEMAND READY   DUE SERVICE")
    return "\n".join(lines + ["".join(f"{n:6}" for n in row) for row in rows]) + "\n"


def rides(chance: random.Random, size: int) -> str:
    # Half of the passengers say when to be picked up, and half when to arrive.
    times = [between(chance, 60, 420) for _ in range(size)]
    lines = [f"{2 + size // 8} {size} 480 4 45", "0 0 0 0 0 0 540"]
    for stop in range(2 * size):
        request, is_drop = stop % size, stop >= size
        x, y = (between(chance, -100, 100) / 10 for _ in "xy")
        load = (1 + request % 3 // 2) * (-1 if is_drop else 1)
        timed = request % 2 == is_drop
        opens, closes = (times[request], times[request] + 15) if timed else (0, 540)
        lines.append(f"{stop + 1} {x} {y} 3 {load} {opens} {closes}")
    return "\n".join(lines) + "\n"


def patients(chance: random.Random, size: int) -> str:
    def clock(minutes: int) -> str:
        return f"{minutes // 60:02}h{minutes % 60:02}"

    # Two hospitals, a garage, and a home for each patient.
    points = [(between(chance, -8, 8), between(chance, -8, 8)) for _ in range(3 + size)]
    lists = {
        "places": [{"id": i, "lat": y, "long": x} for i, (x, y) in enumerate(points)],
        "vehicles": [
            {"id": k, "canTake": [0, 1][: 1 + k % 2], "start": 2, "end": 2, "capacity": 4}
            | {"availability": ["07h00:12h00", "13h00:20h00"]}
            for k in range(1, 2 + size // 16)
        ],
        "patients": [
            {"id": i, "category": i % 4 // 3, "load": between(chance, 1, 2), "start": 2 + i}
            | {"destination": i % 2, "end": -1 if i % 5 == 0 else 2 + i}
            | {"rdvTime": clock(between(chance, 480, 960)), "srvDuration": "00h04"}
            | {"rdvDuration": clock(between(chance, 30, 150))}
            for i in range(1, size + 1)
        ],
        "distMatrix": [[round(math.dist(a, b)) for b in points] for a in points],
    }
    members = ['"maxWaitTime": "00h30"', '"sameVehicleBackward": false']
    for key, items in json.loads(json.dumps(lists)).items():
        members.append(f'"{key}": [\n  ' + ",\n  ".join(map(json.dumps, items)) + "]")
    return "{" + ",\n".join(members) + "}\n"


# Each case, and the size of its file in this folder.
CASES = {"deliveries": (deliveries, 40), "rides": (rides, 16), "patients": (patients, 12)}


def main() -> None:
    formatter = argparse.RawDescriptionHelpFormatter
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=formatter)
    parser.add_argument("case", choices=CASES)
    parser.add_argument("--size", type=int, help="customers, passengers or patients")
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    if args.size is not None and args.size < 1:
        parser.error("--size must be positive")
    build, size = CASES[args.case]
    print(build(random.Random(args.seed), args.size or size), end="")


if __name__ == "__main__":
    main()

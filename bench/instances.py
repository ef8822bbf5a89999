"""Reads benchmark instances for the peers, independently of Takt's readers."""

import gzip
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

# A machine and the duration on it.
Choice = tuple[int, int]


@dataclass
class Shop:
    """For each job its operations, and for each of those its choices."""

    jobs: list[list[list[Choice]]]
    ordered: bool = True


@dataclass
class Mode:
    duration: int
    demands: list[int]


@dataclass
class Project:
    """Activities count from 0. The resources after the renewable ones are budgets."""

    capacities: list[int]
    renewable: int
    modes: list[list[Mode]] = field(default_factory=list)
    end_to_start: list[tuple[int, int]] = field(default_factory=list)
    start_to_start: list[tuple[int, int, int]] = field(default_factory=list)


def rows_of(text: str) -> list[list[int]]:
    lines = (line.partition("#")[0] for line in text.splitlines())
    return [row for line in lines if (row := [int(n) for n in re.findall(r"-?\d+", line)])]


def read_jobshop(text: str) -> Shop:
    header, *body = rows_of(text)
    if len(body) != header[0]:
        raise ValueError("the peers read only job shops with a line of pairs for each job")
    pairs = (zip(row[::2], row[1::2], strict=True) for row in body)
    return Shop([[[(machine, time)] for machine, time in job if machine >= 0] for job in pairs])


def read_openshop(text: str) -> Shop:
    return Shop([[[choice] for choice in enumerate(row)] for row in rows_of(text)[1:]], False)


def read_fjsp(text: str) -> Shop:
    header, *body = rows_of(text)
    numbers = (n for row in body for n in row)

    def operation() -> list[Choice]:
        return [(next(numbers), next(numbers)) for _ in range(next(numbers))]

    return Shop([[operation() for _ in range(next(numbers))] for _ in range(header[0])])


def read_psplib(text: str) -> Project:
    header, arcs, modes, limits = re.split("PRECEDENCE|REQUESTS/DURATIONS|AVAILABILITIES", text)
    renewable = rows_of(header.partition("- renewable")[2])[0][0]
    project = Project(rows_of(limits)[-1], renewable)
    width = 1 + len(project.capacities)
    mode_rows = (row[-width:] for row in rows_of(modes)[1:])
    for number, count, _, *successors in rows_of(arcs):
        rows = [next(mode_rows) for _ in range(count)]
        project.modes.append([Mode(row[0], row[1:]) for row in rows])
        project.end_to_start += [(number - 1, successor - 1) for successor in successors]
    return project


def read_patterson(text: str) -> Project:
    numbers = (n for row in rows_of(text) for n in row)
    activities, resources = next(numbers), next(numbers)
    project = Project([next(numbers) for _ in range(resources)], resources)
    for a in range(activities):
        project.modes.append([Mode(next(numbers), [next(numbers) for _ in range(resources)])])
        project.end_to_start += [(a, next(numbers) - 1) for _ in range(next(numbers))]
    return project


def read_rcpsp_max(text: str) -> Project:
    header, *rows, capacities = rows_of(text)
    activities = header[0] + 2
    project = Project(capacities, len(capacities))
    for a, _, count, *rest in rows[:activities]:
        lags = zip(rest[:count], rest[count:], strict=True)
        project.start_to_start += [(a, b, lag) for b, lag in lags]
    project.modes = [[Mode(row[2], row[3:])] for row in rows[activities:]]
    return project


READERS: dict[str, Callable[[str], Shop | Project]] = {
    "jobshop": read_jobshop,
    "openshop": read_openshop,
    "fjsp": read_fjsp,
    "psplib": read_psplib,
    "patterson": read_patterson,
    "rcpsp-max": read_rcpsp_max,
}


def read_instance(path: Path, file_format: str) -> Shop | Project:
    raw = path.read_bytes()
    return READERS[file_format]((gzip.decompress(raw) if raw[:2] == b"\x1f\x8b" else raw).decode())

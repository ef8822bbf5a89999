"""Runs one solver on given cores, and records its output and the memory of all its processes."""

import contextlib
import os
import re
import signal
import subprocess
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

PROGRESS = re.compile(r"^\s*([\d.]+) s\b.*?\bobjective (-?[\d.]+(?:e[-+]?\d+)?)", re.MULTILINE)


@dataclass
class Process:
    """How a command ended."""

    exit_code: int
    seconds: float
    peak_bytes: int
    output: str
    killed_for: str = ""


@dataclass
class Run:
    """What one solver achieved on one instance."""

    status: str = "UNKNOWN"
    objective: list[float] = field(default_factory=list)
    bound: list[float] = field(default_factory=list)
    seconds: float = 0.0
    peak_bytes: int = 0
    # The time and the first objective level of each better solution.
    trace: list[tuple[float, float]] = field(default_factory=list)
    # Why the run failed, or why its answer is wrong.
    fault: str = ""
    wrong: bool = False

    @property
    def proved(self) -> bool:
        return self.status in ("OPTIMAL", "INFEASIBLE") and not self.wrong


def first_cores(count: int) -> set[int]:
    return set(sorted(os.sched_getaffinity(0))[:count])


def descendants(root: int) -> list[int]:
    """The process and all that stem from it."""
    children: dict[int, list[int]] = {}
    for name in filter(str.isdigit, os.listdir("/proc")):
        with contextlib.suppress(OSError):
            parent = Path("/proc", name, "stat").read_bytes().rpartition(b")")[2].split()[1]
            children.setdefault(int(parent), []).append(int(name))
    family = [root]
    for pid in family:
        family += children.get(pid, [])
    return family


def peak_resident_bytes(pid: int) -> int:
    with contextlib.suppress(OSError):
        if found := re.search(rb"VmHWM:\s*(\d+)", Path(f"/proc/{pid}/status").read_bytes()):
            return 1024 * int(found[1])
    return 0


def run_process(command: Sequence[object], cores: set[int], deadline: float) -> Process:
    """Kills the command after `deadline` seconds, or before it fills the machine's memory.

    The peak is the greatest sum of the high-water marks of processes that were alive together.
    """
    memory_limit = 0.8 * os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    with tempfile.TemporaryFile() as log:
        started = time.monotonic()
        child = subprocess.Popen(
            [str(word) for word in command],
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
            preexec_fn=lambda: os.sched_setaffinity(0, cores),
        )
        peak, killed_for, next_sample = 0, "", 0.0
        try:
            while child.poll() is None:
                elapsed = time.monotonic() - started
                if elapsed >= next_sample:
                    peak = max(peak, sum(map(peak_resident_bytes, descendants(child.pid))))
                    next_sample = elapsed + min(0.25, 0.01 + elapsed / 5)
                if elapsed > deadline or peak > memory_limit:
                    killed_for = "time" if elapsed > deadline else "memory"
                    break
                time.sleep(min(0.02, 0.002 + elapsed / 200))
        finally:
            for pid in descendants(child.pid) if child.poll() is None else []:
                with contextlib.suppress(ProcessLookupError):
                    os.kill(pid, signal.SIGKILL)
        exit_code = child.wait()
        seconds = time.monotonic() - started
        log.seek(0)
        return Process(exit_code, seconds, peak, log.read().decode(errors="replace"), killed_for)


def read_trace(output: str) -> list[tuple[float, float]]:
    """The improvements among progress lines such as `0.049 s  objective 61  bound 52`."""
    trace: list[tuple[float, float]] = []
    for seconds, objective in PROGRESS.findall(output):
        if not trace or trace[-1][1] != float(objective):
            trace.append((float(seconds), float(objective)))
    return trace


def describe_failure(process: Process) -> str:
    if process.killed_for:
        return f"killed for {process.killed_for}"
    last_line = (process.output.strip().splitlines() or [""])[-1]
    return f"exit status {process.exit_code}: {last_line[:200]}"

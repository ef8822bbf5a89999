"""The figures of a benchmark, from its runs.

gap              100 * (objective - best known) / best known, and 100 with no solution
primal integral  the mean over the time limit of |objective - best| / max(|objective|, |best|) in
                 percent, and of 100 before the first solution; `best` includes the runs at hand
time to proof    of optimality or infeasibility; a suite's is the geometric mean, in which a run
                 with no proof counts as the time limit
"""

import math
import statistics
from dataclasses import dataclass, field

from measure import Run


@dataclass
class Instance:
    file: str
    format: str
    best: float | None  # Unknown, or infeasible.
    infeasible: bool = False
    runs: dict[str, Run] = field(default_factory=dict)

    @property
    def sign(self) -> int:
        return -1 if self.format == "ptp" else 1

    def reference(self) -> float | None:
        """The best objective that is known or that a run has found."""
        found = [run.objective[0] for run in self.runs.values() if run.objective and not run.wrong]
        found += [] if self.best is None else [self.best]
        return min(found, key=lambda value: self.sign * value, default=None)

    def gap_of(self, objective: float | None) -> float | None:
        best = self.reference() if self.best is None else self.best
        if best is None:
            return None if self.infeasible else 100.0
        if objective is None:
            return 100.0
        return 100 * self.sign * (objective - best) / max(abs(best), 1)

    def gap(self, run: Run) -> float | None:
        return self.gap_of(run.objective[0] if run.objective and not run.wrong else None)

    def primal_integral(self, run: Run, seconds: float) -> float | None:
        if self.infeasible:
            return None
        best = self.reference()
        area, since, gap = 0.0, 0.0, 1.0
        for time, objective in [] if run.wrong or best is None else run.trace:
            assert best is not None
            area += gap * (min(time, seconds) - since)
            since = min(time, seconds)
            gap = min(1.0, abs(objective - best) / max(abs(objective), abs(best), 1e-9))
        return 100 * (area + gap * (seconds - since)) / seconds

    def mark_wrong_answers(self) -> None:
        """Flags each claim that a known solution, or the known infeasibility, refutes."""
        best = self.reference()
        for run in self.runs.values():
            if run.wrong:
                continue
            claims = run.bound[:1] + (run.objective[:1] if run.status == "OPTIMAL" else [])
            # Dial-a-ride distances are rounded, and so are their published optima.
            slack = 2e-4 * abs(best or 0) if self.format == "darp" else 0
            if self.infeasible and run.objective:
                run.wrong, run.fault = True, "solved an infeasible instance"
            elif self.infeasible or best is None:
                continue
            elif run.status == "INFEASIBLE":
                run.wrong, run.fault = True, "called a feasible instance infeasible"
            elif any(self.sign * (claim - best) > slack for claim in claims):
                run.wrong, run.fault = True, f"its bound cuts off the known solution {best:.12g}"

    def better_run(self, runs: list[Run]) -> Run:
        """By objective, then by proof and its time."""
        return min(runs, key=lambda r: (self.gap(r) or 0, not r.proved, r.seconds))


@dataclass
class Summary:
    instances: int
    mean_gap: float | None
    proved: int
    proof_seconds: float
    primal_integral: float | None
    peak_bytes: int
    faults: int


def mean(values: list[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return statistics.fmean(known) if known else None


def summarize(instances: list[Instance], solver: str, seconds: float) -> Summary:
    pairs = [(i, i.runs[solver]) for i in instances if solver in i.runs]
    times = [run.seconds if run.proved else seconds for _, run in pairs]
    return Summary(
        instances=len(pairs),
        mean_gap=mean([i.gap(run) for i, run in pairs]),
        proved=sum(run.proved for _, run in pairs),
        proof_seconds=math.exp(statistics.fmean(math.log(max(t, 1e-3)) for t in times)),
        primal_integral=mean([i.primal_integral(run, seconds) for i, run in pairs]),
        peak_bytes=max(run.peak_bytes for _, run in pairs),
        faults=sum(bool(run.fault) for _, run in pairs),
    )

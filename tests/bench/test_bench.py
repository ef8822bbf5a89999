"""The figures that the benchmarks report. No test here needs a peer."""

import sys
from pathlib import Path

import pytest

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "bench"))

from instances import Mode, read_fjsp, read_jobshop, read_patterson, read_rcpsp_max
from measure import Run, first_cores, read_trace, run_process
from report import markdown
from scores import Instance, summarize


def shop(best, **runs):
    return Instance("jobshop/x.txt", "jobshop", best, runs=runs)


def test_trace_keeps_improvements_only():
    log = "0.010 s  bound 50\n 0.049 s  objective 61  bound 52\n0.5 s  objective 61  bound 55\n"
    assert read_trace(log + "1.250 s  objective 55, 3  bound 55, 0") == [(0.049, 61), (1.25, 55)]


def test_figures():
    found = Run("FEASIBLE", [110], [90], 10, 5, [(1, 200), (5, 110), (11, 110)])
    proved = Run("OPTIMAL", [100], [100], 0.1, 7, [(0, 100)])
    first, second = shop(100, a=found, b=Run()), shop(100, a=proved)
    assert (first.gap(found), first.gap(Run())) == (10, 100)
    integral = 100 * (1 + 4 * 0.5 + 5 * 10 / 110) / 10
    assert first.primal_integral(found, 10) == pytest.approx(integral)
    assert first.better_run([Run(), found, proved]) is proved
    summary = summarize([first, second], "a", 10)
    assert (summary.mean_gap, summary.proved, summary.peak_bytes) == (5, 1, 7)
    assert summary.proof_seconds == pytest.approx(1)


@pytest.mark.parametrize(
    "claim", [Run("OPTIMAL", [101]), Run("FEASIBLE", [120], [101]), Run("INFEASIBLE")]
)
def test_refuted_claims_are_wrong(claim):
    honest = Run("FEASIBLE", [100], [99])
    instance = shop(None, liar=claim, honest=honest)
    instance.mark_wrong_answers()
    assert (claim.wrong, claim.proved, honest.wrong) == (True, False, False)
    assert "WRONG" in markdown("title", [instance], 10)


def test_memory_counts_children_and_the_deadline_ends_them():
    child = "import time; held = b'x' * (64 << 20); print('holding', flush=True); time.sleep(60)"
    parent = f"import subprocess, sys; subprocess.run([sys.executable, '-c', {child!r}])"
    process = run_process([sys.executable, "-c", parent], first_cores(2), 3)
    assert (process.killed_for, process.output) == ("time", "holding\n")
    assert process.peak_bytes > 64 << 20


def test_peer_readers():
    assert read_jobshop("# two\n2 2\n0 3 1 2 -1 -1\n1 4\n").jobs == [
        [[(0, 3)], [(1, 2)]],
        [[(1, 4)]],
    ]
    assert read_fjsp("1 2 1.5\n2 2 1 3 2 5 1 2 2\n").jobs == [[[(1, 3), (2, 5)], [(2, 2)]]]
    project = read_patterson("2 1\n3\n4 2 1 2\n0 0 0\n")
    assert (project.modes[0], project.end_to_start) == ([Mode(4, [2])], [(0, 1)])
    lags = read_rcpsp_max("0 1 0 0\n0 1 1 1 [-4]\n1 1 0\n0 1 2 1\n1 1 0 0\n1\n")
    assert lags.start_to_start == [(0, 1, -4)]

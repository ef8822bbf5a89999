"""Runs fzn-takt, and MiniZinc with Takt as its solver."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("TAKT_BUILD", ROOT / "build")).resolve()
SHARED = Path(os.environ.get("TAKT_SHARED", ROOT.parent / "shared"))
SOLVERS = BUILD / "share" / "minizinc" / "solvers"
TAKT, FZN_TAKT = BUILD / "bin" / "takt", BUILD / "bin" / "fzn-takt"
NEXT, COMPLETE, UNSATISFIABLE = "----------\n", "==========\n", "=====UNSATISFIABLE=====\n"

needs_minizinc = pytest.mark.skipif(not shutil.which("minizinc"), reason="there is no minizinc")


def run(*command, text=None, code=0, solvers=SOLVERS):
    done = subprocess.run(
        list(map(str, command)),
        input=text,
        capture_output=True,
        text=True,
        timeout=300,
        env=os.environ | {"MZN_SOLVER_PATH": str(solvers)},
    )
    assert done.returncode == code, done.stdout + done.stderr
    return done


def fzn_takt(model, *flags, code=0):
    return run(FZN_TAKT, "-p", 2, *flags, "-", text=model, code=code)


def minizinc(model, *flags, solver="takt", **options):
    return run("minizinc", "--solver", solver, *flags, "-", text=model, **options)


def all_solutions(output):
    """Of a run that must have been complete."""
    *solutions, verdict = output.split(NEXT)
    assert verdict == (COMPLETE if solutions else UNSATISFIABLE)
    return sorted(solutions)


def statistics(output):
    lines = [line.partition(": ")[2] for line in output.splitlines() if "mzn-stat:" in line]
    return dict(line.split("=", 1) for line in lines)

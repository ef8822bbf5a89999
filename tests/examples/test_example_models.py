"""The models of examples/ and of the shared data, through the real programs."""

import csv
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
TAKT = Path(os.environ.get("TAKT_BUILD", ROOT / "build")) / "bin" / "takt"
SHARED = Path(os.environ.get("TAKT_SHARED", ROOT.parent / "shared"))
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="there is no ../shared")

# As CP Optimizer 22.2 proves them.
EXAMPLES = {
    "work-breakdown": [46],
    "routing": [366],
    "stochastic-job-shop": [980 / 3],
    "transition-costs": [25],
    "batching": [2415],
    "earliness-tardiness": [0.1933262],
    "multi-mode": [13],
    "satellite": [4, 4, 3],
    "earth-observation": [6],
    "packing-consecutive": [70],
    "packing-double-perimeter": [54],
    "packing-free": [50],
    "evacuation": [201],
}
ROUTES = {"deliveries.txt": "solomon", "rides.txt": "darp", "patients.json": "ptp"}
KNOWN = {"job_shop_basic": 55, "job_shop_stochastic": 4648.4, "house_building_time": 5000}
KNOWN |= {"golomb_ruler": 34, "golomb_ruler_all_solutions": 25}
INFEASIBLE = "golomb_ruler_with_refine_conflicts"
SHARED_MODELS = sorted({path.stem for path in SHARED.glob("data/cpo/*.cpo")} - {INFEASIBLE})
# Their first solution may take more than the usual epochs.
PUZZLES = {"squaring_square", "linear_peg_solitaire"}


def run(*command):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stderr
    return done.stdout


def solve(model, output, epochs):
    flags = ["--workers", 2, "--lanes", 2, "--epoch-limit", epochs, "--time-limit", 500]
    run(TAKT, "solve", model, *flags, "--quiet", "--output", output)
    run(TAKT, "check", model, output)
    return json.loads(output.read_text())


def generate(*arguments):
    return run(sys.executable, ROOT / "examples" / "generate.py", *arguments)


def test_every_example_has_an_answer():
    assert {path.stem for path in ROOT.glob("examples/*.cpo")} == set(EXAMPLES)


@pytest.mark.parametrize("case", EXAMPLES)
def test_example_is_current_and_has_its_optimum(case, tmp_path):
    model = ROOT / "examples" / f"{case}.cpo"
    assert model.read_text() == generate(case)
    result = solve(model, tmp_path / "result.json", 200)
    assert result["status"] == "OPTIMAL"
    assert result["objective"] == pytest.approx(EXAMPLES[case], rel=1e-6)


@pytest.mark.parametrize(("case", "factor"), [("routing", 1000), ("earliness-tardiness", 1)])
def test_time_scale_multiplies_times(case, factor, tmp_path):
    (model := tmp_path / "model.cpo").write_text(generate(case, "--time-scale", 1000))
    result = solve(model, tmp_path / "result.json", 40)
    assert result["objective"][0] == pytest.approx(EXAMPLES[case][0] * factor, rel=1e-3)


@pytest.mark.parametrize(("file", "file_format"), ROUTES.items())
def test_routing_example_is_current_and_solves(file, file_format, tmp_path):
    model, output = ROOT / "examples" / file, tmp_path / "result.json"
    assert model.read_text() == run(
        sys.executable, model.with_name("generate_routes.py"), model.stem
    )
    result = solve(model, output, 8)
    assert result["objective"][0] > 0
    if SHARED.is_dir():
        run(sys.executable, SHARED / "tools" / "check.py", file_format, model, output)


def test_staff_example_is_current_and_prints_its_roster(tmp_path):
    model, output = ROOT / "examples" / "staff.json", tmp_path / "result.json"
    assert model.read_text() == run(sys.executable, model.with_name("generate_staff.py"))
    printed = run(TAKT, "solve", model, "--workers", 2, "--epoch-limit", 16, "--output", output)
    assert "\nWorkers " in printed
    assert "Worker 1" in printed
    if SHARED.is_dir():
        run(sys.executable, SHARED / "tools" / "check.py", "staff", model, output)


@needs_shared
def test_shared_infeasible_model_is_refuted():
    model = SHARED / "data" / "cpo" / f"{INFEASIBLE}.cpo"
    assert subprocess.run([TAKT, "solve", model, "--quiet"], capture_output=True).returncode == 3


@needs_shared
@pytest.mark.parametrize("name", SHARED_MODELS)
def test_shared_model_solves_and_survives_writing(name, tmp_path):
    model, copy = SHARED / "data" / "cpo" / f"{name}.cpo", tmp_path / "copy.cpo"
    epochs = 200 if name in KNOWN or name in PUZZLES else 16
    result = solve(model, tmp_path / "result.json", epochs)
    if name in KNOWN:
        assert result["objective"] == pytest.approx([KNOWN[name]])
    # Each of the two must take the other's solution, with its objective.
    run(TAKT, "convert", model, "--output", copy)
    run(TAKT, "check", copy, tmp_path / "result.json")
    solve(copy, tmp_path / "copy.json", 200 if name in PUZZLES else 16)
    run(TAKT, "check", model, tmp_path / "copy.json")


@needs_shared
def test_readers_agree_with_the_independent_checker(tmp_path):
    samples = {}
    for suite in ("exact-core", "exact-optional"):
        with (SHARED / "data" / "suites" / f"{suite}.csv").open() as file:
            for row in csv.DictReader(file):
                if row["best"] != "infeasible":
                    samples.setdefault(Path(row["file"]).suffix + row["format"], row)
    assert len(samples) == 7
    for row in samples.values():
        model, output = SHARED / "data" / row["file"], tmp_path / "result.json"
        result = solve(model, output, 16)
        checked = run(sys.executable, SHARED / "tools" / "check.py", row["format"], model, output)
        assert int(checked) == result["objective"][0] >= int(row["best"]) >= result["bound"][0]

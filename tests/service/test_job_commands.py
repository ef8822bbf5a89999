"""The commands for jobs, the Python example and grpcurl, against a running daemon."""

import json
import os
import shutil
import subprocess
import sys

import pytest
from harness import PATIENCE, ROOT, STUBS, WORKER, sum_model, takt, wait_for


@pytest.fixture
def model(tmp_path):
    path = tmp_path / "sum.json"
    path.write_text(json.dumps(sum_model("paced")))
    return path


def test_a_job_through_its_whole_life(daemon, model, tmp_path):
    def ask(*arguments):
        return json.loads(daemon.takt(*arguments, "--json").stdout)

    submit = ("submit", model, "--request-id", "once", "--epoch-limit", 20, "--priority", 3)
    line = daemon.takt(*submit).stdout
    job_id = line.strip()
    assert line == job_id + "\n" == daemon.takt(*submit).stdout
    assert "other settings" in daemon.takt(*submit, "--seed", 9, code=2).stderr
    assert "no worker is connected" in daemon.takt("status", job_id).stdout
    assert json.loads(daemon.takt("result", job_id, code=4).stdout)["status"] == "UNKNOWN"
    assert ask("pause", job_id)["state"] == "PAUSED"

    daemon.add_worker("--name", "lathe")
    assert wait_for(lambda: ask("workers")["workers"])[0]["name"] == "lathe"
    assert "lathe" in daemon.takt("workers").stdout
    assert ask("status", job_id)["epochs"] == "0"
    assert ask("resume", job_id)["state"] == "RUNNING"
    assert "FINISHED FEASIBLE" in daemon.takt("watch", job_id).stdout.splitlines()[-1]
    output = tmp_path / "result.json"
    assert ask("result", job_id, "--output", output)["stop_reason"] == "EPOCH_LIMIT"
    takt("check", model, output)
    earliest = ask("result", job_id, "--solution", 1)
    assert earliest["objective"] > json.loads(output.read_text())["objective"]

    assert "epoch limit" in daemon.takt("resume", job_id, code=2).stderr
    daemon.takt("resume", job_id, "--epoch-limit", 30)
    assert ask("result", job_id, "--wait")["epochs"] == 30
    assert ask("resume", job_id, "--clear-limits")["state"] == "RUNNING"

    output.write_text(json.dumps({"integers": {"x0": -1}}))
    assert "x0" in daemon.takt("inject", job_id, output, code=2).stderr
    output.write_text(json.dumps({"integers": {"x0": 12}}))
    assert ask("inject", job_id, output)["improved"]
    assert "no better" in daemon.takt("inject", job_id, output).stdout
    assert ask("cancel", job_id)["stop_reason"] == "CANCELLED"
    assert ask("result", job_id)["integers"] == {"x0": 12}

    assert [job["id"] for job in ask("list")["jobs"]] == [job_id]
    assert job_id in daemon.takt("list").stdout
    daemon.takt("delete", job_id)
    for command in ("watch", "status", "result", "pause", "resume", "cancel", "delete"):
        assert "there is no job" in daemon.takt(command, job_id, code=2).stderr


def test_submit_waits_if_it_has_an_output(daemon, model, tmp_path, monkeypatch):
    daemon.add_worker()
    monkeypatch.setenv("TAKT_SERVER", daemon.address)
    run = takt("submit", model, "--epoch-limit", 5, "--output", tmp_path / "result.json")
    assert daemon.job(run.stdout.strip()).epochs == 5
    assert json.loads((tmp_path / "result.json").read_text())["epochs"] == 5


def test_an_unreachable_coordinator_is_status_1(tmp_path):
    run = takt("list", "--server", f"unix:{tmp_path}/nothing", code=1)
    assert "cannot reach the coordinator" in run.stderr


def test_the_python_example(daemon):
    daemon.add_worker(program=WORKER)
    example = [sys.executable, ROOT / "examples/python/submit_and_watch.py", daemon.address]
    environment = os.environ | {"PYTHONPATH": str(STUBS)}
    printed = subprocess.check_output(example, env=environment, text=True, timeout=PATIENCE)
    assert printed.startswith("makespan ")
    assert printed.endswith("OPTIMAL 16.0\n")


@pytest.mark.skipif(not shutil.which("grpcurl"), reason="grpcurl is not installed")
def test_grpcurl_lists_submits_and_watches(daemon):
    def grpcurl(target, request=None):
        data = ["-d", json.dumps(request)] if request else []
        command = ["grpcurl", "-plaintext", *data, daemon.address, target]
        return subprocess.check_output(command, text=True, timeout=PATIENCE)

    daemon.add_worker()
    assert "takt.v1.Solver" in grpcurl("list")
    request = {"model": sum_model(), "parameters": {"limits": {"epochs": 5}}}
    job = json.loads(grpcurl("takt.v1.Solver/Submit", request))
    events = grpcurl("takt.v1.Solver/Watch", {"id": job["id"]})
    assert '"SOLUTION"' in events and '"FINISHED"' in events

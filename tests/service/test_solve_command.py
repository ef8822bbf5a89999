"""`takt solve`, `check` and `convert`, with the real solver."""

import json
import os
import pty
import shlex
import shutil
import signal
import subprocess
import sys

import pytest
from harness import PATIENCE, TAKT, TAKTD, descendants, is_alive, solve, takt, wait_for


def test_solves_checks_and_converts(easy_shop, tmp_path):
    output = tmp_path / "result.json"
    run = takt("solve", easy_shop, "--output", output, "--workers", 2)
    result = json.loads(output.read_text())
    assert result["status"] == "OPTIMAL" and run.stdout.startswith("OPTIMAL")
    assert result["objective"] == result["bound"]
    assert result["objective"] == [max(task["end"] for task in result["intervals"].values())]
    assert (result["seed"], result["lanes"], len(result["intervals"])) == (1, 2, 16)
    assert takt("check", easy_shop, output).stdout.startswith("valid")

    for ending in ("json", "pb"):
        takt("convert", easy_shop, "--output", tmp_path / f"model.{ending}")
        assert solve(tmp_path / f"model.{ending}", "--workers", 2) == result

    result["intervals"]["j1_o1"]["end"] += 1
    output.write_text(json.dumps(result))
    assert "j1_o1" in takt("check", easy_shop, output, code=2).stderr


def test_fingerprint_depends_on_the_seed_and_not_on_the_machine(hard_shop, processes):
    command = (hard_shop, "--lanes", 4, "--epoch-limit", 16)
    first = solve(*command, "--workers", 1)
    assert first["epochs"] == 16
    assert solve(*command, "--workers", 2) == first
    assert solve(*command, "--workers", 3) == first
    assert solve(*command, "--seed", 2)["fingerprint"] != first["fingerprint"]
    for _ in range(2):
        processes.start(sys.executable, "-c", "for _ in range(10**9): pass")
    assert solve(*command, "--workers", 2) == first


def test_the_last_line_replays_a_timed_run(hard_shop):
    run = takt("solve", hard_shop, "--no-improvement-limit", 0.1, "--no-presolve", "--seed", 5)
    label, program, verb, *arguments = shlex.split(run.stderr.splitlines()[-1])
    assert (label, program, verb) == ("replay:", str(TAKT), "solve")
    assert solve(*arguments, "--workers", 1) == json.loads(run.stdout)


def start_solving(processes, shop, **options):
    client = processes.start(TAKT, "solve", shop, stdout=subprocess.PIPE, **options)
    wait_for(lambda: " by " in client.log.read_text())
    return client


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupt_keeps_the_best_solution(hard_shop, processes, stop):
    client = start_solving(processes, hard_shop, start_new_session=True)
    os.killpg(client.pid, stop)  # As a terminal does.
    result = json.loads(client.communicate(timeout=PATIENCE)[0])
    assert (client.returncode, result["status"]) == (0, "FEASIBLE")
    last = [line for line in client.log.read_text().splitlines() if " by " in line][-1]
    assert f"objective {result['objective'][0]} " in last


def test_nothing_outlives_a_killed_client(hard_shop, processes):
    client = start_solving(processes, hard_shop)
    children = descendants(client.pid)
    assert len(children) == 2
    with open(f"/proc/{children[1]}/cmdline") as arguments:
        socket = arguments.read().split("unix:")[1].split("\0")[0]
    assert os.path.exists(socket)
    client.kill()
    wait_for(lambda: not any(map(is_alive, children)))
    assert not os.path.exists(os.path.dirname(socket))


def test_a_killed_daemon_is_an_error(hard_shop, processes):
    client = start_solving(processes, hard_shop)
    daemon, worker = descendants(client.pid)
    os.kill(daemon, signal.SIGKILL)
    assert client.wait(PATIENCE) == 1
    wait_for(lambda: not is_alive(worker))


def test_a_worker_that_cannot_stay_up_is_an_error(easy_shop, tmp_path, processes):
    for program in (TAKT, TAKTD):
        shutil.copy(program, tmp_path)
    shutil.copy(shutil.which("false"), tmp_path / "takt-worker")
    client = processes.start(tmp_path / "takt", "solve", easy_shop, stdout=subprocess.DEVNULL)
    assert client.wait(PATIENCE) == 1
    assert "the worker keeps ending" in client.log.read_text()


def test_a_terminal_gets_a_bar_and_a_pipe_plain_lines(hard_shop, tmp_path):
    ours, theirs = pty.openpty()
    command = [TAKT, "solve", hard_shop, "--output", tmp_path / "result.json"]
    environment = os.environ | {"TERM": "xterm", "NO_COLOR": ""}
    with subprocess.Popen(command, stdout=theirs, stderr=theirs, env=environment) as client:
        os.close(theirs)
        screen = b""
        while b"]  objective" not in screen:
            screen += os.read(ours, 4096)
        client.kill()
    os.close(ours)
    assert b"\r\x1b[K" in screen
    piped = takt("solve", hard_shop, "--solution-limit", 1).stderr
    assert " by " in piped and "\x1b" not in piped
    assert takt("solve", hard_shop, "--solution-limit", 1, "--quiet").stderr == ""


def test_a_start_is_never_lost(hard_shop, tmp_path):
    start = tmp_path / "start.json"
    good = solve(hard_shop, "--solution-limit", 3)
    start.write_text(json.dumps(good))
    assert solve(hard_shop, "--start", start, "--time-limit", 0)["intervals"] == good["intervals"]
    later = solve(hard_shop, "--start", start, "--epoch-limit", 4, "--seed", 2)
    assert later["objective"] <= good["objective"]

    start.write_text(json.dumps({"intervals": {"j1_o1": {"start": 0}}}))
    assert "only a hint" in takt("solve", hard_shop, "--start", start, "--solution-limit", 1).stderr


def test_stopping_with_no_solution_is_status_4(easy_shop):
    assert solve(easy_shop, "--time-limit", 0, code=4)["status"] == "UNKNOWN"


def test_a_cyclic_precedence_is_infeasible(tmp_path):
    model = {
        "intervals": [{"name": name, "size_min": 1, "size_max": 1} for name in "ab"],
        "constraints": [{"precedence": {"before": i, "after": 1 - i}} for i in (0, 1)],
    }
    (tmp_path / "cycle.json").write_text(json.dumps(model))
    assert solve(tmp_path / "cycle.json", code=3)["status"] == "INFEASIBLE"


@pytest.mark.parametrize(
    "content",
    [
        "2 2\n0 3 1 4\n1 2 0",
        "2 2\n0 3 1 4\n1 x 0 2",
        "2 2\n0 3 1 4\n1 -2 0 2",
        f"2 2\n0 3 1 4\n1 {2**52 - 3} 0 {2**52 - 3}",
    ],
    ids=["truncated", "garbled", "negative", "overflowing"],
)
def test_a_bad_file_is_named_with_its_line(tmp_path, content):
    (tmp_path / "bad.txt").write_text(content + "\n")
    output = tmp_path / "result.json"
    run = takt("solve", tmp_path / "bad.txt", "--format", "jobshop", "--output", output, code=2)
    assert "bad.txt:3:" in run.stderr
    assert not output.exists()


@pytest.mark.parametrize(
    ("flag", "value"),
    [
        ("--time-limit", "-1"),
        ("--time-limit", "nan"),
        ("--seed", "-1"),
        ("--lanes", "0"),
        ("--lanes", "5000"),
        ("--workers", "1.5"),
        ("--strategies", "magic"),
        ("--format", "runes"),
        ("--memory-limit", "lots"),
        ("--output", "no/such/folder.json"),
        ("--start", "no-such-start.json"),
    ],
)
def test_a_bad_flag_is_status_2(easy_shop, flag, value):
    assert value in takt("solve", easy_shop, flag, value, code=2).stderr

"""What the commands read and write: pipes, links, permissions and the readers' warnings."""

import gzip
import json
import subprocess

from harness import PATIENCE, TAKT, solve, takt


def piped(text, *arguments):
    command = [TAKT, *map(str, arguments)]
    run = subprocess.run(command, input=text, capture_output=True, text=True, timeout=PATIENCE)
    assert run.returncode == 0, run.stderr
    return run


def test_a_result_can_come_through_a_pipe(easy_shop):
    result = takt("solve", easy_shop).stdout
    assert "j1_o1" in piped(result, "report", easy_shop, "-", "--output", "-").stdout
    partial = json.dumps({"intervals": {"j1_o1": {"start": 0}}})
    assert "only a hint" in piped(partial, "solve", easy_shop, "--start", "-").stderr


def test_every_output_follows_links_keeps_permissions_and_compresses(easy_shop, tmp_path):
    for command in ("solve", "convert", "explain"):
        private, link = tmp_path / f"{command}.json", tmp_path / f"{command}-link.json"
        private.touch(0o600)
        link.symlink_to(private)
        takt(command, easy_shop, "--output", link)
        assert link.is_symlink() and json.loads(private.read_text())
        takt(command, easy_shop, "--output", private)
        assert private.stat().st_mode & 0o777 == 0o600
        takt(command, easy_shop, "--output", packed := tmp_path / f"{command}.json.gz")
        assert gzip.decompress(packed.read_bytes()) == private.read_bytes()
    assert json.loads(takt("explain", easy_shop, "--output", "/dev/stdout").stdout)


def test_every_command_tells_what_the_reader_passed_over(tmp_path):
    model, result = tmp_path / "model.cpo", tmp_path / "result.json"
    model.write_text(
        "x = intVar(0..3); x >= 1; parameters { LogPeriod = 5; }"
        "search { searchPhase([x], selectSmallest(2, domainSize()), selectLargest(value())); }"
    )
    for arguments in (
        ("solve", model, "--output", result),
        ("check", model, result),
        ("convert", model, "--output", tmp_path / "model.pb"),
        ("report", model, result, "--output", tmp_path / "plan.html"),
    ):
        said = takt(*arguments).stderr
        assert said.count("'LogPeriod' has no effect") == said.count("number of choices") == 1


def test_a_file_can_ask_for_seed_zero(tmp_path):
    model = tmp_path / "model.cpo"
    model.write_text("x = intVar(0..3); minimize(x); parameters { RandomSeed = 0; }")
    assert solve(model)["seed"] == 0

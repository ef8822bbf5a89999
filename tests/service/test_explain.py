import json
import random

import grpc
import pytest
from harness import PATIENCE, WORKER, Event, Job, api, takt

# Of section 8.4 of Laborie, Rogerie, Shaw and Vilím (2018): window and duration on one station.
COLLIDING = {
    "134A": (1232, 1266, 19),
    "144": (1238, 1272, 31),
    "146": (1228, 1260, 22),
    "146A": (1230, 1262, 22),
}


def satellite_model(others=500, seed=1):
    """The other requests share the stations, and one choice of each leaves room for all."""
    rng = random.Random(seed)
    stations = {"LION": 3} | {f"S{i}": rng.randint(1, 3) for i in range(15)}
    load = {station: [0] * 1500 for station in stations}
    load["LION"][1228:1272] = [3] * 44
    requests = [(name, [("LION", *window)]) for name, window in COLLIDING.items()]
    while len(requests) < others + len(COLLIDING):
        start, size = rng.randint(20, 1400), rng.randint(10, 35)
        chosen = rng.sample(sorted(stations), rng.randint(1, 4))
        if max(load[chosen[0]][start : start + size]) == stations[chosen[0]]:
            continue
        for time in range(start, start + size):
            load[chosen[0]][time] += 1
        slack = [(rng.randint(0, 20), rng.randint(0, 20)) for _ in chosen]
        options = [
            (s, start - a, start + size + b, size) for s, (a, b) in zip(chosen, slack, strict=True)
        ]
        requests.append((f"r{len(requests)}", options))
    rng.shuffle(requests)
    lines, pulses = [], {station: [] for station in stations}
    for name, options in requests:
        lines.append(f'"task {name}" = intervalVar();')
        for station, first, last, size in options:
            window = f"{first}..{last}"
            spec = f"optional, start={window}, end={window}, size={size}"
            lines.append(f'"{name} on {station}" = intervalVar({spec});')
            pulses[station].append(f'pulse("{name} on {station}", 1)')
        listed = ", ".join(f'"{name} on {option[0]}"' for option in options)
        lines.append(f'"{name}": alternative("task {name}", [{listed}]);')
    lines += [f"{s}: {' + '.join(pulses[s])} <= {stations[s]};" for s in stations if pulses[s]]
    return "\n".join(lines) + "\n"


def pigeons(count):
    """Each constraint is needed, and there are many."""
    lines = [f"x{i} = intVar(1..{count - 1});" for i in range(count)]
    return "\n".join(lines + [f"x{i} != x{j};" for i in range(count) for j in range(i)])


def explain(tmp_path, text, *flags, code=3, name="model.cpo"):
    model, output = tmp_path / name, tmp_path / "conflict.json"
    model.write_text(text)
    run = takt("explain", model, "--output", output, *flags, code=code)
    return run, json.loads(output.read_text())


def test_the_satellite_conflict_is_found_among_500_requests(tmp_path):
    text = satellite_model()
    run, found = explain(tmp_path, text)
    conflict = found["conflict"]
    rules = [m for m in conflict["members"] if m["kind"] == "CONSTRAINT"]
    assert found["status"] == "INFEASIBLE" and conflict["minimal"]
    assert sorted(rule["name"] for rule in rules) == [*sorted(COLLIDING), "LION"]
    for member in conflict["members"]:
        assert member["name"] in text.splitlines()[member["line"] - 1]
        assert f"model.cpo:{member['line']}: " in run.stdout
    first = conflict["repairs"][0]["changes"]
    assert [(change["demand"]["name"], change["amount"]) for change in first] == [("LION", "1")]


def test_a_limit_leaves_a_conflict_that_is_not_yet_minimal(tmp_path):
    # The cycle is refuted at once, and it takes thousands of solves to see that all of it counts.
    lines = [f"a{i} = intervalVar(size=1, end=0..999);" for i in range(500)]
    text = "\n".join(lines + [f"endBeforeStart(a{i}, a{(i + 1) % 500});" for i in range(500)])
    run, found = explain(tmp_path, text, "--epoch-limit", 2)
    assert found["status"] == "INFEASIBLE" and not found["conflict"]["minimal"]
    assert "not yet minimal" in run.stdout and "(perhaps)" in run.stdout
    assert found == explain(tmp_path, text, "--epoch-limit", 2)[1]


def test_no_conflict_and_no_verdict(tmp_path, easy_shop):
    assert "has a solution" in takt("explain", easy_shop).stdout
    _, found = explain(tmp_path, pigeons(5), "--epoch-limit", 0, code=4)
    assert found == {"status": "UNKNOWN", "conflict": None}


def test_a_project_file_is_explained_by_its_lines(tmp_path):
    project = "4 1\n3\n0 0 2 2 3\n2 2 1 4\n3 5 1 4\n0 0 0\n"
    run, found = explain(tmp_path, project, name="project.rcp")
    assert "project.rcp:5: " in run.stdout and "raise the capacity by 2" in run.stdout
    assert "a3" in [member["name"] for member in found["conflict"]["members"]]
    assert "project.rcp:5: interval 'a3' needs 5" in run.stderr


def test_warnings_follow_their_level(tmp_path):
    model = tmp_path / "model.cpo"
    model.write_text("x = intVar(0..3);\nunused = intVar(0..3);\nminimize(x);\n")
    assert "model.cpo:2: integer 'unused'" in takt("solve", model).stderr
    assert "unused" not in takt("solve", model, "--warning-level", 1).stderr


def test_the_rpc_and_a_coordinator(tmp_path, daemon):
    daemon.add_worker(program=WORKER)
    _, found = explain(tmp_path, pigeons(4), "--server", daemon.address, "--no-bounds")
    assert len(found["conflict"]["members"]) == 6
    takt("convert", tmp_path / "model.cpo", "--output", tmp_path / "model.pb")
    request = api.SubmitRequest(encoded_model=(tmp_path / "model.pb").read_bytes())
    result = daemon.solver.Explain(request, timeout=PATIENCE)
    assert (result.job.status, result.job.stop_reason) == (Job.INFEASIBLE, Job.PROVED)
    assert result.analysis.conflict.members[0].text == "x1 != x0"
    assert Event.ANALYSIS in [event.kind for event in daemon.events(result.job.id)]

    daemon.kill()
    daemon.start()
    assert daemon.solver.GetResult(api.ResultRequest(id=result.job.id)).analysis == result.analysis
    request.parameters.search.lanes = 2
    with pytest.raises(grpc.RpcError, match="one lane"):
        daemon.solver.Explain(request, timeout=PATIENCE)


def test_flatzinc_is_explained_in_its_names(tmp_path):
    text = """var 1..9: early :: output_var;
var 1..9: late :: output_var;
var 1..9: spare :: output_var;
constraint int_lin_le([1, -1], [early, late], -6) :: mzn_constraint_name("gap");
constraint int_ne(spare, early);
constraint int_lin_le([1, 1], [early, late], 7) :: mzn_constraint_name("budget");
solve satisfy;
"""
    _, found = explain(tmp_path, text, name="plan.fzn")
    members = [(member["name"], member["line"]) for member in found["conflict"]["members"]]
    assert members == [("gap", 4), ("budget", 6), ("early", 1)]

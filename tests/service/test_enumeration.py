"""Jobs that list all solutions, and fzn-takt on a coordinator."""

import itertools
import subprocess

import grpc
import pytest
from harness import BUILD, PATIENCE, WORKER, Daemon, Job, api, sum_model


def request(size, top, limits=None, telling=None, model=None, **fields):
    model = model or {"integers": [{"domain": [0, top]} for _ in range(size)]}
    search = {"lanes": 3, "enumeration": telling or {}}
    return api.SubmitRequest(model=model, parameters={"search": search, "limits": limits}, **fields)


def listed(daemon, job_id):
    values = []
    while page := daemon.solver.ListSolutions(
        api.ListSolutionsRequest(id=job_id, after=len(values))
    ).solutions:
        values += [tuple(solution.integers) for solution in page]
    return values


def refusal(call, argument):
    with pytest.raises(grpc.RpcError) as raised:
        call(argument)
    return raised.value.code()


def test_a_stop_and_a_restart_leave_the_list_as_it_is(daemon):
    daemon.add_worker(program=WORKER)
    calm = daemon.finish(daemon.solver.Submit(request(4, 11)).id)
    expected = listed(daemon, calm.id)
    assert (calm.status, calm.stop_reason, calm.solutions) == (Job.OPTIMAL, Job.PROVED, 12**4)
    assert sorted(expected) == list(itertools.product(range(12), repeat=4))

    job = daemon.finish(daemon.solver.Submit(request(4, 11, {"solutions": 9000})).id)
    assert (job.status, job.stop_reason) == (Job.FEASIBLE, Job.SOLUTION_LIMIT)
    daemon.kill()
    daemon.start()
    daemon.solver.Resume(api.ResumeRequest(id=job.id, clear_limits=True))
    assert daemon.finish(job.id).fingerprint == calm.fingerprint
    assert listed(daemon, job.id) == expected
    for number in (1, 777, 12**4):
        result = daemon.solver.GetResult(api.ResultRequest(id=job.id, solution=number))
        assert tuple(result.solution.integers) == expected[number - 1]


def test_refusals(processes):
    daemon = Daemon(processes, "--max-enumeration-size", "1K")
    daemon.add_worker(program=WORKER)
    solver, codes = daemon.solver, grpc.StatusCode
    for bad in (
        request(1, 1, model=sum_model()),
        request(1, 1, telling={"integers": [1]}),
        request(1, 1, start={"integers": [0]}),
    ):
        assert refusal(solver.Submit, bad) == codes.INVALID_ARGUMENT
    job = daemon.finish(solver.Submit(request(9, 9)).id)
    assert job.state == Job.FAILED and "--max-enumeration-size" in job.error
    beyond = api.ListSolutionsRequest(id=job.id, after=job.solutions + 1)
    assert refusal(solver.ListSolutions, beyond) == codes.OUT_OF_RANGE
    offer = api.InjectRequest(id=job.id, solution={"integers": [0] * 9})
    assert refusal(solver.Inject, offer) == codes.FAILED_PRECONDITION


def test_fzn_takt_on_a_coordinator(daemon):
    daemon.add_worker(program=WORKER)
    done = subprocess.run(
        [BUILD / "bin" / "fzn-takt", "-a", "--server", daemon.address, "-"],
        input="var 1..5: x :: output_var;\nsolve satisfy;\n",
        capture_output=True,
        text=True,
        timeout=PATIENCE,
    )
    assert done.stdout.count("x = ") == 5 and done.stdout.endswith("==========\n"), done.stderr
    assert [job.solutions for job in daemon.solver.ListJobs(api.ListJobsRequest()).jobs] == [5]

"""Real processes that are killed, frozen and restarted.

TAKT_FAULT_ROUNDS sets how many seeded rounds of random kills are run.
"""

import json
import os
import random
import resource
import signal
import subprocess
import time

import grpc
import pytest
from harness import (
    PATIENCE,
    SANITIZED,
    TAKT,
    TAKTD,
    WORKER,
    Daemon,
    Job,
    api,
    descendants,
    is_alive,
    solve,
    sum_request,
    wait_for,
)


@pytest.mark.parametrize("seed", range(1, 1 + int(os.environ.get("TAKT_FAULT_ROUNDS", 1))))
def test_kills_and_a_freeze_leave_the_result_as_it_is(processes, hard_shop, seed):
    epochs, rng = 37, random.Random(seed)
    flags = ("--seed", seed, "--lanes", 3, "--epoch-limit", epochs)
    daemon = Daemon(processes, "--worker-timeout", 3)
    workers = [daemon.add_worker(program=WORKER, threads=1) for _ in range(2)]
    job_id = daemon.takt("submit", hard_shop, *flags).stdout.strip()
    watch = (TAKT, "watch", job_id, "--json", "--server", daemon.address)
    watcher = processes.start(*watch, stdout=subprocess.PIPE)
    first_line = watcher.stdout.readline()

    faults = ["worker", "worker", "daemon", "daemon", "freeze"]
    rng.shuffle(faults)
    # Early epochs are short, and so cheap to replay. The last fault comes after a checkpoint.
    for epoch, fault in zip([*sorted(rng.sample(range(1, 26), 4)), 33], faults, strict=True):
        wait_for(lambda epoch=epoch: daemon.job(job_id).epochs >= epoch)
        time.sleep(rng.random() * 0.2)
        if fault == "daemon":
            before = daemon.job(job_id)
            acknowledged = daemon.solver.Submit(sum_request(epochs=0)).id
            daemon.kill()
            daemon.start()
            after = daemon.job(job_id)
            assert after.epochs >= before.epochs and after.last_event >= before.last_event
            assert daemon.job(acknowledged).state == Job.FINISHED
        else:
            victim = workers.pop(rng.randrange(2))
            victim.send_signal(signal.SIGSTOP if fault == "freeze" else signal.SIGKILL)
            workers.append(daemon.add_worker(program=WORKER, threads=1))

    result = json.loads(daemon.takt("result", job_id, "--wait").stdout)
    assert result == solve(hard_shop, *flags)
    assert result["epochs"] == epochs
    watched = first_line + watcher.stdout.read()
    assert watcher.wait(PATIENCE) == 0
    assert watched == daemon.takt("watch", job_id, "--json").stdout
    sequence = [int(json.loads(line)["sequence"]) for line in watched.splitlines()]
    assert sequence == list(range(1, len(sequence) + 1))


def test_a_frozen_worker_is_replaced_and_comes_back(processes):
    daemon = Daemon(processes, "--worker-timeout", 2)
    frozen = daemon.add_worker()
    job_id = daemon.solver.Submit(sum_request("paced")).id
    wait_for(lambda: daemon.job(job_id).epochs > 10)
    frozen.send_signal(signal.SIGSTOP)
    wait_for(lambda: daemon.job(job_id).waiting_reason == "no worker is connected")
    stuck = daemon.job(job_id).epochs
    frozen.send_signal(signal.SIGCONT)
    wait_for(lambda: daemon.job(job_id).epochs > stuck + 10)
    job = daemon.solver.Cancel(api.JobRequest(id=job_id))
    again = daemon.finish(daemon.solver.Submit(sum_request(epochs=job.epochs)).id)
    assert again.fingerprint == job.fingerprint


def test_sigterm_drains_both_programs(daemon):
    worker = daemon.add_worker()
    job_id = daemon.solver.Submit(sum_request("paced")).id
    stream = daemon.solver.Watch(api.WatchRequest(id=job_id))
    wait_for(lambda: daemon.job(job_id).epochs > 10)
    before = daemon.job(job_id)
    daemon.process.terminate()
    with pytest.raises(grpc.RpcError) as ending:
        list(stream)
    assert ending.value.code() == grpc.StatusCode.UNAVAILABLE
    assert daemon.process.wait(PATIENCE) == 0
    assert not (daemon.data / "takt.db-wal").exists()
    assert all(
        "message" in json.loads(line) for line in daemon.process.log.read_text().splitlines()
    )

    daemon.start()
    assert daemon.job(job_id).running_seconds >= before.running_seconds
    wait_for(lambda: daemon.job(job_id).epochs > before.epochs + 10)
    worker.terminate()
    assert worker.wait(PATIENCE) == 0
    wait_for(lambda: not daemon.workers())


@pytest.mark.parametrize(
    ("fault", "error"),
    [("crash", "signal 11"), ("overflow", "signal 11"), ("hog", "memory limit of 50 MiB")],
)
@pytest.mark.skipif(SANITIZED, reason="a sanitizer has its own allocator and crash handler")
def test_a_job_that_harms_its_worker_fails_alone(daemon, fault, error):
    worker = daemon.add_worker(threads=4)
    innocent = daemon.solver.Submit(sum_request("paced", memory_limit_bytes=50 << 20)).id
    guilty = daemon.finish(daemon.solver.Submit(sum_request(fault, memory_limit_bytes=50 << 20)).id)
    assert guilty.state == Job.FAILED and error in guilty.error
    assert guilty.status == Job.FEASIBLE
    epochs = daemon.job(innocent).epochs
    wait_for(lambda: daemon.job(innocent).epochs > epochs + 10)
    assert worker.poll() is None


def test_a_job_is_not_charged_for_memory_that_it_has_freed(daemon):
    daemon.add_worker()
    request = sum_request(size=2000, epochs=1500, memory_limit_bytes=2 << 20)
    assert daemon.finish(daemon.solver.Submit(request).id).stop_reason == Job.EPOCH_LIMIT


def test_a_local_worker_is_restarted_and_dies_with_the_daemon(processes):
    daemon = Daemon(processes, "--local-workers", 3)
    (first,) = wait_for(daemon.workers)
    assert first.threads == 3
    os.kill(descendants(daemon.process.pid)[0], signal.SIGKILL)
    wait_for(lambda: any(worker.id != first.id for worker in daemon.workers()))
    (child,) = descendants(daemon.process.pid)
    daemon.kill()
    wait_for(lambda: not is_alive(child))


def test_a_full_disk_refuses_work_and_harms_nothing(daemon):
    daemon.add_worker()
    kept = daemon.finish(daemon.solver.Submit(sum_request(epochs=20)).id)
    unlimited = resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE)
    size = (daemon.data / "takt.db-wal").stat().st_size
    resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE, (size + 10000, unlimited[1]))
    with pytest.raises(grpc.RpcError) as refusal:
        daemon.solver.Submit(sum_request(size=20000))
    assert refusal.value.code() == grpc.StatusCode.RESOURCE_EXHAUSTED
    assert "disk is full" in refusal.value.details()
    wait_for(lambda: daemon.get("/readyz")[0] == 503)
    assert daemon.get("/healthz")[0] == 200
    assert daemon.solver.GetResult(api.ResultRequest(id=kept.id)).job == kept

    resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE, unlimited)
    wait_for(lambda: daemon.get("/readyz")[0] == 200)
    daemon.kill()
    daemon.start()
    assert list(daemon.solver.ListJobs(api.ListJobsRequest()).jobs) == [kept]


def test_a_daemon_that_cannot_start_says_why(daemon, processes, tmp_path):
    def refusal(*flags):
        second = processes.start(TAKTD, *flags)
        assert second.wait(PATIENCE) == 1
        return second.log.read_text()

    assert "another taktd" in refusal("--listen", "127.0.0.1:0", "--data-dir", daemon.data)
    assert "in use" in refusal("--listen", daemon.address, "--data-dir", tmp_path / "other")
    (tmp_path / "other" / "takt.db").write_text("not a database, but long enough to be read as one")
    assert "is damaged" in refusal("--listen", "127.0.0.1:0", "--data-dir", tmp_path / "other")

"""Keeps one coordinator busy while jobs come and go and workers die. Not a test: it takes long.

After `./dev test`: .venv-dev/bin/python tests/service/soak.py [MINUTES]

Exits 1 if a job ends on another fingerprint than its twin, or if the memory, descriptors or disk
of the last third exceed those of the middle third by a quarter.
"""

import os
import random
import statistics
import sys
import tempfile
import time
from collections import deque
from pathlib import Path

from harness import ROOT, WORKER, Daemon, Job, Processes, api, takt
from measure import memory_mb

KEPT_JOBS = 20
EXAMPLES = ["workshop.txt", "deliveries.txt", "staff.json", "batching.cpo", "multi-mode.cpo"]


def requests(folder):
    for name in EXAMPLES:
        takt("convert", ROOT / "examples" / name, "--output", folder / "model.pb")
        for lanes in (1, 3):
            parameters = {"search": {"lanes": lanes}, "limits": {"epochs": 12}}
            model = (folder / "model.pb").read_bytes()
            yield api.SubmitRequest(encoded_model=model, parameters=parameters)


def sample(daemon, survivor):
    pid = daemon.process.pid
    return {
        "taktd MB": memory_mb(pid, "VmRSS"),
        "descriptors": len(os.listdir(f"/proc/{pid}/fd")),
        "threads": len(os.listdir(f"/proc/{pid}/task")),
        "disk MB": sum(file.stat().st_size for file in daemon.data.iterdir()) / 2**20,
        "worker MB": memory_mb(survivor.pid, "VmRSS"),
    }


def soak(daemon, kinds, seconds):
    rng, kept, fingerprints, samples, kills = random.Random(1), deque(), {}, [], 0
    survivor, victim = (daemon.add_worker(program=WORKER, threads=1) for _ in range(2))
    end = time.monotonic() + seconds
    while time.monotonic() < end:
        chosen = [rng.randrange(len(kinds)) for _ in range(2)]
        jobs = [daemon.solver.Submit(kinds[kind]).id for kind in chosen]
        if rng.random() < 0.3:
            time.sleep(0.1 * rng.random())
            victim.kill()
            victim.wait()
            victim, kills = daemon.add_worker(program=WORKER, threads=1), kills + 1
        for kind, job in zip(chosen, map(daemon.finish, jobs), strict=True):
            assert job.state != Job.FAILED, job
            assert fingerprints.setdefault(kind, job.fingerprint) == job.fingerprint, job
        kept += jobs
        while len(kept) > KEPT_JOBS:
            daemon.solver.Delete(api.JobRequest(id=kept.popleft()))
        samples.append(sample(daemon, survivor))
        time.sleep(2)
    print(f"{2 * len(samples)} jobs, {kills} workers killed")
    return samples


def main():
    with tempfile.TemporaryDirectory() as scratch:
        processes = Processes(Path(scratch))
        try:
            minutes = float(sys.argv[1]) if sys.argv[1:] else 30
            samples = soak(Daemon(processes), list(requests(Path(scratch))), 60 * minutes)
        finally:
            processes.close()
    third, grown = len(samples) // 3, False
    for figure in samples[0]:
        parts = (samples[i * third : (i + 1) * third] for i in range(3))
        means = [statistics.mean(sample[figure] for sample in part) for part in parts]
        print(f"{figure}, by thirds: {', '.join(f'{mean:.1f}' for mean in means)}")
        grown |= means[2] > 1.25 * means[1]
    return int(grown)


if __name__ == "__main__":
    sys.exit(main())

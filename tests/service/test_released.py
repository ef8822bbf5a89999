"""What each release wrote still opens, and what was written against it still works."""

import gzip
import json
import shutil

import pytest
from freeze import RELEASES, public_facts, what_clients_see
from harness import ROOT, WORKER, Job, takt

releases = pytest.mark.parametrize("release", sorted(RELEASES.iterdir()), ids=lambda p: p.name)


def broken_by(protos, release, scratch):
    return set((release / "protos.txt").read_text().splitlines()) - set(
        public_facts(protos, scratch)
    )


def holds(now, then):
    """Later versions may say more."""
    if not isinstance(then, dict):
        return now == then
    return all(key in now and holds(now[key], value) for key, value in then.items())


@releases
def test_the_protos_only_grow(release, tmp_path):
    assert not broken_by(ROOT / "proto", release, tmp_path)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("repeated sint64 ends = 5", "repeated sint64 ends = 50"),
        ("repeated sint64 ends", "repeated int64 ends"),
        ("repeated sint64 ends", "repeated sint64 finishes"),
        ("rpc Pause(", "rpc Halt("),
        (" OPTIMAL = ", " BEST = "),
    ],
)
def test_a_breaking_change_is_noticed(old, new, tmp_path):
    shutil.copytree(ROOT / "proto", tmp_path / "proto")
    for file in (tmp_path / "proto").rglob("*.proto"):
        file.write_text(file.read_text().replace(old, new))
    assert len(broken_by(tmp_path / "proto", min(RELEASES.iterdir()), tmp_path)) == 1


@releases
def test_models_and_results_open(release):
    results = sorted(release.glob("*.result.gz"))
    assert results
    for result in results:
        for form in ("cpo", "json", "pb"):
            takt("check", release / result.name.replace("result", form), result)


@releases
def test_a_data_directory_opens_whole_and_its_jobs_go_on(release, daemon):
    daemon.kill()
    shutil.rmtree(daemon.data)
    daemon.data.mkdir()
    (daemon.data / "takt.db").write_bytes(gzip.decompress((release / "takt.db.gz").read_bytes()))
    daemon.start()
    seen = json.loads(gzip.decompress((release / "jobs.json.gz").read_bytes()))
    for job, then in seen.items():
        assert holds(what_clients_see(daemon, job), then), job

    daemon.add_worker(program=WORKER)
    *ended, paused, queued = seen
    for job in ended:
        assert daemon.events(job)[-1].status == daemon.job(job).status
    before = daemon.job(paused)
    daemon.takt("resume", paused, "--epoch-limit", before.epochs + 4)
    after = daemon.finish(paused)
    assert after.stop_reason == Job.EPOCH_LIMIT and after.objective[0] <= before.objective[0]
    assert daemon.finish(queued).status in (Job.FEASIBLE, Job.OPTIMAL)

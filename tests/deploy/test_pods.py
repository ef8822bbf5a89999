"""The rendered pods, run with their own commands, environment, volumes, user and probes."""

import json
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest
from cluster import Cluster
from test_chart import render

ROOT = Path(__file__).resolve().parents[2]
PROGRAMS = Path(os.environ.get("TAKT_BUILD", ROOT / "build")).resolve() / "bin"
PATIENCE = 300
PROBE = """import ssl, sys, urllib.request
urllib.request.urlopen(sys.argv[1], context=ssl._create_unverified_context(), timeout=5)"""

pytestmark = pytest.mark.skipif(
    not (shutil.which("helm") and shutil.which("ip") and os.geteuid() == 0),
    reason="needs helm, iproute2 and root",
)


def wait_for(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.1)


@pytest.fixture
def chart():
    documents = render([])
    secrets = {d["metadata"]["name"]: d["data"] for d in documents if d["kind"] == "Secret"}
    return {document["kind"]: document for document in documents} | {"secrets": secrets}


@pytest.fixture
def cluster(chart, tmp_path):
    started = Cluster(tmp_path, PROGRAMS, chart["secrets"], chart["Service"]["metadata"]["name"])
    yield started
    started.close()


def probes_pass(cluster, pod):
    (container,) = pod["containers"]
    ports = {port["name"]: port["containerPort"] for port in container["ports"]}
    for kind in ("startupProbe", "livenessProbe", "readinessProbe"):
        get = container[kind]["httpGet"]
        url = f"{get['scheme']}://{cluster.host('taktd')[1]}:{ports[get['port']]}{get['path']}"
        words = ["ip", "netns", "exec", cluster.host("kubelet")[0], sys.executable, "-c", PROBE]
        if subprocess.run(
            [*words, url], env={"PATH": os.environ["PATH"]}, capture_output=True
        ).returncode:
            return False
    return True


def test_faults_of_the_network_and_a_restart_leave_the_fingerprint(chart, cluster):
    taktd, worker = (
        chart[kind]["spec"]["template"]["spec"] for kind in ("StatefulSet", "Deployment")
    )
    client = chart["Pod"]["spec"]

    def takt(*words, text=None):
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        return cluster.start("client", client, ["takt", *words], **pipes).communicate(
            text, PATIENCE
        )[0]

    def epochs():
        return int(json.loads(takt("status", job, "--json") or '{"epochs": 0}')["epochs"])

    def await_progress():
        before = epochs()
        wait_for(lambda: epochs() >= before + 3)

    coordinator = cluster.start("taktd", taktd)
    wait_for(lambda: probes_pass(cluster, taktd))
    for name in ("first", "second"):
        cluster.start(name, worker)
    wait_for(lambda: len(takt("workers").splitlines()) == 3)
    assert cluster.start("client", client).wait(PATIENCE) == 0, "helm test would fail"

    model, flags = ROOT / "examples" / "deliveries.txt", ["--format", "solomon", "--lanes", "4"]
    cluster.switch.delay, cluster.switch.loss = 0.05, 0.02
    job = takt("submit", "-", *flags, text=model.read_text()).strip()
    await_progress()
    cluster.switch.cut = {cluster.host("first")[2]}
    await_progress()
    coordinator.terminate()
    assert coordinator.wait(PATIENCE) == 0
    cluster.switch.cut = set()
    cluster.start("taktd", taktd)
    wait_for(lambda: probes_pass(cluster, taktd))
    await_progress()
    cluster.switch.loss = 0
    takt("cancel", job)

    result = json.loads(takt("result", job))
    words = [PROGRAMS / "takt", "solve", model, *flags, "--epoch-limit", str(result["epochs"])]
    alone = json.loads(subprocess.check_output([*words, "--quiet"]))
    assert cluster.switch.dropped > 0
    assert (result["fingerprint"], result["objective"]) == (
        alone["fingerprint"],
        alone["objective"],
    )

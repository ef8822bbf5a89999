"""The Helm chart, rendered. These tests need `helm` on the PATH."""

import shutil
import subprocess
from pathlib import Path

import kubernetes_validate
import pytest
import yaml

CHART = Path(__file__).resolve().parents[2] / "deploy" / "helm" / "takt"
FORMS = {
    "default": [],
    "insecure": ["security.insecure=true", "networkPolicy.enabled=false"],
    "own secrets": ["security.tlsSecret=a", "security.tokenSecret=b", "coordinator.args={--x}"],
    "scaled": ["worker.autoscaling.enabled=true", "serviceMonitor.enabled=true"],
}
OF_OPERATORS = ("ScaledObject", "ServiceMonitor")
pytestmark = pytest.mark.skipif(not shutil.which("helm"), reason="needs helm")


def helm(command, settings):
    flags = [f"--set={setting}" for setting in settings]
    words = ["helm", *command, CHART, "--kube-version=1.30.0", *flags]
    return subprocess.run(words, capture_output=True, text=True)


def render(settings):
    run = helm(["template", "plans"], settings)
    assert run.returncode == 0, run.stderr
    return [document for document in yaml.safe_load_all(run.stdout) if document]


@pytest.mark.parametrize("form", FORMS)
def test_chart_lints_and_fits_the_schemas(form):
    lint = helm(["lint", "--strict"], FORMS[form])
    assert lint.returncode == 0, lint.stdout
    documents = render(FORMS[form])
    kinds = [document["kind"] for document in documents]
    assert {"StatefulSet", "Deployment", "Service", "Pod"} <= set(kinds)
    assert all((kind in kinds) == (form == "scaled") for kind in OF_OPERATORS)
    assert kinds.count("Secret") == (2 if form in ("default", "scaled") else 0)
    for document in documents:
        if document["kind"] not in OF_OPERATORS:
            kubernetes_validate.validate(document, "1.34", strict=True)


def test_a_worker_gets_no_key_and_only_its_own_token():
    (workers,) = (document for document in render([]) if document["kind"] == "Deployment")
    (volume,) = workers["spec"]["template"]["spec"]["volumes"]
    sources = volume["projected"]["sources"]
    assert [item["key"] for s in sources for item in s["secret"]["items"]] == ["ca.crt", "worker"]


@pytest.mark.parametrize("setting", ["worker.replcas=3", "worker.cores=0", "worker.memory=lots"])
def test_a_wrong_value_is_refused(setting):
    assert "schema" in helm(["template", "plans"], [setting]).stderr

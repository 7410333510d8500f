"""`make chart` must fail when something is broken."""

import shutil

import pytest
from chart import CHART, ROOT
from check_chart import main


@pytest.fixture
def chart(tmp_path):
    """With few templates and one values file, to be quick."""
    left_out = shutil.ignore_patterns(
        "values-evaluation.yaml", "units.yaml", "workstation.yaml", "api.yaml", "included"
    )
    return shutil.copytree(CHART, tmp_path / "cornex", ignore=left_out)


def test_the_copy_passes_before_it_is_broken(chart, capsys):
    assert main(chart) == 0
    assert "no schema for 3 more: PodMonitor, PrometheusRule" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("file", "old", "new", "complaint"),
    [
        ("templates/network-policies.yaml", "policyTypes", "policyKinds", "'policyKinds' was unexpected"),
        ("templates/service-account.yaml", "Token: false", 'Token: "no"', "'no' is not of type"),
        ("templates/service-account.yaml", "apiVersion: v1", "apiVersion: v2", "Couldn't find schema"),
        ("templates/service-account.yaml", "apiVersion: v1", "apiVersion: v1\napiVersion: v1", "given twice"),
        ("templates/settings.yaml", "cornex.settings", "cornex.gone", "cornex.gone"),
        ("templates/settings.yaml", '"settings"', '"dashboard"', "cornex-dashboard is made 2 times"),
        ("values-production.yaml", "streamReplicas", "streamCopies", "streamCopies"),
        ("values.schema.json", '"queue_size"', '"queue_length"', "out of date"),
        ("Chart.yaml", "version: 0.1.0", "version: '1'", "not a valid SemVerV2"),
    ],
)
def test_a_broken_chart_fails(chart, capsys, file, old, new, complaint):
    (chart / file).write_text((chart / file).read_text().replace(old, new))
    assert main(chart) == 1
    assert complaint in capsys.readouterr().out


def test_a_broken_dockerfile_fails(chart, capsys):
    dockerfile = chart.parent / "Dockerfile"
    dockerfile.write_text((ROOT / "deploy" / "Dockerfile").read_text().replace("USER 10001:10001", "USER root"))
    assert main(chart, dockerfile) == 1
    assert "Last USER should not be root" in capsys.readouterr().out

"""What the chart renders for the workstation. tests/deploy/test_installation.py runs it."""

import json
import shutil
from base64 import b64decode

import helm_python as helm
import pytest
import yaml
from chart import CHART, NAMESPACE, layered, render

from tests.deploy.release import EVALUATION, PRODUCTION, Release, containers_of, name_of, pod_of


def of_the_first_release(path):
    values = layered(path)
    del values["workstation"]
    values.get("networkPolicy", {}).pop("webClients", None)
    return values


def notes(*layers):
    with helm.Chart.load(CHART) as chart:
        return chart.render(layered(*layers), name="cornex", namespace=NAMESPACE)["cornex/templates/NOTES.txt"]


def test_values_of_the_first_release_get_no_workstation_and_need_no_new_key(tmp_path):
    values = of_the_first_release(PRODUCTION)
    manifests = render(values)
    assert [word for word in ("workstation", "visitor") if word in json.dumps(manifests).lower()] == []
    # With `--reuse-values`, the defaults too are those of the installed chart.
    chart = shutil.copytree(CHART, tmp_path / "cornex")
    (chart / "values.yaml").write_text(yaml.safe_dump(of_the_first_release(CHART / "values.yaml")))
    assert render(values, chart) == manifests


def test_it_is_turned_on_beside_an_existing_secret_that_lacks_its_keys():
    before = Release(of_the_first_release(PRODUCTION))
    after = Release(of_the_first_release(PRODUCTION), {"workstation": {"enabled": True}})
    (made,) = after.all("Secret")
    added = after.secret_keys(*after.workloads) - before.secret_keys(*before.workloads)
    assert added == {(name_of(made), "WORKSTATION_KEYS"), (name_of(made), "VISITOR_KEY")}
    (cookie_key,) = json.loads(b64decode(made["data"]["WORKSTATION_KEYS"]))
    assert min(len(cookie_key), len(b64decode(made["data"]["VISITOR_KEY"]))) >= 32
    assert after.all("Ingress") == []


def test_production_gives_it_an_ingress_and_none_of_the_services_secrets():
    release = Release(PRODUCTION)
    deployment, ingress = (release.get(kind, "cornex-workstation") for kind in ("Deployment", "Ingress"))
    assert {key for _, key in release.secret_keys(deployment)} == {"WORKSTATION_KEYS", "VISITOR_KEY"}
    assert [each for each in pod_of(deployment)["volumes"] if "secret" in each] == []
    variables = {each["name"]: each for each in containers_of(release.units["registry"])[0]["env"]}
    assert variables["CORNEX_VISITOR_KEY"]["valueFrom"]["secretKeyRef"]["optional"]

    (rule,) = ingress["spec"]["rules"]
    assert ingress["spec"]["tls"] == [{"hosts": [rule["host"]], "secretName": "cornex-workstation-tls"}]
    (backend,) = [each["backend"]["service"] for each in rule["http"]["paths"]]
    service = release.get("Service", backend["name"])["spec"]
    assert [each["name"] for each in service["ports"]] == [backend["port"]["name"]]
    monitor = release.get("PodMonitor", "cornex-workstation")["spec"]["selector"]["matchLabels"]
    assert release.selected_by(service["selector"]) == release.selected_by(monitor) == [deployment]


def test_the_notes_say_where_it_is():
    assert "https://trade.example.com" in notes(PRODUCTION)
    assert "port-forward service/cornex-workstation 7480" in notes(EVALUATION)
    assert "set workstation.enabled" in notes(of_the_first_release(EVALUATION))


def test_a_policy_that_would_shut_the_ingress_out_is_refused():
    with pytest.raises(helm.HelmError, match=r"networkPolicy\.webClients"):
        Release(PRODUCTION, {"networkPolicy": {"webClients": []}})

"""What can be checked of deploy/ without a container engine."""

import re
import tomllib

import yaml
from chart import CHART, ROOT

from cornex.catalogue import SERVICES
from cornex_runtime.settings import read_settings
from cornex_workstation.settings import WorkstationSettings

COMPOSE = (ROOT / "deploy" / "compose.yaml").read_text()


def set_environment(monkeypatch, service, env_file):
    """As Compose does: a variable with no value takes that of the file, if it has one."""
    for name, value in service["environment"].items():
        if value := value or env_file.get(name):
            monkeypatch.setenv(name, value)


def test_compose_has_no_default_secret_and_gives_the_services_all_they_need(monkeypatch):
    required = r"\$\{(\w+):\?[^}]*\}"
    assert "$" not in re.sub(required, "", COMPOSE)
    services = yaml.safe_load(re.sub(required, lambda found: found[1] * 3, COMPOSE))["services"]
    set_environment(monkeypatch, services["cornex"], {})
    settings = read_settings()

    assert services["cornex"]["command"] == ["serve", *SERVICES]
    made = re.findall(r"CREATE DATABASE (\w+);", (ROOT / "deploy" / "compose-databases.sql").read_text())
    assert made == [settings.database_url_of(service).rpartition("/")[2] for service in SERVICES]
    passwords = [services["cornex"]["environment"]["PGPASSWORD"], settings.nats_password.get_secret_value()]
    assert passwords == [services["postgresql"]["environment"]["POSTGRES_PASSWORD"], services["nats"]["command"][-1]]
    given = [*passwords, *(each.get_secret_value() for each in (settings.operator_password, *settings.signing_keys))]
    assert set(given) == {name * 3 for name in re.findall(required, COMPOSE)}
    assert all(port.startswith("127.0.0.1:") for each in services.values() for port in each.get("ports", ()))


def test_compose_starts_the_workstation_only_if_asked_and_gives_it_all_it_needs(monkeypatch):
    services = yaml.safe_load(COMPOSE)["services"]
    workstation = services["workstation"]
    assert (workstation["profiles"], workstation["command"]) == (["workstation"], ["serve", "workstation"])
    assert "$" not in str(workstation), "Compose would demand it even without the profile."
    image = dict(re.findall(r"(CORNEX_\w+)=(\S+)", (ROOT / "deploy" / "Dockerfile").read_text()))
    set_environment(monkeypatch, {"environment": image}, {})
    keys = {"CORNEX_WORKSTATION_KEYS": f'["{"w" * 32}"]', "CORNEX_VISITOR_KEY": "v" * 32}
    set_environment(monkeypatch, workstation, keys)
    settings = WorkstationSettings()

    assert settings.visitor_key
    assert services["cornex"]["environment"]["CORNEX_VISITOR_KEY"] is None
    assert settings.address_of("fees") == image["CORNEX_LISTEN"].replace("0.0.0.0", "cornex")
    assert [f"0.0.0.0:{each.rpartition(':')[2]}" for each in workstation["ports"]] == [settings.workstation_listen]


def test_the_image_is_built_from_all_that_the_package_needs():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())
    packages = {path.partition("/")[0] for path in project["tool"]["hatch"]["build"]["targets"]["wheel"]["packages"]}
    copies = re.findall(r"^COPY (?!--from)(.+) \S+$", (ROOT / "deploy" / "Dockerfile").read_text(), re.M)
    let_in = re.findall(r"^!(.+)", (ROOT / ".dockerignore").read_text(), re.M)
    needed = {*packages, project["project"]["readme"], "LICENSE", "pyproject.toml", "requirements.lock"}
    assert set(" ".join(copies).split()) == set(let_in) == needed


def test_the_chart_and_compose_name_this_release():
    version = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
    assert yaml.safe_load((CHART / "Chart.yaml").read_text())["appVersion"] == version
    assert yaml.safe_load(COMPOSE)["services"]["cornex"]["image"] == f"cornex:{version}"

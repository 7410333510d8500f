"""A variable that nothing reads is refused by name."""

import re
from pathlib import Path

import pytest
from typer.testing import CliRunner

from cornex_cli.environment import CLIENT_VARIABLES, check_environment, server_variables
from cornex_cli.main import app

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize(
    ("name", "advice"),
    [
        ("CORNEX_TLS_CERTIFICATE", "did you mean CORNEX_TLS__CERTIFICATE?"),
        ("CORNEX_TLS__AUTORITY", "did you mean CORNEX_TLS__AUTHORITY?"),
        ("CORNEX_VENUE__TIMEZONE", "did you mean CORNEX_VENUE__TIME_ZONE?"),
        ("CORNEX_VENUE__TIMETABLE__MORNING", "did you mean CORNEX_VENUE__TIMETABLE__MORNING_OPEN?"),
        ("CORNEX_SMTP_PORT", "did you mean CORNEX_SMTP__PORT?"),
        ("CORNEX_USE_TSL", "did you mean CORNEX_USE_TLS?"),
        ("cornex_password", "did you mean CORNEX_PASSWORD?"),
        ("CORNEX_QQQ", "unset it."),
    ],
)
def test_an_unknown_setting_stops_any_command_and_the_nearest_is_named(name, advice):
    for command in (["serve", "fees"], ["serve", "workstation"], ["verify"]):
        error = CliRunner().invoke(app, command, env={name: "25"}).exception
        assert str(error) == f"There is no setting {name}; {advice}"


def test_the_variables_of_kubernetes_services_and_every_form_of_a_setting_pass():
    environment = dict.fromkeys(["CORNEX_VENUE", "cornex_listen", "CORNEX_PEERS__fees", "CORNEX_WORKSTATION_KEYS"], "")
    for service in ("CORNEX", "CORNEX_NATS", "CORNEX_MATCHING_1"):
        endings = ["SERVICE_HOST", "SERVICE_PORT", "SERVICE_PORT_GRPC", "PORT", "PORT_7410_TCP"]
        endings += [f"PORT_7410_TCP_{part}" for part in ("PROTO", "PORT", "ADDR")]
        environment |= {f"{service}_{ending}": "tcp://127.0.0.1:7410" for ending in endings}
    check_environment(environment)
    with pytest.raises(ValueError, match="no setting CORNEX_PORT;"):
        check_environment(environment | {"CORNEX_PORT": "7410"})


def test_every_variable_that_the_code_the_chart_or_the_image_names_is_known():
    patterns = ("libs/**/*.py", "services/**/*.py", "helm/**/*.tpl", "helm/**/*.yaml", "deploy/Dockerfile")
    text = " ".join(path.read_text() for pattern in patterns for path in ROOT.glob(pattern))
    named = set(re.findall(r"\bCORNEX_\w*[A-Z]\b", text))
    assert named - server_variables().keys() - CLIENT_VARIABLES == set()

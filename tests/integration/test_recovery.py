"""Whoever holds the signing key can recover an operator, by the commands in the docs."""

import json
import re
from functools import partial
from pathlib import Path

import grpc
import pytest
import structlog
import yaml

from cornex.catalogue import rpc_of
from cornex.errors import from_rpc_error
from cornex_cli import recovery
from cornex_runtime.identity.tokens import RECOVERY, Claims, Tokens
from cornex_runtime.wire import changed
from tests.market import PASSWORD, refused
from tests.recovery_commands import documented_recovery

NEW_PASSWORD = "a recovered password"


def lock(market, login):
    for expected in [*["WRONG_PASSWORD"] * 5, "LOGIN_LOCKED"]:
        with refused(expected):
            market.client(login, "a guess").registry.get_clock()


def test_the_folder_of_cornex_up_recovers_a_disabled_and_locked_operator(market, run_cli, monkeypatch, tmp_path):
    (tmp_path / ".cornex").symlink_to(market.exchange.folder.path)
    monkeypatch.chdir(tmp_path)
    market.login("deputy", "operator").registry.update_login(login="operator", disabled=True, password=PASSWORD)
    lock(market, "operator")

    with structlog.testing.capture_logs() as logs:
        done = run_cli(" ".join(documented_recovery("cornex")[1:]), stdin=f"{NEW_PASSWORD}\n")
    assert (done.returncode, done.stderr, NEW_PASSWORD in done.stdout) == (0, "", False)
    assert [(each["event"], each["login"]) for each in logs] == [("operator recovered", "operator")]
    market.operator = market.client("operator", NEW_PASSWORD)
    changes = market.events("registry", "LoginChanged")
    assert [(each.login.login, each.login.disabled) for each in changes if each.recovered] == [("operator", False)]

    # The stranger is back before the owner's first command.
    lock(market, "operator")
    assert run_cli("clearing list-accounts").returncode == 0
    market.restart()
    assert run_cli("registry list-logins").returncode == 0
    assert {(tmp_path / ".cornex" / name).stat().st_mode & 0o777 for name in ("exchange.json", "credentials.json")} == {
        0o600
    }


def test_the_container_of_compose_has_all_that_a_recovery_needs(sqlite_market, run_cli):
    *docker, service, program, command, login = documented_recovery("docker")
    root, exchange = Path(__file__).parents[2], sqlite_market.exchange
    compose = (root / docker[docker.index("-f") + 1]).read_text()
    given = yaml.safe_load(re.sub(r"\$\{\w+:[^}]*\}", exchange.identity.signing_key, compose))["services"][service]
    image = re.findall(r"(CORNEX_\w+)=(\S+)", (root / "deploy" / "Dockerfile").read_text())
    variables = {
        name.removeprefix("CORNEX_"): value.replace(":7410", f":{sqlite_market.options.port}")
        for name, value in [*image, *given["environment"].items()]
        if name.startswith("CORNEX_") and value
    }
    assert (program, run_cli(command, login, stdin=NEW_PASSWORD, **variables).returncode) == ("cornex", 0)
    assert sqlite_market.client("operator", NEW_PASSWORD).registry.get_clock()
    with refused("WRONG_PASSWORD"):
        sqlite_market.operator.registry.get_clock()


def test_a_recovery_by_address_leaves_this_machine_a_device(sqlite_market, run_cli):
    exchange = sqlite_market.exchange
    keys = json.dumps([exchange.identity.signing_key])
    done = run_cli("recover-operator operator --address", exchange.address, signing_keys=keys, stdin=NEW_PASSWORD)
    assert done.returncode == 0
    lock(sqlite_market, "operator")
    assert run_cli("registry get-clock --as operator", address=exchange.address, password=NEW_PASSWORD).returncode == 0


def test_a_recovery_needs_the_key_an_operator_and_a_good_password(sqlite_market, run_cli, tmp_path):
    exchange = sqlite_market.exchange
    sqlite_market.login("maria", "makler")
    data, address, wrong_keys = ("--data", exchange.folder.path), ("--address", exchange.address), f'["{"k" * 32}"]'
    for words, variables, told in (
        (("operator", *address), {"signing_keys": wrong_keys}, "does not know this signing key"),
        (("operator", *address), {"signing_keys": "short"}, "JSON"),
        (("operator", *address), {}, "Set CORNEX_SIGNING_KEYS"),
        (("operator", *address, *data), {}, "drop one of them"),
        (("operator", "--data", tmp_path), {}, "Cannot read the signing key"),
        (("maria", *data), {}, "maria is not an operator's login; choose from operator"),
        (("a b", *data), {}, "BAD_CODE"),
        (("operator", *data), {"new_password": "short"}, "BAD_PASSWORD"),
        (("operator", *data), {"new_password": "it holds a \x07 bell"}, "BAD_TEXT"),
    ):
        done = run_cli("recover-operator", *words, stdin=NEW_PASSWORD, **variables)
        assert (done.returncode, told in done.stderr) == (1, True), done.stderr

    rpc, token = rpc_of("registry", "RecoverOperator"), Tokens(exchange.settings).for_service("matching")
    request = rpc.request_class(request_id="1", login="operator", password=NEW_PASSWORD)
    with grpc.insecure_channel(exchange.address) as channel, pytest.raises(grpc.RpcError) as failure:
        rpc.stub(channel)(request, metadata=[("authorization", f"Bearer {token}")])
    assert from_rpc_error(failure.value).reason == "NOT_A_RECOVERY"
    assert not any(each.recovered for each in sqlite_market.events("registry", "LoginChanged"))


def test_a_recoverys_token_serves_no_other_request_and_its_own_only_once(sqlite_market, run_cli, monkeypatch):
    sqlite_market.login("deputy", "operator")
    rpc, sent, sign, send = rpc_of("registry", "RecoverOperator"), [], Tokens.sign, recovery._send

    def sign_and_note(self, claims):
        token = sign(self, claims)
        sent.extend([token] * (claims.subject == RECOVERY))
        return token

    monkeypatch.setattr(Tokens, "sign", sign_and_note)
    monkeypatch.setattr(recovery, "_send", lambda target, request: sent.append(request) or send(target, request))
    done = run_cli("recover-operator deputy --data", sqlite_market.exchange.folder.path, stdin=NEW_PASSWORD)
    assert done.returncode == 0
    request, token = sent
    with grpc.insecure_channel(sqlite_market.exchange.address) as channel:
        replay = partial(rpc.stub(channel), metadata=[("authorization", f"Bearer {token}")])
        for other in ({"request_id": "2"}, {"request_id": "3", "login": "operator"}, {"password": PASSWORD}):
            with pytest.raises(grpc.RpcError) as failure:
                replay(changed(request, **other))
            assert from_rpc_error(failure.value).reason == "NOT_A_RECOVERY"
        replay(request)
    assert sum(bool(each.recovered) for each in sqlite_market.events("registry", "LoginChanged")) == 1


def test_a_recoverys_token_opens_no_other_call_of_the_services(sqlite_market):
    token = Tokens(sqlite_market.exchange.settings).sign(Claims(RECOVERY, 0, 2**33, internal=True))
    rpc = rpc_of("clearing", "ReadEvents")
    with grpc.insecure_channel(sqlite_market.exchange.address) as channel, pytest.raises(grpc.RpcError) as caught:
        rpc.stub(channel)(rpc.request_class(), metadata=[("authorization", f"Bearer {token}")], timeout=30)
    assert from_rpc_error(caught.value).reason == "TOKEN_INVALID"

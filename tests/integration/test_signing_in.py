"""Strangers can neither lock an owner out nor learn which logins exist, and guesses stay capped."""

import re
import threading
from collections import Counter
from contextlib import ExitStack, contextmanager
from dataclasses import replace

import grpc
import pytest

from cornex import Client
from cornex.catalogue import rpc_of
from cornex.errors import from_rpc_error
from cornex.session import DIRECT_CHANNEL_OPTIONS, SIGN_IN
from cornex_registry.domain import logins
from cornex_registry.logins import authenticator, hashing_queue
from tests.market import PASSWORD, eventually, refused

NEW_PASSWORD = "another long password"


@pytest.fixture
def connect():
    """Opens a plain gRPC connection of its own, and gives a function that starts a sign-in on it."""
    with ExitStack() as channels:

        def connect(market):
            channel = channels.enter_context(grpc.insecure_channel(market.exchange.address, DIRECT_CHANNEL_OPTIONS))
            return lambda login, password, metadata=(), **more: SIGN_IN.stub(channel).future(
                SIGN_IN.request_class(login=login, password=password, **more), timeout=60, metadata=metadata
            )

        yield connect


def reason(call):
    return from_rpc_error(call).reason if call.exception() else "OK"


def lock(sign_in, login, **more):
    assert [reason(sign_in(login, "a guess", **more)) for _ in range(6)] == [*["WRONG_PASSWORD"] * 5, "LOGIN_LOCKED"]


@contextmanager
def hashing_held(monkeypatch, password):
    """Trying this password takes until the block ends. Yields the tries of it."""
    go_on, tries, matches = threading.Event(), [], authenticator.matches

    def held(stored_hash, tried):
        if tried == password:
            tries.append(stored_hash)
            go_on.wait(60)
        return matches(stored_hash, tried)

    monkeypatch.setattr(authenticator, "matches", held)
    try:
        yield tries
    finally:
        go_on.set()


def test_a_device_signs_in_past_a_strangers_lock_through_a_restart_and_a_change_of_keys(market, connect):
    market.login("olga", "operator")
    market.login("ivan", "makler")
    device, ivans = (connect(market)(login, PASSWORD).result().device_token for login in ("olga", "ivan"))
    lock(connect(market), "olga")
    for keys in ([market.exchange.identity.signing_key, "k" * 32], ["k" * 32]):
        market.options = replace(market.options, settings={**market.options.settings, "signing_keys": keys})
        market.restart()
    sign_in = connect(market)
    assert reason(sign_in("olga", PASSWORD, device_token=device)) == "OK"
    assert {reason(sign_in("olga", PASSWORD, device_token=each)) for each in ("", "junk", ivans)} == {"LOGIN_LOCKED"}
    lock(sign_in, "olga", device_token=device)


def test_guesses_sent_together_over_many_connections_do_not_outrun_the_cap(sqlite_market, connect, monkeypatch):
    sqlite_market.login("olga", "operator")
    with hashing_held(monkeypatch, "a guess") as tries:
        calls = [sign_in("olga", "a guess") for sign_in in [connect(sqlite_market) for _ in range(8)] * 5]
    assert Counter(map(reason, calls)) == {"WRONG_PASSWORD": 5, "LOGIN_LOCKED": 35}
    assert len(tries) == 5


def test_real_disabled_and_made_up_logins_get_the_same_answers_for_the_same_work(sqlite_market, connect, monkeypatch):
    market, names = sqlite_market, ("real", "gone", "none", "no such name")
    for login in names[:2]:
        market.login(login, "makler")
    market.operator.registry.update_login(login="gone", disabled=True)
    assert reason(connect(market)("gone", PASSWORD)) == "LOGIN_DISABLED"

    def answers(count):
        sign_in = connect(market)
        told = [[from_rpc_error(sign_in(login, "a guess")) for _ in range(count)] for login in names]
        return {
            tuple(
                (each.code, each.reason, re.sub(rf"{login}|\d\d", "", each.message), *sorted(each.values))
                for each in row
            )
            for login, row in zip(names, told, strict=True)
        }

    with hashing_held(monkeypatch, "a guess") as tries:
        pass
    assert len(answers(3)) == 1
    assert reason(connect(market)("real", PASSWORD)) == "OK"
    market.restart()
    (told,) = answers(3)
    assert [each[1] for each in told] == ["WRONG_PASSWORD", "WRONG_PASSWORD", "LOGIN_LOCKED"]
    assert len(tries) == 5 * len(names)
    assert len({(each.rsplit("$", 2)[0], len(each)) for each in tries}) == 1
    assert "none" not in str(market.sql("registry", "SELECT * FROM wrong_guesses"))
    assert market.login("none", "makler").registry.get_clock()


def test_a_flood_of_new_names_keeps_out_neither_a_device_nor_an_operator_nor_a_newcomer(
    sqlite_market, connect, monkeypatch
):
    monkeypatch.setattr(hashing_queue, "MOST_WAITING", 8)
    sqlite_market.login("olga", "operator")
    flooding = connect(sqlite_market)
    device = flooding("olga", PASSWORD).result().device_token
    with hashing_held(monkeypatch, "a guess") as tries:
        flood = [flooding(f"name{number}", "a guess") for number in range(60)]
        eventually(lambda: tries and sum(each.done() for each in flood) >= 51)
        assert reason(flooding("olga", PASSWORD, device_token=device)) == "OK"
        sqlite_market.login("ivan", "makler")
        refusals = sum(each.done() for each in flood)
        newcomer = connect(sqlite_market)("ivan", PASSWORD)
        eventually(lambda: sum(each.done() for each in flood) >= min(refusals + 1, 52))
    assert reason(newcomer) == "OK"
    assert Counter(map(reason, flood)) == {"QUEUE_FULL": 52, "WRONG_PASSWORD": 8}
    assert {from_rpc_error(each).retry_seconds for each in flood} == {0, 1}


def test_behind_a_proxy_the_owners_sign_in_gives_another_address_no_guess_back(sqlite_market, connect):
    sqlite_market.login("olga", "makler")
    proxy = connect(sqlite_market)
    owner, thief = ([("x-forwarded-for", each)] for each in ("10.0.0.1", "10.0.0.1, 10.0.0.2"))
    tries = [(owner, "a slip")] * 4 + [(owner, PASSWORD)] + [(thief, "a guess")] * 4 + [(owner, PASSWORD)]
    assert [reason(proxy("olga", password, by)) for by, password in tries].count("OK") == 2
    assert [reason(proxy("olga", "a guess", thief)) for _ in range(2)] == ["WRONG_PASSWORD", "LOGIN_LOCKED"]


def test_only_a_wrong_password_asks_the_writer(sqlite_market, connect, monkeypatch):
    sqlite_market.login("olga", "operator")
    sign_in, writer, commands = connect(sqlite_market), sqlite_market.runtime("registry").writer, []
    lock(sign_in, "nobody")
    sqlite_market.settle()
    run = writer.run
    monkeypatch.setattr(writer, "run", lambda command, **options: commands.append(command) or run(command, **options))
    token = sign_in("olga", PASSWORD, renewable=True).result()
    assert reason(sign_in("olga", PASSWORD, device_token=token.device_token)) == "OK"
    assert reason(sign_in("nobody", "a guess")) == "LOGIN_LOCKED"
    renew = rpc_of("registry", "RenewToken")
    with grpc.insecure_channel(sqlite_market.exchange.address) as channel:
        renewed = renew.stub(channel)(renew.request_class(), metadata=[("authorization", f"Bearer {token.token}")])
    assert (renewed.login, commands) == (token.login, [])
    assert (reason(sign_in("olga", "a guess")), len(commands)) == ("WRONG_PASSWORD", 1)


def test_a_password_that_is_reset_while_it_is_being_tried_buys_no_token(sqlite_market, connect, monkeypatch):
    sqlite_market.login("olga", "makler")
    with hashing_held(monkeypatch, PASSWORD) as tries:
        late = connect(sqlite_market)("olga", PASSWORD)
        eventually(lambda: tries)
        sqlite_market.operator.registry.update_login(login="olga", password=NEW_PASSWORD)
    assert reason(late) == "WRONG_PASSWORD"


def test_change_password_counts_its_guesses_against_the_device_and_ignores_strangers(sqlite_market, connect):
    stolen, own = sqlite_market.login("olga", "makler"), sqlite_market.client("olga")
    own.registry.get_clock()
    for expected in [*["WRONG_PASSWORD"] * 5, "LOGIN_LOCKED"]:
        with refused(expected):
            stolen.registry.change_password(old_password="a guess", new_password=NEW_PASSWORD)
    stolen.registry.sign_out()
    with refused("LOGIN_LOCKED", "on this device"):
        stolen.registry.get_clock()
    lock(connect(sqlite_market), "olga")
    own.registry.change_password(old_password=PASSWORD, new_password=NEW_PASSWORD)


def test_whoever_knew_the_old_password_cannot_lock_out_the_device_that_changed_it(sqlite_market, connect):
    own, sign_in = sqlite_market.login("olga", "makler"), connect(sqlite_market)
    hoard = [sign_in("olga", PASSWORD).result().device_token for _ in range(6)]
    own.registry.change_password(old_password=PASSWORD, new_password=NEW_PASSWORD)
    for token in ("", *hoard[1:]):
        lock(sign_in, "olga", device_token=token)
    assert reason(sign_in("olga", NEW_PASSWORD, device_token=hoard[0])) == "LOGIN_LOCKED"
    assert own.registry.get_clock()


def test_after_a_reset_the_owners_device_still_passes_a_strangers_lock(sqlite_market, connect):
    sqlite_market.login("olga", "makler")
    sign_in = connect(sqlite_market)
    device = sign_in("olga", PASSWORD).result().device_token
    sqlite_market.operator.registry.update_login(login="olga", password=NEW_PASSWORD)
    lock(sign_in, "olga")
    assert reason(sign_in("olga", NEW_PASSWORD, device_token=device)) == "OK"


def test_a_login_can_make_only_so_many_events_about_itself_in_a_day(sqlite_market, monkeypatch):
    monkeypatch.setattr(logins, "SIGN_OUTS_A_DAY", 2)
    monkeypatch.setattr(logins, "PASSWORD_CHANGES_A_DAY", 1)
    registry = sqlite_market.login("olga", "makler").registry
    registry.sign_out()
    registry.sign_out()
    with refused("TOO_MANY_LOGIN_CHANGES", "signed out 2 times today"):
        registry.sign_out()
    registry.change_password(old_password=PASSWORD, new_password=NEW_PASSWORD)
    with refused("TOO_MANY_LOGIN_CHANGES", "The operator can reset it"):
        registry.change_password(old_password=NEW_PASSWORD, new_password=PASSWORD)
    sqlite_market.at("03-02 00:00")
    assert registry.sign_out().generation == 5


def test_the_sdk_remembers_its_device_while_it_runs_and_between_runs_in_a_private_file(
    sqlite_market, connect, tmp_path, own_state_folder
):
    market, file = sqlite_market, tmp_path / "desk" / "olga.device"
    running = market.login("olga", "makler")
    running.registry.sign_out()
    market.client("olga", device_file=file).registry.get_clock()
    (tmp_path / "damaged").write_bytes(b"\xff\0")
    for useless in (tmp_path / "damaged", file / "not a folder", tmp_path):
        market.client("olga", device_file=useless).registry.get_clock()
    assert not own_state_folder.exists()
    with Client.local("operator", market.exchange.folder.credentials_path) as first_run:
        first_run.registry.get_clock()

    for login in ("olga", "operator"):
        lock(connect(market), login)
    assert running.registry.get_clock()
    assert running.registry.sign_in(login="olga", password=PASSWORD)
    assert market.client("olga", device_file=file).registry.get_clock()
    with Client.local("operator", market.exchange.folder.credentials_path) as second_run:
        assert second_run.registry.get_clock()
    with refused("LOGIN_LOCKED", "except on devices that have signed in"):
        market.client("olga").registry.get_clock()
    assert [each.stat().st_mode & 0o777 for each in (file, file.parent)] == [0o600, 0o700]


def test_the_cli_remembers_its_device_between_runs(sqlite_market, connect, run_cli):
    sqlite_market.login("olga", "makler")
    local = ("registry get-clock --credentials", sqlite_market.exchange.folder.credentials_path)
    remote = ("registry get-clock --as olga --address", sqlite_market.exchange.address)
    assert (run_cli(*local).returncode, run_cli(*remote, password=PASSWORD).returncode) == (0, 0)
    lock(connect(sqlite_market), "olga")
    mistyped = [run_cli(*local, login="operator", password="a guess").stderr for _ in range(6)]
    assert "cornex recover-operator" in mistyped[-1]
    assert (run_cli(*local).returncode, run_cli(*remote, password=PASSWORD).returncode) == (0, 0)

"""A database that goes back in time is noticed, and so is an event that is newer than its reader."""

import asyncio
import shutil
from dataclasses import replace

import pytest
from typer.testing import CliRunner

from cornex.api.matching.v1.events_pb2 import ChecksClosed
from cornex_cli.launcher.background import background_exchange, run_in_background
from cornex_cli.main import app
from cornex_runtime import consumers
from cornex_runtime.runtime import Runtime
from cornex_runtime.settings import StartError
from tests.market import PASSWORD, eventually, refused


class Backup:
    """Taken after one trade. A second trade follows it."""

    def __init__(self, market):
        self.market, self.data = market, market.options.data / "data"
        self.a, self.b = market.trader("A"), market.trader("B")
        self.trade()
        with market.stopped():
            self.copy = shutil.copytree(self.data, self.data.with_name("backup"))
        self.trade()

    def trade(self):
        self.a.buy(100, 1)
        self.b.sell(100, 1)
        self.market.settle()

    def restore(self, *services):
        for service in services:
            for file in self.data.glob(f"{service}.db*"):
                file.unlink()
            for file in self.copy.glob(f"{service}.db*"):
                shutil.copy(file, self.data)

    def check(self):
        done = CliRunner().invoke(app, ["check-restore", "--database-url", f"sqlite:///{self.data}/{{service}}.db"])
        return done.exit_code, [line.split()[1] for line in done.output.splitlines() if line.startswith("BEHIND")]


def faults(market):
    return " ".join(fault for each in market.operator.registry.get_status().services for fault in each.faults)


def test_a_service_that_is_behind_does_not_start_until_all_are_restored_to_one_point(quick_market):
    backup = Backup(quick_market)
    with quick_market.stopped():
        assert backup.check() == (0, [])
        backup.restore("matching")
        for _ in range(2):  # A refused start must write nothing that would let a later one pass.
            assert backup.check() == (1, ["matching:"])
            with (
                pytest.raises(StartError, match="restored to an earlier point"),
                background_exchange(quick_market.options),
            ):
                pass
        backup.restore("*")
        shutil.rmtree(quick_market.options.data / "nats")
        assert backup.check() == (0, [])
    backup.trade()
    assert backup.a.clearing.get_account().positions[0].quantity == 2


def test_a_service_that_has_published_nothing_since_its_backup_just_catches_up(quick_market):
    backup = Backup(quick_market)
    with quick_market.stopped():
        backup.restore("settlement", "auctions")
        assert backup.check() == (0, [])
    quick_market.at("14:00")
    assert backup.a.settlement.get_price(contract="BR-4.27").last_trade_id == 2


def test_consumers_stop_at_a_restored_log_even_when_it_has_grown_past_them(sqlite_market, monkeypatch):
    market, backup = sqlite_market, Backup(sqlite_market)
    applied, begin = market.runtime("clearing").consumers.cursor("matching"), Runtime.begin

    async def begin_with_no_peer_to_ask(self):
        with monkeypatch.context() as patch:
            patch.setattr(self.peers, "sync", lambda *_: asyncio.sleep(0, []))
            await begin(self)

    monkeypatch.setattr(Runtime, "begin", begin_with_no_peer_to_ask)
    monkeypatch.setattr(consumers, "STOPPED_RETRY_SECONDS", 0.1)
    with market.stopped():
        backup.restore("matching")
    eventually(lambda: f"before event {applied}: its database was restored" in faults(market))
    for _ in range(applied):
        run_in_background(market.runtime("matching").writer.run(lambda tx: tx.emit(ChecksClosed())))
    eventually(lambda: "do not follow the event" in market.runtime("clearing").consumers.stopped.get("matching", ""))
    assert market.runtime("clearing").consumers.cursor("matching") == applied
    assert backup.check() == (1, ["matching:"])


def test_an_event_of_a_newer_release_waits_for_the_upgrade_instead_of_being_passed_over(quick_market, monkeypatch):
    a, known = quick_market.trader("A"), consumers.message_class
    with monkeypatch.context() as older:
        older.setattr(consumers, "message_class", lambda name: None if name.endswith("BookChanged") else known(name))
        a.buy(99, 1)
        eventually(lambda: "BookChanged is of a newer release" in faults(quick_market))
        assert quick_market.sql("clearing", "SELECT * FROM open_orders") == []
    quick_market.restart()
    assert a.clearing.get_account().positions[0].open_buy == 1


def test_tokens_and_retries_outlast_a_rotation_of_the_signing_key(sqlite_market):
    market, old, new = sqlite_market, sqlite_market.exchange.identity.signing_key, "n" * 32

    def use_keys(*keys):
        market.options = replace(market.options, settings={"signing_keys": list(keys)})
        market.restart()

    def create():
        return market.operator.registry.create_login(login="x", password=PASSWORD, role="makler", request_id="once")

    created, session = create(), market.operator._transport._session
    token = session.metadata
    use_keys(new, old)
    assert (create(), session.metadata) == (created, token)
    use_keys(new)
    assert market.book() == [[], []]
    assert session.metadata != token
    with refused("REQUEST_ID_REUSED"):
        create()

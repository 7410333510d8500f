"""A database that goes back in time is noticed, and so is an event that is newer than its reader."""

import asyncio
import shutil
from contextlib import closing
from dataclasses import replace
from itertools import islice

import pytest
from nats.js import JetStreamContext
from nats.js.errors import NotFoundError
from sqlalchemy.exc import OperationalError
from typer.testing import CliRunner

from cornex.api.common.v1.common_pb2 import EventBatch
from cornex.api.matching.v1.events_pb2 import ChecksClosed
from cornex.feed import stream_name, subject
from cornex_cli.launcher.background import background_exchange, run_in_background
from cornex_cli.main import app
from cornex_core.refusal import Refusal
from cornex_runtime.events import consumers
from cornex_runtime.runtime import Runtime
from cornex_runtime.settings import StartError
from tests.market import PASSWORD, eventually, refused
from tests.outages import stop_alone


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
        assert backup.check() == (0, [])
    backup.trade()
    assert backup.a.clearing.get_account().positions[0].quantity == 2


def trades_until(client, count, **place):
    with closing(client.subscribe("matching", **place)) as events:
        return list(islice((each for each in events if each.type == "TradeMade"), count))


def test_readers_are_told_of_a_restore_however_far_the_log_has_grown_again(quick_market):
    market, backup = quick_market, Backup(quick_market)
    kept, lost = trades_until(market.operator, 2)
    with closing(backup.a.matching.watch_executions()) as stream:
        executions = list(islice(stream, 4))
    following = market.operator.subscribe("matching", lost.sequence - 1)
    watching = backup.a.matching.watch_executions(after_sequence=executions[2].sequence)
    assert (next(following), next(watching)) == (lost, executions[3])
    with market.stopped():
        backup.restore("*")
        shutil.rmtree(market.options.data / "nats")
    with refused("LOG_RESTORED", f"before event {lost.sequence}"):
        trades_until(market.operator, 1, after_sequence=lost.sequence)

    for _ in range(2):
        backup.trade()
    with refused("LOG_RESTORED", f"its event {lost.sequence} is not the one"):
        trades_until(market.operator, 1, after_cursor=lost.cursor)
    with refused("LOG_RESTORED"):
        next(backup.a.matching.watch_executions(after_cursor=executions[3].cursor))
    for stream in (following, watching):
        with refused("LOG_RESTORED"):
            list(islice(stream, 20))

    for place in ({"after_cursor": kept.cursor}, {"after_sequence": kept.sequence}):
        assert [each.body.trade.trade_id for each in trades_until(market.operator, 2, **place)] == [2, 3]
    with closing(backup.a.matching.watch_executions(after_cursor=executions[1].cursor)) as stream:
        assert next(stream).change == "placed"
    with refused("BAD_CURSOR", "'yesterday'"):
        market.operator.matching.read_events(after_cursor="yesterday")
    with refused("BAD_CURSOR", "give it alone"):
        next(backup.a.matching.watch_executions(after_sequence=1, after_cursor=kept.cursor))


def test_a_lost_history_in_nats_is_dropped_and_its_bare_sequences_are_refused(quick_market):
    market, backup = quick_market, Backup(quick_market)
    kept, lost = trades_until(market.operator, 2)

    async def published():
        connection = await market.services_nats()
        try:
            message = await connection.jetstream().get_last_msg(stream_name("matching"), subject("matching", 0))
            return EventBatch.FromString(message.data).last_sequence
        except NotFoundError:
            return 0
        finally:
            await connection.close()

    eventually(lambda: run_in_background(published()) >= lost.sequence)
    with market.stopped():
        backup.restore("*")
    head = market.runtime("matching").log.head_at_start
    eventually(lambda: run_in_background(published()) < lost.sequence)
    assert backup.a.clearing.get_account().positions[0].quantity == 1

    backup.trade()
    market.restart()
    with refused("LOG_RESTORED", f"Undo what you took from it after event {head},"):
        trades_until(market.operator, 1, after_sequence=lost.sequence)
    (again,) = trades_until(market.operator, 1, after_sequence=head)
    assert market.operator.matching.read_events(after_cursor=again.cursor).after_cursor == again.cursor
    assert trades_until(market.operator, 1, after_cursor=kept.cursor) == [again]


def test_a_service_that_was_behind_takes_no_lost_event_from_a_stream_that_cannot_be_emptied(quick_market, monkeypatch):
    market = quick_market
    with market.stopped():
        copy = shutil.copytree(market.options.data / "data", market.options.data / "backup")
    stop_alone(market.exchange, "clearing")
    market.operator.registry.create_member(code="LOST", name="Lost in the restore")
    eventually(lambda: not {name: value for name, value, _ in market.runtime("registry").readings()}["relay_backlog"])

    async def forbidden(*_, **__):
        raise TimeoutError

    async def clearing_has_read_all():
        connection = await market.services_nats()
        info = await connection.jetstream().consumer_info(stream_name("registry"), "clearing")
        await connection.close()
        return not info.num_pending

    monkeypatch.setattr(JetStreamContext, "purge_stream", forbidden)
    with market.stopped():
        shutil.rmtree(market.options.data / "data")
        copy.rename(market.options.data / "data")
    eventually(lambda: run_in_background(clearing_has_read_all()))
    assert market.trader("A").buy(99, 1).order.open == 1
    with refused("UNKNOWN_MEMBER"):
        market.operator.clearing.open_account(member="LOST", code="LOST")


@pytest.mark.parametrize(
    "loss", ["DELETE FROM event_log WHERE last_sequence > 1", "UPDATE cursors SET applied = applied - 1"]
)
def test_a_writer_whose_database_goes_back_under_it_stops(sqlite_market, loss):
    market = sqlite_market
    market.trader("A").buy(99, 1)
    market.settle()
    writer, failed = market.runtime("matching").writer, market.exchange.host.failed

    def lose_commits_and_the_connection(tx):
        tx.connection.exec_driver_sql(loss)
        tx.connection.commit()
        raise OperationalError("COMMIT", None, ConnectionResetError())

    run_in_background(writer.run(lambda _: None))
    with pytest.raises(Refusal):
        run_in_background(writer.run(lose_commits_and_the_connection))
    eventually(failed.done)
    assert "matching has gone back to an earlier point" in failed.result()


def test_the_check_finds_a_shard_that_is_behind_without_being_told_of_shards(new_market):
    market = new_market(settings={"shards": {"matching": 2, "contracts": {"BR*": 1}}})
    backup = Backup(market)
    with market.stopped():
        assert backup.check() == (0, [])
        backup.restore("matching_1")
        assert backup.check() == (1, ["matching-1:"])
        backup.restore("*")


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

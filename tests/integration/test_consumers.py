"""Events take effect once, in order, and after their causes."""

import asyncio
import os
import signal
from contextlib import ExitStack
from datetime import datetime

import grpc
import nats
from grpc_health.v1.health_pb2 import HealthCheckRequest, HealthCheckResponse
from grpc_health.v1.health_pb2_grpc import HealthStub
from nats.js import JetStreamContext

from cornex.api.common.v1.common_pb2 import EventBatch
from cornex.api.matching.v1.events_pb2 import ChecksClosed, TradeMade
from cornex.catalogue import DESCRIPTORS
from cornex.feed import stream_name, subject
from cornex_cli.launcher.background import run_in_background
from cornex_core.refusal import unavailable
from cornex_runtime.events import consumers, relay
from cornex_runtime.events.seals import SEAL_HEADER, Seals
from tests.market import BRENT, eventually, refused
from tests.outages import cut_off


def health(market, service=""):
    with grpc.insecure_channel(market.exchange.address) as channel:
        request = HealthCheckRequest(service=service and DESCRIPTORS[service].full_name)
        return HealthStub(channel).Check(request).status == HealthCheckResponse.SERVING


def test_events_arrive_through_nats_and_a_repeat_or_rubbish_there_changes_nothing(market, monkeypatch):
    a, b = market.trader("A"), market.trader("B")

    def charges():
        return market.sql("clearing", "SELECT count(*) FROM ledger_entries WHERE reference LIKE 'charge%'")[0][0]

    async def publish_everything_again():
        connection = await market.services_nats()
        jetstream, name = connection.jetstream(), stream_name("matching")
        # Or NATS itself would drop the repeats.
        await jetstream.update_stream((await jetstream.stream_info(name)).config, duplicate_window=0.1)
        await asyncio.sleep(0.3)
        seals, term = Seals("matching", market.exchange.settings), market.runtime("matching").log.term
        for (batch,) in reversed(market.sql("matching", "SELECT batch FROM event_log")):
            await jetstream.publish(subject("matching", 0), batch, headers={SEAL_HEADER: seals.seal(term, batch)})
        await jetstream.publish(subject("matching", 0), b"\xff rubbish")
        await connection.close()

    async def out_of_reach(*_):
        raise unavailable("NOT_READY")

    with monkeypatch.context() as patch:
        for runtime in market.exchange.host.runtimes.values():
            for source in DESCRIPTORS:
                patch.setitem(runtime.peers.neighbours, (source, "ReadEvents"), out_of_reach)
        for expected in (4, 8):
            a.buy(100, 1)
            b.sell(100, 1)
            eventually(lambda expected=expected: charges() == expected)
            run_in_background(publish_everything_again())
    assert a.clearing.get_account().positions[0].quantity == 2


def test_trading_and_clearing_go_on_while_nats_hangs(market):
    a, b = market.trader("A"), market.trader("B")
    server = market.exchange._children[0].process.pid
    os.kill(server, signal.SIGSTOP)
    try:
        a.buy(100, 1)
        b.sell(100, 1)
        eventually(lambda: market.sql("fees", "SELECT count(*) FROM charges") == [(4,)])
        market.at("14:05")
        assert a.buy(100, 1).order.open == 1
    finally:
        os.kill(server, signal.SIGCONT)


def test_a_service_that_was_away_applies_events_after_their_causes(market, monkeypatch):
    """On its return, fees has two days of trades waiting, and the evening price between them from another service."""
    a, b = market.trader("A"), market.trader("B")

    def move_matching_to(when):
        run_in_background(market.runtime("matching").writer.run(lambda tx: tx.move_clock(datetime.fromisoformat(when))))
        eventually(lambda: a.matching.get_book(contract=BRENT).open)

    with ExitStack() as outage:
        for source in market.runtime("fees").consumers.sources:
            outage.enter_context(cut_off(monkeypatch, "fees", source))
        for when in ("2027-03-01T11:00+03:00", "2027-03-02T11:00+03:00"):
            move_matching_to(when)
            a.buy(110, 1)
            b.sell(110, 1)
        assert market.sql("fees", "SELECT count(*) FROM charges") == [(0,)]
        with market.stopped():
            outage.close()
    assert [charge.base for charge in a.fees.list_charges()] == [100_000, 100_000, 110_000, 110_000]


def test_an_event_that_cannot_be_applied_stops_its_consumer_loudly_and_is_not_skipped(market):
    a, b = market.trader("A"), market.trader("B")
    market.runtime("settlement").service.on(TradeMade, lambda *_: 1 / 0)
    a.buy(105, 1)
    b.sell(105, 1)
    eventually(lambda: not health(market, "settlement"))
    assert (health(market), health(market, "matching")) == (False, True)
    (fault,) = [fault for service in market.operator.registry.get_status().services for fault in service.faults]
    assert "the consumer of matching has stopped" in fault

    market.restart()
    market.at("14:00")
    assert a.settlement.get_price(contract=BRENT).price == 105


def test_the_books_stay_closed_until_clearing_has_the_prices(sqlite_market):
    a = sqlite_market.trader("A")
    sqlite_market.runtime("clearing").service.handlers["cornex.api.settlement.v1.PricesFixed"].append(lambda *_: 1 / 0)
    later = datetime.fromisoformat("2027-03-01T14:06+03:00")
    run_in_background(sqlite_market.runtime("matching").writer.run(lambda tx: tx.move_clock(later)))
    with refused("NOT_OPEN", "2027-03-01 intraday clearing"):
        a.buy(100, 1)
    sqlite_market.restart()
    sqlite_market.settle()
    assert a.buy(100, 1).order.open == 1


def test_a_service_that_cannot_follow_the_registry_takes_no_users_until_it_can(sqlite_market, monkeypatch):
    monkeypatch.setattr("cornex_runtime.events.consumers.STOPPED_RETRY_SECONDS", 0.1)
    a = sqlite_market.trader("A", retry_seconds=0)
    handlers = sqlite_market.runtime("matching").service.handlers["cornex.api.registry.v1.MemberChanged"]
    handlers.append(lambda *_: 1 / 0)
    sqlite_market.operator.registry.suspend_member(member="A", reason="Test")
    with refused("CONSUMER_STOPPED"):
        a.buy(99, 1)
    handlers.pop()
    with refused("MEMBER_SUSPENDED"):
        sqlite_market.client("a").buy(99, 1)


def test_a_write_to_a_nats_connection_that_has_just_been_reset_ends_no_service(quick_market, monkeypatch):
    a, failed = quick_market.trader("A"), set()

    def reset(name):
        async def fail(*_, **__):
            failed.add(name)
            raise RuntimeError("unable to perform operation; the handler is closed")  # As uvloop does.

        return fail

    with monkeypatch.context() as patch:
        patch.setattr(JetStreamContext, "publish", reset("relay"))
        patch.setattr(JetStreamContext.PullSubscription, "fetch", reset("feed"))
        a.buy(99, 1)
        eventually(lambda: failed == {"relay", "feed"})
        quick_market.settle()
    assert not quick_market.exchange.host.failed.done()


def test_a_resting_consumer_catches_up_as_soon_as_anyone_waits_for_it(new_market, monkeypatch):
    monkeypatch.setattr(consumers, "REST_SECONDS", 800)
    monkeypatch.setattr(consumers, "LONGEST_REST_SECONDS", 800)
    market = new_market()
    a, b = market.trader("A"), market.trader("B")
    for trades in (1, 2, 3):
        a.buy(100, 1)
        b.sell(100, 1)
        assert a.clearing.get_account().positions[0].quantity == trades
    market.assert_verifies()


def test_a_quick_run_of_commits_reaches_nats_whole_and_in_order(sqlite_market, monkeypatch):
    monkeypatch.setattr(relay, "GATHER_SECONDS", 0.2)
    writer = sqlite_market.runtime("matching").writer

    def emit(tx):
        tx.emit(ChecksClosed())
        return tx.sequence

    async def commit_and_listen():
        connection = await nats.connect(sqlite_market.exchange.credentials.nats_url)
        messages, heard = await connection.subscribe(subject("matching", 0)), []
        await connection.flush()
        emitted = [await writer.run(emit) for _ in range(4 * relay.QUICK_COMMITS)]
        while emitted[-1] not in heard:
            heard.append(EventBatch.FromString((await messages.next_msg(30)).data).last_sequence)
        await connection.close()
        return emitted, heard

    emitted, heard = run_in_background(commit_and_listen())
    assert heard[-len(emitted) :] == emitted

"""The runtime's promises, on a running exchange, with commands put straight on a service's writer."""

import asyncio
import os
import signal
import threading
from datetime import UTC, datetime, timedelta
from decimal import Decimal

import grpc
import nats
import psycopg
import pytest
from grpc_health.v1.health_pb2 import HealthCheckRequest, HealthCheckResponse
from grpc_health.v1.health_pb2_grpc import HealthStub
from grpc_reflection.v1alpha.proto_reflection_descriptor_database import ProtoReflectionDescriptorDatabase
from sqlalchemy import make_url

from cornex.api.clearing.v1.clearing_pb2 import CheckOrdersRequest, OrderCheck
from cornex.api.common.v1.common_pb2 import SIDE_BUY, EventBatch
from cornex.api.matching.v1.events_pb2 import TradeMade
from cornex.catalogue import DESCRIPTORS
from cornex.feed import subject
from cornex_cli.launcher.background import run_in_background
from cornex_core.refusal import against_rules, unavailable
from cornex_runtime import store
from cornex_runtime.consumers import Consumers
from cornex_runtime.runtime import Runtime
from tests.market import BRENT, eventually, place, refused


def count(name):
    return lambda tx: tx.next_number(name)


async def queue_behind_a_busy_writer(writer, commands, meanwhile=lambda tasks: None):
    busy, release = threading.Event(), threading.Event()
    blocker = asyncio.create_task(writer.run(lambda _: (busy.set(), release.wait(30))))
    await asyncio.to_thread(busy.wait)
    tasks = [asyncio.create_task(writer.run(command)) for command in commands]
    await asyncio.sleep(0)
    meanwhile(tasks)
    release.set()
    await blocker
    outcomes = await asyncio.gather(*tasks, return_exceptions=True)
    return [getattr(outcome, "reason", outcome) for outcome in outcomes]


def counters(market, service):
    return dict(market.sql(service, "SELECT name, value FROM counters WHERE name LIKE 'test%'"))


def health(market, service=""):
    with grpc.insecure_channel(market.exchange.address) as channel:
        request = HealthCheckRequest(service=service and DESCRIPTORS[service].full_name)
        return HealthStub(channel).Check(request).status == HealthCheckResponse.SERVING


def test_waiting_commands_share_one_commit_and_a_cancelled_caller_does_not_split_it(market):
    def count_and_look(tx):
        return tx.next_number("test"), counters(market, "fees")

    writer = market.runtime("fees").writer
    outcomes = run_in_background(
        queue_behind_a_busy_writer(writer, [count_and_look] * 3, lambda tasks: tasks[1].cancel())
    )
    assert (outcomes[0], outcomes[2]) == ((1, {}), (3, {}))
    assert counters(market, "fees") == {"test": 3}


def test_a_command_that_fails_midway_leaves_nothing_and_the_others_in_its_commit_stand(market):
    def crash(tx):
        tx.next_number("test crash")
        raise RuntimeError("a bug")

    def refuse_late(tx):
        tx.next_number("test refusal")
        raise against_rules("LATE", "Refused after a write.")

    def break_a_constraint(tx):
        tx.add(store.counters, name="test constraint", value=None)

    commands = [count("test"), crash, refuse_late, break_a_constraint, count("test")]
    outcomes = run_in_background(queue_behind_a_busy_writer(market.runtime("fees").writer, commands))
    assert outcomes == [1, "INTERNAL", "LATE", "INTERNAL", 2]
    assert counters(market, "fees") == {"test": 2}


def test_after_a_failed_commit_the_book_is_reloaded_and_its_reservation_released(market, monkeypatch):
    a, b = market.trader("A"), market.trader("B", 10_000)
    a.sell(100, 5)

    def fail(*_):
        raise RuntimeError("the receipt cannot be kept")

    with monkeypatch.context() as patch:
        patch.setattr(market.runtime("matching").receipts, "keep", fail)
        with refused("INTERNAL"):
            b.buy(100, 1, request_id="x")
    assert market.book() == [[], [("100.00", 5)]]
    assert b.buy(100, 1, request_id="x").fills[0].trade_id == 1


def test_a_reservation_is_durable_and_ends_when_matching_restarts_without_using_it(market):
    a = market.trader("A", 10_000)
    order = OrderCheck(account="A", contract=BRENT, side=SIDE_BUY, price_ticks=10_000, quantity=1)
    request = CheckOrdersRequest(check_id=market.runtime("matching").epoch * 2**40 + 1000, orders=[order])
    run_in_background(market.runtime("clearing").service.rpcs.check_orders(None, request))
    with pytest.raises(Exception, match="failed on this request"):
        run_in_background(market.runtime("clearing").writer.run(lambda _: 1 / 0))  # Memory is loaded again.
    assert a.clearing.get_account().single_limit == 0
    market.restart()
    assert a.clearing.get_account().single_limit == 10_000


def test_a_batch_cut_short_between_two_rounds_goes_on_from_there_when_it_is_sent_again(market, monkeypatch):
    a = market.trader("A", 50_000, retry_seconds=0)
    commands = place("buy", 99, 5), place("buy", 99, 1), place("sell", 101, 1)
    receipts = market.runtime("matching").receipts
    keep = receipts.keep

    def keep_only_the_first_round(tx, key, result):
        if len(result.outcomes) > 1:
            raise RuntimeError("down")
        keep(tx, key, result)

    monkeypatch.setattr(receipts, "keep", keep_only_the_first_round)
    with refused("INTERNAL"):
        a.batch(*commands, request_id="x")
    market.restart()
    outcomes = market.client("a").batch(*commands, request_id="x").outcomes
    assert [each.refusal.reason if each.refusal else each.result.order.order_id for each in outcomes] == [
        1,
        "SINGLE_LIMIT",
        2,
    ]


def test_a_full_queue_refuses_at_once(new_market):
    writer = new_market(settings={"limits": {"queue_size": 20}}).runtime("registry").writer
    outcomes = run_in_background(queue_behind_a_busy_writer(writer, [count("test")] * 21))
    assert outcomes == [*range(1, 21), "QUEUE_FULL"]


def test_events_arrive_through_nats_and_a_repeat_or_rubbish_there_changes_nothing(market, monkeypatch):
    a, b = market.trader("A"), market.trader("B")

    def charges():
        return market.sql("clearing", "SELECT count(*) FROM ledger_entries WHERE reference LIKE 'charge%'")[0][0]

    async def publish_everything_again():
        connection = await nats.connect(market.exchange.credentials.nats_url)
        for (batch,) in [*reversed(market.sql("matching", "SELECT batch FROM event_log")), (b"\xff rubbish",)]:
            await connection.jetstream().publish(subject("matching", 0), batch)
        await connection.close()

    async def out_of_reach(*_):
        raise unavailable("TEST", "ReadEvents is out of reach.")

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
    handle = Consumers._apply

    async def not_in_fees(self, source, batches):
        await (asyncio.sleep(0.05) if self._name == "fees" else handle(self, source, batches))

    def move_matching_to(when):
        run_in_background(market.runtime("matching").writer.run(lambda tx: tx.move_clock(datetime.fromisoformat(when))))
        eventually(lambda: a.matching.get_book(contract=BRENT).open)

    with monkeypatch.context() as patch:
        patch.setattr(Consumers, "_apply", not_in_fees)
        for when in ("2027-03-01T11:00+03:00", "2027-03-02T11:00+03:00"):
            move_matching_to(when)
            a.buy(110, 1)
            b.sell(110, 1)
        assert market.sql("fees", "SELECT count(*) FROM charges") == [(0,)]
        with market.stopped():
            patch.undo()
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


def test_a_second_writer_on_a_database_fences_the_first(new_market, database_url):
    market = new_market(database_url=database_url)

    async def take_over():
        second = Runtime("fees", market.exchange.settings)
        await second.open(print)
        await second.close()

    run_in_background(take_over())
    with refused("NOT_READY"):
        operator = market.client("operator", market.exchange.credentials.password_of("operator"), retry_seconds=0)
        operator.fees.set_tariff(exchange_rate=Decimal("0.01"))
    assert "taken over" in eventually(
        lambda: market.exchange.host.failed.done() and market.exchange.host.failed.result()
    )
    assert len(market.sql("fees", "SELECT * FROM tariffs")) == 1


def test_services_recover_when_postgres_drops_every_connection(new_market, postgres, postgres_url):
    market = new_market(database_url=postgres_url)
    a, b = market.trader("A"), market.trader("B")
    a.sell(100, 5)
    with psycopg.connect(postgres.get_uri(), autocommit=True) as connection:
        connection.execute("SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname LIKE 'test%'")
    assert b.buy(100, 2).order.filled == 2
    eventually(lambda: market.operator.registry.get_status().settled)
    assert market.book() == [[], [("100.00", 3)]]
    market.assert_verifies()


def test_on_the_real_clock_timers_fire_by_themselves_and_missed_ones_fire_in_order_after_a_restart(new_market):
    market = new_market(clock="real")
    with refused("CLOCK_IS_REAL"):
        market.at("12:00")
    fired, fees = [], market.runtime("fees")
    fees.service.timers["test"] = lambda tx, key: fired.append((key, tx.now))
    soon = datetime.now(UTC) + timedelta(seconds=0.3)
    run_in_background(fees.writer.run(lambda tx: tx.timers.set("test", "soon", soon)))
    assert eventually(lambda: fired)[0][0] == "soon"
    assert fired[0][1] >= soon

    three_weeks = 21 * 86_400 * 10**6
    with market.stopped():
        market.sql("matching", f"UPDATE writer_state SET now = now - {three_weeks}")
        market.sql("matching", f"UPDATE timers SET due_at = due_at - {three_weeks}")
    batches = [EventBatch.FromString(row.batch) for row in market.sql("matching", "SELECT * FROM event_log ORDER BY 1")]
    ends = [b.time.seconds for b in batches for group in b.groups if group.type.endswith("PeriodEnded")]
    assert len(ends) > 4
    assert ends == sorted(ends)
    eventually(lambda: market.operator.registry.get_status().settled)


def test_data_made_on_one_clock_does_not_open_on_the_other(sqlite_market):
    settings = sqlite_market.exchange.settings.model_copy(update={"clock": "real"})

    async def open_fees():
        runtime = Runtime("fees", settings)
        try:
            await runtime.open(print)
        finally:
            await runtime.close()

    with pytest.raises(ValueError, match="made on the simulated clock"):
        run_in_background(open_fees())
    sqlite_market.without_fees()


def test_reflection_describes_every_service(sqlite_market):
    with grpc.insecure_channel(sqlite_market.exchange.address) as channel:
        database = ProtoReflectionDescriptorDatabase(channel)
        assert {service.full_name for service in DESCRIPTORS.values()} < set(database.get_services())
        assert database.FindFileContainingSymbol(DESCRIPTORS["fees"].full_name).name.endswith("fees.proto")


def test_a_read_only_postgres_is_waited_out_and_stops_no_consumer(new_market, postgres, postgres_url):
    market = new_market(database_url=postgres_url)
    a = market.trader("A")
    name = make_url(market.exchange.settings.database_url_of("matching")).database

    def set_read_only(value):
        with psycopg.connect(postgres.get_uri(), autocommit=True) as connection:
            connection.execute(f"ALTER DATABASE {name} SET default_transaction_read_only = {value}")
            connection.execute("SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = %s", [name])

    set_read_only(True)
    market.operator.registry.suspend_member(member="A", reason="Test")
    market.operator.registry.suspend_member(member="A", reason="Test again")
    assert market.runtime("matching").consumers.stopped == {}
    set_read_only(False)
    eventually(lambda: market.operator.registry.get_status().settled)
    with refused("MEMBER_SUSPENDED"):
        a.buy(99, 1)


def test_a_service_that_cannot_follow_the_registry_takes_no_users_until_it_can(sqlite_market, monkeypatch):
    monkeypatch.setattr("cornex_runtime.consumers.STOPPED_RETRY_SECONDS", 0.1)
    a = sqlite_market.trader("A", retry_seconds=0)
    handlers = sqlite_market.runtime("matching").service.handlers["cornex.api.registry.v1.MemberChanged"]
    handlers.append(lambda *_: 1 / 0)
    sqlite_market.operator.registry.suspend_member(member="A", reason="Test")
    with refused("CONSUMER_STOPPED"):
        a.buy(99, 1)
    handlers.pop()
    with refused("MEMBER_SUSPENDED"):
        sqlite_market.client("a").buy(99, 1)

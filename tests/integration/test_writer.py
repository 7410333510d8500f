"""The writer's promises, with commands put straight on a running service's queue."""

import asyncio
import threading
from decimal import Decimal

import psycopg
from sqlalchemy import make_url

from cornex_cli.launcher.background import run_in_background
from cornex_core.refusal import against_rules
from cornex_runtime.runtime import Runtime
from cornex_runtime.storage import store
from tests.market import eventually, refused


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
        raise against_rules("CLOCK_IS_REAL")

    def break_a_constraint(tx):
        tx.add(store.counters, name="test constraint", value=None)

    commands = [count("test"), crash, refuse_late, break_a_constraint, count("test")]
    outcomes = run_in_background(queue_behind_a_busy_writer(market.runtime("fees").writer, commands))
    assert outcomes == [1, "INTERNAL", "CLOCK_IS_REAL", "INTERNAL", 2]
    assert counters(market, "fees") == {"test": 2}


def test_a_full_queue_refuses_at_once(new_market):
    writer = new_market(settings={"limits": {"queue_size": 20}}).runtime("registry").writer
    outcomes = run_in_background(queue_behind_a_busy_writer(writer, [count("test")] * 21))
    assert outcomes == [*range(1, 21), "QUEUE_FULL"]


def test_a_second_writer_on_a_database_fences_the_first(new_market, database_url):
    market = new_market(database_url=database_url)

    async def take_over():
        second = Runtime("fees", market.exchange.settings)
        await second.open(print)
        await second.close()

    run_in_background(take_over())
    with refused("NOT_READY"):
        operator = market.client("operator", market.exchange.credentials.password_of("operator"), retry_seconds=0)
        operator.fees.set_tariff(exchange_rate=Decimal("0.01"), confirmed=True)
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
    # Every service stores a member. One with nothing to write would find its connection dead only later, in verify.
    market.operator.registry.create_member(code="C", name="Test firm C")
    eventually(lambda: market.operator.registry.get_status().settled)
    assert market.book() == [[], [("100.00", 3)]]
    market.assert_verifies()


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


def test_a_look_runs_at_once_unless_it_needs_the_database_or_the_writer_is_busy(quick_market):
    writer = quick_market.runtime("registry").writer

    def where(_):
        return threading.current_thread().name.startswith("registry-writer")

    async def look():
        await asyncio.to_thread(eventually, lambda: writer._idle)
        idle = await writer.look(where)
        with_query = await writer.look(lambda tx: tx.rows(store.counters.select()) is not None and where(tx))
        writing = asyncio.create_task(writer.run(count("test")))
        await asyncio.sleep(0)
        busy = await writer.look(where)
        await writing
        return idle, with_query, busy

    assert run_in_background(look()) == (False, True, True)

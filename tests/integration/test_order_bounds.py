"""One member's commands have a bounded cost, and leave the others their turns."""

import asyncio
import gc
from decimal import Decimal
from queue import SimpleQueue

import grpc
import pytest

from cornex import models
from cornex.api.matching.v1.matching_pb2 import CancelOrdersRequest, CancelOrdersResponse, OrderBatch
from cornex.api.matching.v1.matching_pb2_grpc import MatchingServiceStub
from cornex_cli.launcher.background import run_in_background
from cornex_core.refusal import invalid
from cornex_matching.books import recorder
from cornex_matching.domain.books import engine
from cornex_matching.order_entry import carrying_out, mass_cancel, queue, slow_check
from cornex_matching.order_entry.backlog import Load
from cornex_matching.order_entry.senders import Submission
from cornex_runtime.commit.command import Command
from cornex_runtime.identity.caller import Caller
from cornex_runtime.peers.peers import out_of_reach
from cornex_runtime.server.writes import carry_out
from tests.integration.test_batches import WatchedChecks, reasons
from tests.market import BRENT, PASSWORD, eventually, place, refused


def test_a_quiet_members_order_shares_the_next_short_round_with_anothers_long_batch(sqlite_market, monkeypatch):
    a, b = sqlite_market.trader("A", 10**8), sqlite_market.trader("B")
    checks = WatchedChecks(sqlite_market, monkeypatch)

    async def send():
        calls = []
        for waiting, (trader, quantities) in enumerate([(a, [3]), (a, [1] * 1000), (a, [1] * 1000), (b, [2])]):
            commands = [place("buy", 99, quantity) for quantity in quantities]
            calls.append(asyncio.create_task(asyncio.to_thread(trader.batch, *commands)))
            await checks.until(1, waiting)
        await checks.let_all_through()
        return await asyncio.gather(*calls)

    assert {reason for result in run_in_background(send()) for reason in reasons(result)} == {None}
    assert (checks.seen[1][-1], len(checks.seen[1]) < queue.SHARED_ROUND_COST) == (2, True)
    assert sqlite_market.book() == [[("99.00", 2005)], []]


def test_a_batch_is_cut_into_rounds_by_the_trades_that_it_makes(quick_market, monkeypatch):
    a, b = quick_market.trader("A"), quick_market.trader("B")
    a.batch(*[place("sell", 100, 1)] * 120)
    monkeypatch.setattr(queue, "SHARED_ROUND_COST", 40)
    monkeypatch.setattr(queue, "LONE_ROUND_COST", 40)
    checks = WatchedChecks(quick_market, monkeypatch)
    run_in_background(checks.let_all_through())
    outcomes = b.batch(*[place("buy", 100, 30)] * 4).outcomes
    assert [len(each.result.fills) for each in outcomes] == [30] * 4
    assert [len(each) for each in checks.seen] == [4, 3, 2, 1]


def test_an_order_that_would_make_too_many_trades_is_refused_and_can_be_sent_in_parts(quick_market, monkeypatch):
    monkeypatch.setattr(engine, "MAX_TRADES_PER_ORDER", 3)
    a, b = quick_market.trader("A"), quick_market.trader("B")
    a.batch(*[place("sell", 100, 2)] * 4)
    with refused("TOO_MANY_TRADES", "at most 3 resting orders, which now offer 6"):
        b.buy(100, 7)
    assert [len(b.buy(100, quantity).fills) for quantity in (6, 1)] == [3, 1]


def test_a_batch_whose_answer_is_full_still_cancels(quick_market, monkeypatch):
    monkeypatch.setattr(carrying_out, "MAX_ANSWER_BYTES", 300)
    a, b = quick_market.trader("A"), quick_market.trader("B")
    for _ in range(6):
        a.batch(*[place("sell", 100, 1)] * 3)
    resting = b.buy(90, 1).order.order_id
    result = b.batch(place("buy", 100, 17), place("buy", 100, 1), models.OrderCommand(cancel=resting))
    assert reasons(result) == [None, "ANSWER_TOO_LONG", None]
    assert quick_market.book() == [[], [("100.00", 1)]]


def test_a_mass_cancel_goes_in_parts_and_leaves_later_orders_alone(quick_market, monkeypatch):
    monkeypatch.setattr(mass_cancel, "ORDERS_PER_COMMIT", 2)
    a = quick_market.trader("A")
    a.batch(*[place("buy", 99 - number, 1) for number in range(5)], place("sell", 105, 1))
    writer, parts = quick_market.runtime("matching").writer, []
    run = writer.run

    async def order_after_each_part(command, **options):
        outcome = await run(command, **options)
        if getattr(command, "__name__", "") == "apply_once":
            parts.append(await asyncio.to_thread(a.buy, 90, 1))
        return outcome

    monkeypatch.setattr(writer, "run", order_after_each_part)
    assert a.matching.cancel_orders(side="buy").order_ids == (1, 2, 3, 4, 5)
    assert (len(parts), quick_market.book()) == (3, [[("90.00", 3)], [("105.00", 1)]])


def test_a_mass_cancel_that_is_cut_short_goes_on_when_it_is_sent_again_and_then_never(market, monkeypatch):
    monkeypatch.setattr(mass_cancel, "ORDERS_PER_COMMIT", 2)
    a = market.trader("A", retry_seconds=0)
    a.batch(*[place("buy", 99, 1)] * 5)
    receipts = market.runtime("matching").receipts
    keep = receipts.keep

    def keep_only_the_first_part(tx, key, receipt, *more):
        if receipt.stored:
            raise RuntimeError("down")
        keep(tx, key, receipt, *more)

    monkeypatch.setattr(receipts, "keep", keep_only_the_first_part)
    with refused("INTERNAL"):
        a.matching.cancel_orders(request_id="x")
    assert market.book() == [[("99.00", 3)], []]
    market.restart()
    for _ in range(2):
        assert market.client("a").matching.cancel_orders(request_id="x").order_ids == (1, 2, 3, 4, 5)
        market.client("a").buy(98, 1)
    assert market.book() == [[("98.00", 2)], []]


def test_an_idle_stream_holds_nothing_of_its_answered_batches(sqlite_market):
    token = sqlite_market.trader("A").registry.sign_in(login="a", password=PASSWORD).token
    backlog, batches = sqlite_market.runtime("matching").service.queues["orders"].__self__.backlog, SimpleQueue()
    with grpc.insecure_channel(sqlite_market.exchange.address) as channel:
        metadata = [("authorization", f"Bearer {token}")]
        answers = MatchingServiceStub(channel).SubmitBatches(iter(batches.get, None), metadata=metadata)
        for number, size in enumerate((1001, 1000)):
            batches.put(OrderBatch(request_id=f"idle#{number + 1}", commands=[{}] * size))
        first, second = next(answers), next(answers)
        assert (first.request_id, first.refusal.reason, len(second.outcomes)) == ("idle#1", "BAD_BATCH_SIZE", 1000)
        eventually(lambda: backlog.total.size_bytes == 0)
        sqlite_market.client("a").buy(99, 1)  # The writer's thread keeps its last command.
        held = [each for each in gc.get_objects() if type(each) is Submission]
        assert [each for each in held if each.key and each.key.client == "idle#"] == []
        batches.put(None)


def test_a_stream_that_ends_early_gives_its_room_back(sqlite_market, monkeypatch):
    token = sqlite_market.trader("A").registry.sign_in(login="a", password=PASSWORD).token
    checks = WatchedChecks(sqlite_market, monkeypatch)
    order = {"place": {"contract": BRENT, "side": "SIDE_BUY", "price": "99", "quantity": 1}}
    batches = [OrderBatch(request_id=f"c#{number}", commands=[order] * (number % 2)) for number in range(1, 9)]
    with grpc.insecure_channel(sqlite_market.exchange.address) as channel:
        metadata = [("authorization", f"Bearer {token}")]
        answers = MatchingServiceStub(channel).SubmitBatches(iter(batches), metadata=metadata)
        eventually(lambda: checks.queue.waiting_submissions() == 4)
        answers.cancel()
    run_in_background(checks.let_all_through())
    eventually(lambda: checks.queue.backlog.total == Load())


@pytest.mark.parametrize(("works", "reason"), [(True, "QUEUE_FULL"), (False, "CLEARING_UNAVAILABLE")])
def test_a_check_that_a_working_clearing_leaves_unanswered_is_overload(quick_market, monkeypatch, works, reason):
    a, peers = quick_market.trader("A", retry_seconds=0), quick_market.runtime("matching").peers
    resting, asked = a.buy(99, 1).order.order_id, asyncio.Semaphore(0)
    quick_market.settle()
    sync = peers.neighbours["clearing", "Sync"]

    async def tell_status(request):
        status = await sync(request)
        asked.release()
        return status

    async def never_answer(*_):
        await asked.acquire()
        if works:
            await asyncio.to_thread(quick_market.operator.clearing.deposit, account="A", amount=Decimal(1))
        raise out_of_reach("clearing")

    with monkeypatch.context() as patch:
        patch.setattr(slow_check, "SLOW_SECONDS", 0)
        patch.setitem(peers.neighbours, ("clearing", "Sync"), tell_status)
        patch.setattr(peers, "call_again", never_answer)
        assert reasons(a.batch(place("buy", 99, 1), models.OrderCommand(cancel=resting))) == [reason, None]
    assert list(a.matching.list_halts()) == []


def test_a_member_whose_orders_clearing_refuses_gets_fewer_into_its_next_check(quick_market, monkeypatch):
    monkeypatch.setattr(queue, "LONE_ROUND_COST", 105)
    a, checks = quick_market.trader("A", 0), WatchedChecks(quick_market, monkeypatch)
    run_in_background(checks.let_all_through())
    assert set(reasons(a.batch(*[place("buy", 99, 1)] * 150))) == {"SINGLE_LIMIT"}
    assert (len(checks.seen[0]), len(checks.seen[1]) < 40) == (100, True)


def test_a_mass_cancel_runs_to_its_end_though_its_caller_has_gone(quick_market, monkeypatch):
    monkeypatch.setattr(mass_cancel, "ORDERS_PER_COMMIT", 1)
    quick_market.trader("A").batch(*[place("buy", 99, 1)] * 3)
    runtime, caller = quick_market.runtime("matching"), Caller("a", member="A")
    command = Command("CancelOrders", caller, CancelOrdersRequest(request_id="x"))

    async def call_and_leave():
        write = runtime.service.writes[CancelOrdersRequest]
        call = asyncio.create_task(carry_out(runtime, write, command, CancelOrdersResponse))
        await asyncio.sleep(0)
        call.cancel()

    run_in_background(call_and_leave())
    eventually(lambda: quick_market.book() == [[], []])


def test_a_refusal_that_nobody_waits_for_is_not_reported_as_a_failure(quick_market, caplog):
    quick_market.trader("A")
    runtime, request = quick_market.runtime("matching"), CancelOrdersRequest(request_id="x", account="NONE")
    command = Command("CancelOrders", Caller("a", member="A"), request)

    async def call_and_leave():
        write = runtime.service.writes[CancelOrdersRequest]
        call = asyncio.create_task(carry_out(runtime, write, command, CancelOrdersResponse))
        await asyncio.sleep(0)
        call.cancel()

    run_in_background(call_and_leave())
    eventually(lambda: quick_market.sql("matching", "SELECT * FROM receipts WHERE client = 'x'"))
    quick_market.client("a").buy(99, 1)
    gc.collect()
    assert "never retrieved" not in caplog.text


def test_a_refusal_from_the_middle_of_a_trade_is_rolled_back_and_is_no_outcome(sqlite_market, monkeypatch):
    a, b = sqlite_market.trader("A"), sqlite_market.trader("B", retry_seconds=0)
    a.sell(100, 1)

    def refuse(*_):
        raise invalid("EMPTY_COMMAND")

    with monkeypatch.context() as patch, refused("EMPTY_COMMAND"):
        patch.setattr(recorder, "serialised_trade", refuse)
        b.buy(100, 1)
    assert len(b.buy(100, 1).fills) == 1

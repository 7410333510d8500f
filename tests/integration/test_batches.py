import asyncio
import random
import time
from decimal import Decimal
from itertools import islice

import grpc
import pytest

from cornex import models
from cornex.api.matching.v1.matching_pb2 import OrderBatch
from cornex.api.matching.v1.matching_pb2_grpc import MatchingServiceStub
from cornex_cli.launcher.background import run_in_background
from cornex_matching.order_entry.queue import LONE_ROUND_COST
from tests.market import BRENT, PASSWORD, eventually, place, refused


def reasons(result):
    return [outcome.refusal.reason if outcome.refusal else None for outcome in result.outcomes]


def random_commands(seed, count):
    """For one member with four thin accounts of different owners, so that its orders trade and hit their limits."""
    choose = random.Random(seed)
    commands = []
    for index in range(count):
        price, quantity = Decimal(choose.randint(9900, 10100)) / 100, choose.randint(1, 8)
        order_id = choose.randint(max(1, index // 3 - 15), index // 3 + 2)
        kind = choose.choice(["day", "day", "ioc", "fok", "post_only", "cancel", "replace", "replace"])
        if kind == "cancel":
            commands.append(models.OrderCommand(cancel=order_id))
        elif kind == "replace":
            commands.append(
                models.OrderCommand(replace=models.Replacement(order_id=order_id, price=price, quantity=quantity))
            )
        else:
            commands.append(
                place(choose.choice(["buy", "sell"]), price, quantity, type=kind, account=choose.choice("WXYZ"))
            )
    return commands


@pytest.mark.parametrize(("seed", "round_cost"), [(1, LONE_ROUND_COST), (2, 20)], ids=["whole", "divided"])
def test_batches_get_the_answers_that_their_commands_get_one_at_a_time(new_market, monkeypatch, seed, round_cost):
    monkeypatch.setattr("cornex_matching.order_entry.queue.LONE_ROUND_COST", round_cost)
    commands, answers = random_commands(seed, 240), []
    for size in (1, 60):
        market = new_market()
        market.without_fees()
        trader = market.trader("A", 0)
        for code in "WXYZ":
            market.operator.clearing.open_account(member="A", code=code, owner=code)
            market.operator.clearing.deposit(account=code, amount=Decimal(150_000))
        batches = [models.OrderBatch(commands=commands[at : at + size]) for at in range(0, len(commands), size)]
        results = (trader.batch(*b.commands) for b in batches) if size == 1 else trader.matching.submit_batches(batches)
        answers.append([outcome for result in results for outcome in result.outcomes])
        market.assert_verifies()
    assert answers[0] == answers[1]
    assert sum(bool(each.refusal) and each.refusal.reason == "SINGLE_LIMIT" for each in answers[0]) > 10
    assert sum(bool(each.result and each.result.fills) for each in answers[0]) > 10


def test_a_cancel_frees_the_limit_for_the_next_command_of_the_same_batch(market):
    a = market.trader("A", 50_000)
    result = a.batch(place("buy", 99, 5), place("buy", 99, 1), models.OrderCommand(cancel=1), place("buy", 99, 5))
    assert reasons(result) == [None, "SINGLE_LIMIT", None, None]
    assert result.outcomes[1].refusal.clause == "NCC 11.5"


def test_orders_in_flight_together_cannot_overspend_one_limit(market):
    market.trader("A", 100_000)

    async def flood():
        async with market.async_client("a") as client:
            orders = [
                client.matching.place_order(contract=BRENT, side="buy", price=Decimal(99), quantity=1)
                for _ in range(40)
            ]
            return await asyncio.gather(*orders, return_exceptions=True)

    outcomes = [getattr(outcome, "reason", "accepted") for outcome in run_in_background(flood())]
    assert (outcomes.count("accepted"), outcomes.count("SINGLE_LIMIT")) == (10, 30)


def test_a_bad_batch_is_refused_whole_and_the_stream_goes_on(sqlite_market):
    sqlite_market.trader("A")
    batches = [
        models.OrderBatch(commands=[place("buy", 99, 1)] * 1001),
        models.OrderBatch(commands=[]),
        models.OrderBatch(commands=[place("buy", 99, 1), models.OrderCommand()], request_id="one"),
        models.OrderBatch(commands=[place("buy", 98, 1)], request_id="one"),
    ]

    async def send():
        async with sqlite_market.async_client("a") as client:
            return [result async for result in client.matching.submit_batches(batches)]

    results = run_in_background(send())
    assert [result.refusal.reason if result.refusal else reasons(result) for result in results] == [
        "BAD_BATCH_SIZE",
        "BAD_BATCH_SIZE",
        [None, "EMPTY_COMMAND"],
        "REQUEST_ID_REUSED",
    ]
    assert sqlite_market.book() == [[("99.00", 1)], []]


def test_past_its_rate_a_login_is_refused_and_the_sdk_waits_without_losing_order(new_market):
    market = new_market(settings={"limits": {"calls_per_second": 10}})
    a = market.trader("A")
    batches = [models.OrderBatch(commands=[place("buy", 99, quantity)]) for quantity in range(1, 21)]
    orders = [result.outcomes[0].result.order for result in a.matching.submit_batches(batches)]
    assert [(order.order_id, order.quantity) for order in orders] == [(n, n) for n in range(1, 21)]
    impatient = market.client("a", retry_seconds=0)
    with refused("RATE_LIMITED", "10 calls a second"):
        for _ in range(1000):
            impatient.matching.get_book(contract=BRENT)


class WatchedChecks:
    """Notes the quantities in each pre-trade check, and holds each check until it is let through."""

    def __init__(self, market, monkeypatch):
        neighbours = market.runtime("matching").peers.neighbours
        self._check = neighbours["clearing", "CheckOrders"]
        self.queue = market.runtime("matching").service.queues["orders"].__self__
        self.seen, self.let_through = [], asyncio.Semaphore(0)
        monkeypatch.setitem(neighbours, ("clearing", "CheckOrders"), self)

    async def __call__(self, request):
        self.seen.append([order.quantity for order in request.orders])
        await self.let_through.acquire()
        return await self._check(request)

    async def let_all_through(self):
        for _ in range(100):
            self.let_through.release()

    async def until(self, checks, waiting):
        await asyncio.to_thread(eventually, lambda: (len(self.seen), len(self.queue.senders)) == (checks, waiting))


def test_an_order_that_was_set_aside_is_not_overtaken_by_a_later_one(sqlite_market, monkeypatch):
    sqlite_market.trader("A", 50_000)
    checks = WatchedChecks(sqlite_market, monkeypatch)

    async def trade():
        async with sqlite_market.async_client("a") as client:
            calls = []

            async def send(quantity, in_check, waiting):
                order = {"contract": BRENT, "side": "buy", "price": Decimal(99), "quantity": quantity, "type": "ioc"}
                calls.append(asyncio.create_task(client.matching.place_order(**order)))
                await checks.until(in_check, waiting)

            await send(1, in_check=1, waiting=0)
            await send(2, in_check=1, waiting=1)
            await send(9, in_check=1, waiting=2)
            checks.let_through.release()
            await checks.until(2, 0)
            await send(3, in_check=2, waiting=1)
            for _ in range(2):
                checks.let_through.release()
            return await asyncio.gather(*calls, return_exceptions=True)

    outcomes = run_in_background(trade())
    assert checks.seen == [[1], [2, 9], [9, 3]]
    assert [getattr(outcome, "reason", None) for outcome in outcomes] == [None, None, "SINGLE_LIMIT", None]


def test_a_sender_at_the_edge_of_its_limit_is_checked_in_small_allowances(sqlite_market, monkeypatch):
    a = sqlite_market.trader("A", 10_000)
    checks = WatchedChecks(sqlite_market, monkeypatch)
    checks.let_through = asyncio.Semaphore(1000)
    assert reasons(a.batch(*[place("buy", 99, 1, type="ioc")] * 50)) == [None] * 50
    assert [len(quantities) for quantities in checks.seen[:3]] == [50, 4, 4]


def test_one_login_cannot_fill_the_order_queue(new_market, monkeypatch):
    market = new_market(settings={"limits": {"queue_size": 40}})
    market.trader("A")
    market.trader("B")
    checks = WatchedChecks(market, monkeypatch)

    async def flood():
        order = {"contract": BRENT, "side": "buy", "price": Decimal(99), "quantity": 1}
        async with market.async_client("a", retry_seconds=0) as a, market.async_client("b", retry_seconds=0) as b:
            calls = [asyncio.create_task(a.matching.place_order(**order)) for _ in range(50)]
            for call in islice(asyncio.as_completed(calls), 40):
                with refused("QUEUE_FULL"):
                    await call
            other = asyncio.create_task(b.matching.place_order(**order))
            await asyncio.wait([other], timeout=0.3)
            for _ in calls:
                checks.let_through.release()
            await asyncio.wait(calls)
            return await other

    assert run_in_background(flood()).order.open == 1
    assert market.book() == [[("99.00", 11)], []]


@pytest.mark.parametrize(("size", "read_ahead"), [(1, 41), (1000, 9)])
def test_a_stream_is_read_ahead_only_so_far(sqlite_market, monkeypatch, size, read_ahead):
    token = sqlite_market.trader("A").registry.sign_in(login="a", password=PASSWORD).token
    checks = WatchedChecks(sqlite_market, monkeypatch)
    commands = [{"place": {"contract": BRENT, "side": "SIDE_BUY", "price": "99", "quantity": 1}}] + [{}] * (size - 1)
    batches = (OrderBatch(request_id=f"c#{number}", commands=commands) for number in range(1, 51))
    with grpc.insecure_channel(sqlite_market.exchange.address) as channel:
        answers = MatchingServiceStub(channel).SubmitBatches(batches, metadata=[("authorization", f"Bearer {token}")])
        eventually(lambda: checks.queue.waiting_submissions() >= read_ahead)
        time.sleep(0.1)
        assert checks.queue.waiting_submissions() == read_ahead
        answers.cancel()
    run_in_background(checks.let_all_through())


@pytest.mark.parametrize(("senders", "turns"), [(1, [[1, 1]]), (2, [[1, 2], [1, 2]])])
def test_a_sender_fills_a_round_only_when_it_is_alone(sqlite_market, monkeypatch, senders, turns):
    token = sqlite_market.trader("A").registry.sign_in(login="a", password=PASSWORD).token
    checks = WatchedChecks(sqlite_market, monkeypatch)
    with grpc.insecure_channel(sqlite_market.exchange.address) as channel:

        def send(quantity, count):
            order = {"contract": BRENT, "side": "SIDE_BUY", "price": "99", "quantity": quantity}
            batches = [
                OrderBatch(request_id=f"c{quantity}#{number + 1}", commands=[{"place": order}] + [{}] * 999)
                for number in range(count)
            ]
            waiting = checks.queue.waiting_submissions() + count
            metadata = [("authorization", f"Bearer {token}")]
            answers = MatchingServiceStub(channel).SubmitBatches(iter(batches), metadata=metadata)
            eventually(lambda: checks.queue.waiting_submissions() == waiting)
            return answers

        streams = [send(9, 1), *(send(sender + 1, 2) for sender in range(senders))]
        run_in_background(checks.let_all_through())
        assert [len(list(answers)) for answers in streams] == [1] + [2] * senders
    assert checks.seen == [[9], *turns]

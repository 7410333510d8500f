from contextlib import closing
from decimal import Decimal
from itertools import islice

import grpc
import pytest

from cornex import models
from cornex.api.matching.v1.matching_pb2 import WatchExecutionsRequest, WatchMarketRequest
from cornex.api.matching.v1.matching_pb2_grpc import MatchingServiceStub
from cornex.errors import from_rpc_error
from cornex_cli.launcher.background import run_in_background
from tests.market import BRENT, PASSWORD, contract_terms, eventually, place, refused


def levels(side):
    return [(str(level.price), level.quantity) for level in side]


def test_a_member_gets_its_own_executions_once_each_across_a_restart_and_can_resume(market):
    a, b = market.trader("A"), market.trader("AB")
    with closing(a.matching.watch_executions()) as stream:
        a.sell(100, 5)
        b.buy(100, 2, reference="A")
        seen = list(islice(stream, 2))
        market.restart()
        market.at("18:50")
        seen.append(next(stream))
    assert [(each.change, each.order.member, each.order.open) for each in seen] == [
        ("placed", "A", 5),
        ("filled", "A", 3),
        ("cancelled", "A", 0),
    ]
    assert (seen[1].fill.quantity, seen[2].order.cancel_reason) == (2, "day_ended")

    async def resume():
        async with market.async_client("a") as client:
            stream = client.matching.watch_executions(after_sequence=seen[0].sequence)
            return [await anext(stream), await anext(stream)]

    assert run_in_background(resume()) == seen[1:]


def test_the_market_stream_is_a_snapshot_and_then_anonymous_updates(market):
    market.operator.registry.create_contract(contract=contract_terms(code=f"{BRENT}x"))
    a, b = market.trader("A"), market.trader("B")
    a.sell(100, 5)
    a.sell(101, 5)
    with closing(a.matching.watch_market(contract=BRENT)) as stream:
        snapshot = next(stream)
        a.sell(100, 1, contract=f"{BRENT}x")
        b.buy(100, 1, contract=f"{BRENT}x")
        b.buy(100, 7)
        update = next(stream)
        market.restart()
        again = next(stream)
    assert (snapshot.snapshot, levels(snapshot.asks)) == (True, [("100.00", 5), ("101.00", 5)])
    assert (update.snapshot, levels(update.bids), levels(update.asks)) == (False, [("100.00", 2)], [("100.00", 0)])
    assert [(t.quantity, t.active_side, t.buyer, t.seller) for t in update.trades] == [(5, "buy", None, None)]
    assert (again.snapshot, [levels(again.bids), levels(again.asks)]) == (True, market.book())


def test_watchers_share_an_update_that_spans_batches_and_a_late_one_gets_none_of_it(quick_market):
    a, b = quick_market.trader("A", 10**9), quick_market.trader("B", 10**9)
    a.batch(*[place("sell", 100, 1)] * 500)
    with (
        closing(a.matching.watch_market(contract=BRENT)) as one,
        closing(b.matching.watch_market(contract=BRENT)) as two,
    ):
        assert next(one) == next(two)
        b.buy(100, 499)
        sweep = next(one)
        with closing(a.matching.watch_market(contract=BRENT)) as late:
            assert levels(next(late).asks) == [("100.00", 1)]
            b.buy(100, 1)
            assert next(two) == sweep
            assert next(one) == next(two) == (last := next(late))
    assert [[trade.trade_id for trade in each.trades] for each in (sweep, last)] == [list(range(1, 500)), [500]]
    assert {(trade.buyer, trade.seller) for trade in sweep.trades} == {(None, None)}


def test_a_slow_reader_is_cut_off_and_trading_goes_on(new_market):
    market = new_market(settings={"limits": {"slow_reader_seconds": 0.5, "streams_per_login": 1}})
    a = market.trader("A", 10**11)
    slow = market.login("slow", "viewer", "A", retry_seconds=0)
    token = slow.registry.sign_in(login="slow", password=PASSWORD).token
    with grpc.insecure_channel(market.exchange.address, [("grpc.http2.bdp_probe", 0)]) as channel:
        stream = MatchingServiceStub(channel).WatchExecutions(
            WatchExecutionsRequest(), metadata=[("authorization", f"Bearer {token}")]
        )
        stream.initial_metadata()
        with refused("TOO_MANY_STREAMS"):
            next(slow.matching.watch_market(contract=BRENT))

        batch = models.OrderBatch(commands=[place("buy", 99, 1, type="ioc", reference="x" * 64)] * 1000)
        assert sum(bool(o.result) for result in a.matching.submit_batches([batch] * 3) for o in result.outcomes) == 3000

        eventually(lambda: not market.runtime("matching").guard._open_streams["slow"])
        with pytest.raises(grpc.RpcError) as cut:
            list(stream)
    assert from_rpc_error(cut.value).reason == "SLOW_READER"


def test_a_stream_ends_when_its_login_is_disabled(sqlite_market):
    a, viewer = sqlite_market.trader("A"), sqlite_market.login("viewer", "viewer", "A")
    a.buy(99, 1)
    stream = viewer.matching.watch_executions()
    next(stream)
    sqlite_market.operator.registry.update_login(login="viewer", disabled=True)
    a.buy(99, 2)
    with refused("LOGIN_DISABLED"):
        next(stream)


def test_a_subscriber_gets_past_and_new_events_in_order_each_once(market):
    system = market.login("system", "service")
    market.trader("A", 7)
    with closing(system.subscribe("clearing")) as events:
        seen = list(islice(events, 4))
        market.operator.clearing.deposit(account="A", amount=Decimal("0.01"))
        seen.append(next(events))
    assert [(e.source, e.sequence, e.type) for e in seen] == [
        ("clearing", 1, "AccountOpened"),
        ("clearing", 2, "SettlementDayChanged"),
        ("clearing", 3, "LedgerEntryPosted"),
        ("clearing", 4, "PaymentChanged"),
        ("clearing", 5, "LedgerEntryPosted"),
    ]
    assert seen[4].body.entry.amount == Decimal("0.01")

    async def resume():
        async with market.async_client("system") as client:
            events = client.subscribe("clearing", after_sequence=3)
            try:
                return await anext(events)
            finally:
                await events.aclose()

    assert run_in_background(resume()) == seen[3]


def test_a_market_stream_that_falls_too_far_behind_is_cut_off(sqlite_market, monkeypatch):
    monkeypatch.setattr("cornex_matching.market_data.rpc.MAX_MARKET_LAG_EVENTS", 0)
    a = sqlite_market.trader("A")
    with grpc.insecure_channel(sqlite_market.exchange.address) as channel:
        token = a.registry.sign_in(login="a", password=PASSWORD).token
        stream = MatchingServiceStub(channel).WatchMarket(
            WatchMarketRequest(contract=BRENT), metadata=[("authorization", f"Bearer {token}")], timeout=60
        )
        assert next(stream).snapshot
        a.buy(99, 1)  # The end of its check follows its update, which is thus behind as soon as it is read.
        with pytest.raises(grpc.RpcError) as cut:
            next(stream)
    assert from_rpc_error(cut.value).reason == "SLOW_READER"

from datetime import time, timedelta
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cornex_clearing.domain.defaults.balancing import (
    check_other_member,
    check_same_shard,
    lots_needed,
    lots_to_trade,
    order_to_balance,
)
from cornex_clearing.domain.defaults.closing import lapse_of_sale, reason_to_end, trade_particulars
from cornex_clearing.domain.defaults.closing_hours import BookStates, book_hours, next_try, next_turn
from cornex_clearing.domain.defaults.decisions import DecisionKind
from cornex_clearing.domain.defaults.default import ClosingOrder, DefaultKind, Delivery
from cornex_core.instrument import Market
from cornex_core.side import Side
from cornex_core.trading_hours import CommodityHours, FuturesHours
from cornex_sentences import sentence
from tests.refusals import rule_refuses
from tests.unit.contracts import brent
from tests.unit.defaults.scene import CALENDAR, PRICE, ROUBLE, SCHEDULE, TONNE, account, at, decided, default, march

FUTURES, FORWARDS = FuturesHours(SCHEDULE), CommodityHours(SCHEDULE, time(10), time(16))
WAIT = timedelta(minutes=15)
BRENT = ClosingOrder("BR", Side.SELL, 3)
SALE = ClosingOrder("W", Side.SELL, 10, Delivery("A", march(4)), vat_rate=Fraction("0.1"))
PAUSED = decided(DecisionKind.NO_CONTRACTS)


@pytest.mark.parametrize(
    ("hours", "now", "due"),
    [
        (FUTURES, at("16:10"), at("16:25")),
        (FUTURES, at("18:40"), at("18:49")),
        (FUTURES, at("18:49:30"), at("19:20")),
        (FUTURES, at("19:04:30"), at("19:20")),
        (FUTURES, at("23:00"), at("23:15")),
        (FUTURES, at("23:55"), at("07:15", 2)),
        (FUTURES, at("09:55"), at("10:10")),
        (FUTURES, at("13:50"), at("13:59")),
        (FUTURES, at("14:02"), at("14:20")),
        (FUTURES, at("23:55", 12), at("07:15", 15)),
        (FORWARDS, at("07:00"), at("10:15")),
        (FORWARDS, at("13:55"), at("14:10")),
        (FORWARDS, at("15:50"), at("15:59")),
        (FORWARDS, at("16:10"), at("10:15", 2)),
    ],
)
def test_an_order_is_tried_again_within_the_hours_of_its_own_book(hours, now, due):
    assert next_try(hours, now, WAIT) == due


@settings(derandomize=True)
@given(st.sampled_from([FUTURES, FORWARDS]), st.integers(0, 8 * 86_400), st.integers(1, 600))
def test_a_try_is_always_later_and_finds_its_book_open(hours, seconds, minutes):
    now = at("00:00") + timedelta(seconds=seconds)
    due = next_try(hours, now, timedelta(minutes=minutes))
    assert due > now
    assert hours.is_open(due)


@pytest.mark.parametrize(
    ("now", "closed", "stopped", "turn"),
    [
        ("03:00", set(Market), {"HALTED"}, at("07:00")),
        ("07:00", {Market.COMMODITIES}, {"HALTED"}, at("10:00")),
        ("10:00", set(), {"HALTED"}, at("14:00")),
        ("14:00", set(), {"HALTED"}, at("14:05")),
        ("15:59", set(), {"HALTED"}, at("16:00")),
        ("16:00", {Market.COMMODITIES}, {"HALTED"}, at("18:50")),
        ("18:50", {Market.COMMODITIES}, {"HALTED", "EXPIRING"}, at("19:05")),
        ("23:50", set(Market), {"HALTED", "EXPIRING"}, at("07:00", 2)),
    ],
)
def test_which_books_a_close_out_can_count_on_through_the_day(now, closed, stopped, turn):
    hours = {Market.FUTURES: FUTURES, Market.COMMODITIES: FORWARDS}
    futures = [brent(code="F"), brent(code="HALTED"), brent(code="EXPIRING", expiry=march(1))]
    assert book_hours(hours, at(now), WAIT).states(futures, {"HALTED"}) == BookStates(closed, stopped)
    assert next_turn(hours.values(), at(now)) == turn


@pytest.mark.parametrize(
    ("kind", "planned", "circumstances", "reason"),
    [
        *((kind, [], decided(), "Nothing is left to close.") for kind in DefaultKind),
        *((kind, [BRENT], decided(), None) for kind in DefaultKind),
        (DefaultKind.DELIVERY, [BRENT], decided(insolvent=True), "No contract may be made with this member."),
        (DefaultKind.MARGIN_CALL, [BRENT], PAUSED, "No contract may be made with this member."),
        *((kind, [BRENT], decided(insolvent=True), None) for kind in DefaultKind if kind is not DefaultKind.DELIVERY),
        *((kind, [BRENT], PAUSED, None) for kind in DefaultKind if kind is not DefaultKind.MARGIN_CALL),
    ],
)
def test_insolvency_ends_only_a_buy_in_and_a_day_without_contracts_only_a_close_out(
    kind, planned, circumstances, reason
):
    why = reason_to_end(default(kind), planned, circumstances)
    assert (why and sentence(why)) == reason


@pytest.mark.parametrize(
    ("failed", "circumstances", "day", "lapses"),
    [
        (default(closing=True), decided(), 3, False),
        (default(closing=True), decided(), 4, True),
        (default(closing=True), PAUSED, 4, False),
        (default(), decided(), 4, False),
        (default(DefaultKind.MARGIN_CALL, closing=True), decided(), 4, False),
    ],
)
def test_goods_are_on_sale_for_three_settlement_days(failed, circumstances, day, lapses):
    why = lapse_of_sale(failed, circumstances, march(day), CALENDAR)
    assert (why and sentence(why)) == ("Nobody bought the goods in 3 settlement days." if lapses else None)


def test_a_trade_is_recorded_with_its_terms():
    assert (
        sentence(trade_particulars(Side.BUY, 1200, "BR", Decimal("95.00"), 7))
        == "Bought 1,200 x BR at 95.00 in trade 7"
    )
    assert sentence(trade_particulars(Side.SELL, 3, "W", Decimal(15_000))) == "Sold 3 x W at 15000"


@pytest.mark.parametrize(("asset", "order"), [("", BRENT), ("W", SALE)])
def test_a_balancing_trade_is_for_the_first_order_or_the_named_one(asset, order):
    assert order_to_balance(default(), [BRENT, SALE], asset, decided(), awaits_matching=False) is order


@pytest.mark.parametrize(
    ("kind", "planned", "circumstances", "awaits_matching", "reason", "words"),
    [
        (DefaultKind.PAYMENT, [SALE], decided(), True, "MATCHING_UNAVAILABLE", "retry shortly"),
        (DefaultKind.PAYMENT, [SALE], PAUSED, False, "NOTHING_TO_CLOSE", "no contract is forced on A today"),
        (DefaultKind.PAYMENT, [], decided(), False, "NOTHING_TO_CLOSE", "Default 1 has nothing left"),
        (DefaultKind.DELIVERY, [SALE], decided(insolvent=True), False, "NOTHING_TO_CLOSE", "nothing left"),
        (DefaultKind.PAYMENT, [SALE, BRENT], decided(), False, "BAD_ASSET", "'X'; default 1 has BR, W to close"),
    ],
)
def test_a_balancing_trade_needs_an_order_that_may_be_traded_now(
    kind, planned, circumstances, awaits_matching, reason, words
):
    with rule_refuses(words, reason=reason):
        order_to_balance(default(kind), planned, "X", circumstances, awaits_matching)


def test_the_counterparty_is_another_member_on_the_same_shard():
    check_other_member(default(), account("B"))
    check_same_shard("B", is_here=True, shard=1)
    with rule_refuses(reason="OWN_ACCOUNT", account="A2"):
        check_other_member(default(), account("A2", "client", member="A"))
    with rule_refuses(reason="OTHER_SHARD", counterparty="B", shard=1):
        check_same_shard("B", is_here=False, shard=1)


@pytest.mark.parametrize(
    ("order", "to_raise", "lots"),
    [(SALE, 165_000 * ROUBLE, 1), (SALE, 165_000 * ROUBLE + 1, 2), (SALE, 10**12, 10), (BRENT, 1, 3)],
)
def test_a_sale_to_raise_money_takes_the_fewest_lots_that_do(order, to_raise, lots):
    assert lots_needed(order, 10 * TONNE, PRICE, to_raise) == lots


@pytest.mark.parametrize("asked", [0, 4])
def test_a_balancing_trade_is_for_no_more_than_is_needed(asked):
    assert (lots_to_trade(None, 3), lots_to_trade(2, 3)) == (3, 2)
    with rule_refuses(reason="BAD_QUANTITY", lowest=1, highest=3):
        lots_to_trade(asked, 3)

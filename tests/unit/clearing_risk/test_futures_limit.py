from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cornex_clearing.domain.limit.changes import FuturesFill
from cornex_clearing.domain.limit.holding import Holding
from cornex_clearing.domain.limit.holds import reserve, reserve_if_covered
from cornex_clearing.domain.limit.orders import FuturesOrder
from cornex_clearing.domain.limit.verdicts import Verdict, judge
from cornex_core.side import Side
from tests.refusals import rule_refuses
from tests.unit.clearing_risk.portfolios import BRENT, portfolio

PRICES = st.integers(6800, 6880)


@pytest.mark.parametrize(
    ("size", "kopecks"), [(0, 0), (1, 948_777), (10, 9_487_763), (11, 10_963_637), (31, 41_113_637)]
)
def test_market_risk_steps_up_at_the_concentration_limits_and_rounds_up(size, kopecks):
    assert BRENT.value == 5_270_979
    assert BRENT.market_risk(size) == kopecks


def test_with_a_negative_limit_only_an_order_that_does_not_lower_it_passes():
    long = portfolio(0, Holding(BRENT, position=5))
    assert judge(long, FuturesOrder(BRENT, Side.SELL, 6840, 10)) is Verdict.PASSES_NOW
    for terms in (Side.SELL, 6840, 11), (Side.SELL, 6839, 1), (Side.BUY, 6800, 1):
        with rule_refuses(reason="SINGLE_LIMIT"):
            judge(long, FuturesOrder(BRENT, *terms))


def test_a_limit_of_exactly_zero_is_enough():
    order = FuturesOrder(BRENT, Side.BUY, 6840, 1)
    assert judge(replace(portfolio(), cash=948_777), order) is Verdict.COVERED
    with rule_refuses(
        r"^The order would take the Single Limit of A from 9487.76 to -0.01 roubles. Post 0.01 more, or trade less.$"
    ):
        judge(replace(portfolio(), cash=948_776), order)


@given(st.sampled_from(Side), st.integers(-40, 40), PRICES, PRICES, st.integers(1, 40), st.integers(1, 40), st.data())
def test_a_replace_never_uses_more_than_was_reserved_whatever_fills_before_it(
    side, position, old_price, new_price, old_open, new_open, data
):
    start = portfolio(0, Holding(BRENT, position))
    old, new = (
        FuturesOrder(BRENT, side, old_price, old_open),
        FuturesOrder(BRENT, side, new_price, new_open, old_price, old_open),
    )
    reserved = start.limit_with(old.reserved(), new.reserved())

    filled = data.draw(st.integers(0, old_open))
    for price, left in ((old_price, old_open - filled), (new_price, max(0, new_open - filled))):
        still_open = FuturesOrder(BRENT, side, price, left).reserved()
        assert start.limit_with(FuturesFill(BRENT, side, old_price, filled), still_open) >= reserved


@given(
    st.sampled_from(Side),
    st.lists(st.integers(0, 40), min_size=4, max_size=4),
    st.integers(-40, 40),
    PRICES,
    st.integers(0, 40),
    st.integers(-(10**7), 10**6),
)
def test_a_move_with_no_more_quantity_to_a_price_that_loses_nothing_passes_at_any_limit(
    side, quantities, position, old_price, ticks_of_gain, roubles
):
    other_buys, other_sells, kept, dropped = quantities
    held = portfolio(roubles, Holding(BRENT, position, 0, other_buys, other_sells))
    reserve(held.account, FuturesOrder(BRENT, side, old_price, 1 + kept + dropped), lambda _: None)
    move = FuturesOrder(BRENT, side, BRENT.price - side * ticks_of_gain, 1 + kept, old_price, 1 + kept + dropped)
    assert judge(held, move)
    assert (move.reserved().quantity, move.reserved().loss) == (0, 0)


@given(st.sampled_from(Side), st.integers(-40, 40), PRICES, st.integers(1, 40), st.integers(0, 10**6))
def test_the_short_way_reserves_for_exactly_the_orders_that_are_covered(side, position, price, quantity, roubles):
    held, order = portfolio(roubles, Holding(BRENT, position)), FuturesOrder(BRENT, side, price, quantity)
    before, with_order = held.limit, held.limit_with(order.reserved())
    hold = reserve_if_covered(held.account.futures, order, held.funds)
    assert held.limit == (with_order if with_order >= 0 else before)
    if hold:
        hold.release()
    assert (bool(hold), held.limit) == (with_order >= 0, before)

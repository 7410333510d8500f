from collections import Counter
from datetime import date
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cornex_clearing.domain.account import Account
from cornex_clearing.domain.late_rates import ProvisionalMargin, differences_due, paid_provisionally
from cornex_clearing.domain.limit.holding import Holding, PricedFuture
from cornex_clearing.domain.positions import FuturesPositions, Revaluation, open_interest
from cornex_core.side import Side
from tests.unit.clearing_risk.portfolios import FUTURE, ROUBLE, plain_future
from tests.unit.contracts import brent

PRICES = st.integers(6800, 6880)
DOLLAR_BRENT = brent(tick_value=Fraction("0.1"), tick_currency="USD", rate=Fraction(80))


def accounts(count):
    return [Account(f"A{number}", "M", "M") for number in range(count)]


@given(
    st.lists(st.tuples(st.permutations(range(3)), PRICES, st.integers(1, 50), st.none() | PRICES), max_size=20),
    st.sampled_from(["", "USD"]),
)
def test_variation_margin_sums_to_zero_at_every_clearing(trades, currency):
    positions, holders = FuturesPositions(), accounts(3)
    future = positions.priced(brent(tick_currency=currency))
    for (buyer, seller, _), price, quantity, settlement_price in trades:
        positions.trade(holders[buyer], future, Side.BUY, price, quantity)
        positions.trade(holders[seller], future, Side.SELL, price, quantity)
        if settlement_price:
            future = PricedFuture(future.contract.at_rate(currency and f"1.{price}"), settlement_price)
            assert sum(each.margin for each in positions.revalue(holders, {"BR": (future, Revaluation.PAY)})) == 0
        assert sum(each.futures.of(future).mark for each in holders) == 0


@pytest.mark.parametrize(
    ("revaluation", "margin", "position", "mark"),
    [
        (Revaluation.MARK, None, 3, 12_000),
        (Revaluation.PAY, 12_000 * ROUBLE, 3, 0),
        (Revaluation.EXPIRE, 12_000 * ROUBLE, 0, 0),
    ],
)
def test_an_interim_price_marks_a_clearing_pays_and_a_final_price_ends_a_position(revaluation, margin, position, mark):
    positions, (buyer, idle), dearer = FuturesPositions(), accounts(2), plain_future(price=105)
    positions.trade(buyer, FUTURE, Side.BUY, 101, 3)
    idle.futures.put(Holding(FUTURE, open_buy=2))
    (revalued,) = positions.revalue([buyer, idle], {"F": (dearer, revaluation)})
    assert (revalued.account, revalued.position, revalued.margin) == (buyer, 3, margin)
    assert buyer.futures.get("F") == Holding(dearer, position, mark * ROUBLE)
    assert idle.futures.get("F") == Holding(dearer, open_buy=2)


def test_a_new_currency_rate_values_the_prices_that_a_position_stands_at_anew():
    positions, (buyer,) = FuturesPositions(), accounts(1)
    positions.trade(buyer, positions.priced(DOLLAR_BRENT), Side.BUY, 6800, 2)
    cleared = PricedFuture(DOLLAR_BRENT.at_rate("90"), 6900)
    (revalued,) = positions.revalue([buyer], {"BR": (cleared, Revaluation.PAY)})
    assert (revalued.margin, revalued.bases) == (2 * 100 * 9 * ROUBLE, {6800: 2})
    assert positions.bases == {("A0", "BR"): {6900: 2}}


def test_a_position_moves_with_its_unpaid_margin_and_its_bases():
    positions, (source, target) = FuturesPositions(), accounts(2)
    future = positions.priced(DOLLAR_BRENT)
    positions.trade(source, future, Side.BUY, 6830, 2)
    positions.trade(target, future, Side.SELL, 6830, 1)
    assert open_interest([source, target], "BR") == 2
    assert positions.move(source, target, future) == {6830: 2}
    assert (source.futures.all(), target.futures.all()) == ({}, {"BR": Holding(future, 1, 80 * ROUBLE)})
    assert positions.bases == {("A1", "BR"): {6830: 1}}


def provisional(account, held, entered_rate=None):
    """Bought at 68.00 and cleared at 69.00, at a rate of 80."""
    paid = held * 800 * ROUBLE
    return ProvisionalMargin(
        account, DOLLAR_BRENT, date(2027, 3, 2), Fraction(69), {6800: held}, paid, Fraction(80), entered_rate
    )


def test_a_late_rate_makes_its_difference_due_to_the_account_that_has_the_client_now():
    margins = [provisional("OLD", 2, Fraction(90)), provisional("SHORT", -2, Fraction(90)), provisional("WAITING", 5)]
    due = differences_due(margins, ported_to={"OLD": "NEXT", "NEXT": "NOW"})
    assert due == Counter({"NOW": 200 * ROUBLE, "SHORT": -200 * ROUBLE})


def test_what_was_paid_at_another_days_rate_is_summed_without_its_sign():
    totals = paid_provisionally([provisional("LONG", 2), provisional("SHORT", -2)])
    assert totals == {("USD", date(2027, 3, 2)): (40_00, 3200 * ROUBLE)}

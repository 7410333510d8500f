from fractions import Fraction

import pytest
from hypothesis import given, seed
from hypothesis import strategies as st

from cornex_core.timetable import Period
from cornex_settlement.domain.prices import BestOrder, ClosingBook, Quote
from cornex_settlement.domain.register import FuturesPricesFixed, InstructionsChanged, PriceRecorded, TradesOverruled
from cornex_settlement.domain.state import PreviousPrices
from tests.unit.settlement.scene import MONDAY, Scene, at, traded


def test_an_intraday_price_leaves_the_evenings_as_the_one_that_a_day_without_trades_returns_to():
    scene = Scene()
    assert scene.clear(ClosingBook("NEAR", bid=Quote(6850)))["NEAR"].clause == "7.2.1"
    assert scene.state.previous["NEAR"] == PreviousPrices(6850, 6840)
    price = scene.clear(ClosingBook("NEAR"), period=Period.EVENING)["NEAR"]
    assert (price.ticks, price.clause, price.previous) == (6840, "8.2.3", 6850)


@pytest.mark.parametrize(
    ("made_at", "ticks", "clause"), [(at(MONDAY, 10), 6993, "9.3"), (at(MONDAY, 9), 7400, "7.1.1")]
)
def test_only_a_trade_within_the_period_is_capped(made_at, ticks, clause):
    price = Scene(deviation_index=Fraction("0.25")).clear(traded("NEAR", 7400, made_at))["NEAR"]
    assert (price.ticks, price.clause, price.evidence.max_move) == (ticks, clause, 153)


def test_a_contract_that_leaves_its_price_to_the_operator_keeps_it_and_shows_the_books():
    price = Scene(priced_by_operator=True).clear(traded("NEAR", 6900))["NEAR"]
    assert (price.ticks, price.clause, price.book_price) == (6840, "2", 6900)


@pytest.mark.parametrize(
    ("trade", "ticks", "clause", "book_price"),
    [(7100, 7100, "9.1", None), (7150, 7150, "9.1", None), (7151, 7150, "10", 7151), (7000, 7050, "10", 7000)],
)
def test_a_secondary_contract_stays_near_its_main_ones_price_plus_their_previous_spread(
    trade, ticks, clause, book_price
):
    scene = Scene()
    scene.tie("FAR", "NEAR")
    prices = scene.clear(traded("NEAR", 6940), traded("FAR", trade))
    far = prices["FAR"]
    assert list(prices) == ["FAR", "NEAR"]
    assert (far.ticks, far.clause, far.book_price) == (ticks, clause, book_price)
    assert (far.main_contract, far.corridor) == ("NEAR", (7050, 7150))


@seed(1)
@given(main=st.integers(1, 20_000), secondary=st.integers(1, 20_000), width=st.integers(0, 99))
def test_a_secondary_price_is_always_positive_and_in_its_corridor(main, secondary, width):
    scene = Scene(listing_price=9000)
    scene.tie("FAR", "NEAR", f"0.{width:02}")
    price = scene.clear(traded("NEAR", main), traded("FAR", secondary))["FAR"]
    assert price.corridor == (max(1, main - 2000 - width), max(1, main - 2000 + width))
    assert price.corridor[0] <= price.ticks <= price.corridor[1]


def test_a_price_held_for_the_clearing_replaces_the_books_once_and_overrules_the_month_that_it_draws_along():
    scene = Scene()
    scene.tie("FAR", "NEAR")
    scene.tie("MID", "NEAR", "5.00")
    scene.give("NEAR", "70.40", at_next_clearing=True)
    scene.changes.clear()
    near = scene.clear(traded("NEAR", 6850), traded("MID", 6910), traded("FAR", 7010))["NEAR"]
    assert (near.ticks, near.clause, near.book_price, near.reason, near.set_by) == (7040, "6", 6850, "News", "olga")
    assert scene.state.previous == {
        "NEAR": PreviousPrices(7040, 7040),
        "MID": PreviousPrices(6910, 6900),
        "FAR": PreviousPrices(7150, 7150),
    }
    assert list(map(type, scene.changes)) == [
        *(PriceRecorded, TradesOverruled, InstructionsChanged),
        *(PriceRecorded, TradesOverruled),
        *(PriceRecorded, FuturesPricesFixed),
    ]
    assert scene.standing("NEAR").next_price is None


@pytest.mark.parametrize(
    ("bid", "ticks"),
    [
        (Quote(6800, BestOrder(at(MONDAY, 11))), 5000),
        (Quote(6800), 5000),
        (Quote(6800, BestOrder(at(MONDAY, 11, 1))), 6800),
        (Quote(5450, BestOrder(at(MONDAY, 10))), 5450),
    ],
)
def test_an_older_order_that_the_operators_price_leaves_outside_the_range_sets_no_price(bid, ticks):
    scene = Scene()
    scene.give("NEAR", "50.00", confirmed=True)
    price = scene.clear(ClosingBook("NEAR", bid=bid))["NEAR"]
    assert (price.ticks, price.evidence.book.bid) == (ticks, bid if ticks == bid.price else None)


@pytest.mark.parametrize(
    ("made_at", "negotiated", "is_swap", "counts"),
    [
        (at(MONDAY, 11), False, False, True),
        (at(MONDAY, 10, 59), False, False, False),
        (at(MONDAY, 12), True, False, False),
        (at(MONDAY, 12), False, True, False),
    ],
)
def test_only_an_anonymous_trade_since_the_operators_price_counts(made_at, negotiated, is_swap, counts):
    scene = Scene()
    scene.give("NEAR", "68.50")
    assert scene.state.counts_trade("NEAR", made_at, negotiated, is_swap) is counts

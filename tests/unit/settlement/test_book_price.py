from fractions import Fraction

import pytest

from cornex_core.timetable import Period
from cornex_settlement.domain.book_price import PriceInputs, max_move, settlement_price
from tests.unit.contracts import brent

INTRADAY = {"period": Period.INTRADAY, "previous": 100, "previous_evening": 100}
EVENING = {"period": Period.EVENING, "previous": 110, "previous_evening": 100}
IN_PERIOD = {"last_trade": 120, "traded_in_period": True}


@pytest.mark.parametrize(
    ("inputs", "price", "clause"),
    [
        (INTRADAY | {"last_trade": 120, "best_bid": 120, "max_move": 1}, 120, "7.1.1"),
        (INTRADAY | {"last_trade": 120, "best_ask": 119}, 119, "7.1.2"),
        (INTRADAY | {"best_bid": 101}, 101, "7.2.1"),
        (INTRADAY | {"best_bid": 90, "best_ask": 91}, 91, "7.2.2"),
        (INTRADAY | {"best_bid": -91, "best_ask": -90}, -91, "7.2.2"),
        (INTRADAY | {"best_ask": 101}, 100, "7.2.3"),
        (EVENING | {"last_trade": 0}, 0, "8.1.1"),
        (EVENING | {"last_trade": 120, "best_bid": 121}, 121, "8.1.2"),
        (EVENING | {"best_bid": 105}, 105, "8.2.1"),
        (EVENING | {"best_bid": 90, "best_ask": 130}, 110, "8.2.2"),
        (EVENING | {"best_ask": 105}, 100, "8.2.3"),
        (EVENING | IN_PERIOD | {"max_move": 10}, 120, "9.1"),
        (EVENING | IN_PERIOD | {"best_bid": 121}, 121, "9.2"),
        (EVENING | IN_PERIOD | {"max_move": 9}, 119, "9.3"),
        (EVENING | IN_PERIOD | {"best_ask": 50, "max_move": 0}, 110, "9.3"),
    ],
)
def test_each_clause_gives_its_price(inputs, price, clause):
    assert settlement_price(PriceInputs(**inputs)) == (price, clause)


def test_the_cap_is_rounded_down_to_a_tick():
    assert max_move(brent(deviation_index=Fraction("0.25")), -6840) == 153
    assert max_move(brent(), 6840) is None

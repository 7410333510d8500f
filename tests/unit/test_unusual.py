from datetime import UTC, date, datetime, timedelta
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cornex_core.unusual import CURRENCY_BOUND, PARAMETER_BOUND
from cornex_settlement.domain.dated_rates import DatedRate, rate_for
from tests.unit.contracts import brent


@pytest.mark.parametrize(
    ("bound", "old", "new", "unusual"),
    [
        (PARAMETER_BOUND, "0.09", "0.4499", False),
        (PARAMETER_BOUND, "0.09", "0.45", True),
        (PARAMETER_BOUND, "0.09", "0.0181", False),
        (PARAMETER_BOUND, "0.09", "0.018", True),
        (PARAMETER_BOUND, "0.09", "0", True),
        (PARAMETER_BOUND, "0", "9", False),
        (CURRENCY_BOUND, "80", "99.99", False),
        (CURRENCY_BOUND, "80", "100", True),
        (CURRENCY_BOUND, "80", "64.01", False),
        (CURRENCY_BOUND, "80", "64", True),
    ],
)
def test_a_value_is_unusual_from_its_bound_on_either_way_and_never_after_zero(bound, old, new, unusual):
    assert bound.is_passed(Fraction(old), Fraction(new)) is unusual


@given(st.integers(-2000, 2000), st.integers(1, 9999))
def test_a_price_can_always_move_a_tick_each_way(price, basis_points):
    terms = brent(negative_prices=True, risk_floor=1, price_range=Fraction(basis_points, 10_000))
    lowest, highest = terms.price_limits(price)
    assert lowest < price < highest


def test_a_clearing_takes_its_own_days_last_rate_and_never_a_later_days_or_one_entered_after_it():
    noon, monday = datetime(2027, 3, 1, 12, tzinfo=UTC), date(2027, 3, 1)
    entries = [(0, -3, "80"), (0, -2, "81"), (1, -2, "90"), (-5, -1, "70"), (0, 0, "99")]
    rates = [DatedRate(monday + timedelta(days), noon + timedelta(hours=hours), rate) for days, hours, rate in entries]
    assert [rate_for(rates, monday + timedelta(days), noon).rate for days in (-1, 0, 1, 2)] == ["70", "81", "90", "90"]
    assert rate_for(rates, monday - timedelta(6), noon) is None

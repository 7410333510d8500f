from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cornex_core.explanation import Money, Term
from cornex_core.exposures import UNKNOWN_EXPOSURES, Exposure, ExposureByAsset, Exposures
from cornex_core.unusual import (
    CURRENCY_BOUND,
    PARAMETER_BOUND,
    all_effects,
    at_stake,
    effect_per_million,
    far_moves,
    move,
    needs_confirmation,
)
from cornex_sentences import sentence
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


def test_a_request_for_confirmation_tells_each_move_and_each_effect():
    change = far_moves("BR", (move(Term("haircut"), Decimal("0.10"), Decimal("0.9")), move(Term("limit"), 10, 50)))
    fee = effect_per_million(Term("fee"), Fraction("0.0000253"), Fraction("0.000253"))
    assert sentence(
        needs_confirmation(change, all_effects(Exposures().effect(fee), UNKNOWN_EXPOSURES.effect(fee)))
    ) == (
        "BR would change by a factor of five or more: haircut from 0.10 to 0.9, limit from 10 to 50. "
        "On each 1,000,000 traded, the fee would be 253.00 in place of 25.30. "
        "Clearing cannot be reached to tell how much money that would move. "
        "If that is meant, send it again with confirmed."
    )


def test_a_sum_at_stake_has_no_sign_and_is_rounded_to_the_kopeck():
    assert at_stake(Fraction("-1.005")) == Money(101)


def test_the_shards_exposures_add_up_and_an_asset_that_nobody_holds_has_none():
    totals = ExposureByAsset.total_of([("BR", Exposure(2, 100)), ("BR", Exposure(3, 150))])
    assert (totals["BR"], totals["WHEAT"]) == (Exposure(5, 250), Exposure(0, 0))

from decimal import ROUND_HALF_UP, Decimal
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cornex_core.exact import decimal_text, divide_rounded, money_kopecks, money_text, parse_decimal, parse_kopecks
from cornex_core.price_grid import PriceGrid
from tests.refusals import rule_refuses
from tests.unit.contracts import brent


@pytest.mark.parametrize("text", ["", "1e3", "NaN", "1,5", " 1", "1.", ".5", "1/2", "1_0", "١٢", "1\n", "9" * 19])
def test_only_plain_decimals_are_read(text):
    with rule_refuses("not a decimal"):
        parse_decimal(text, "price")


def test_a_part_of_a_kopeck_is_refused_and_not_rounded():
    assert parse_kopecks("10.500") == 1050
    with rule_refuses("part of a kopeck"):
        parse_kopecks("10.505")


@given(st.integers(-(10**12), 10**12), st.sampled_from([1, 2, 4, 10, 1000]))
def test_halves_round_away_from_zero(numerator, denominator):
    assert divide_rounded(numerator, denominator) == (Decimal(numerator) / denominator).quantize(1, ROUND_HALF_UP)


@given(st.integers(-(10**18), 10**18))
def test_money_is_written_and_read_back_exactly(kopecks):
    assert Decimal(money_text(kopecks)) * 100 == money_kopecks(money_text(kopecks)) == kopecks


def test_a_fraction_is_written_with_all_its_decimals():
    assert [decimal_text(Fraction(n, d)) for n, d in [(1, 1024), (-1, 20), (7, 1)]] == ["0.0009765625", "-0.05", "7"]


def test_a_price_off_the_grid_is_refused_with_its_neighbours():
    grid = PriceGrid(Fraction("0.05"))
    assert (grid.ticks("-0.10"), grid.text(-1)) == (-2, "-0.05")
    with rule_refuses(r"899\.80 and 899\.85"):
        grid.ticks("899.81")


def test_a_contracts_value_rounds_the_point_value_to_five_decimals_first():
    contract = brent(grid=PriceGrid(Fraction("0.03")), tick_value=Fraction(1))
    assert contract.value_kopecks(1_000_000) == 99_999_990


def test_the_price_range_lies_around_negative_prices_too():
    assert brent().price_limits(6840) == (6225, 7455)
    assert brent(negative_prices=True).price_limits(-1000) == (-1090, -910)
    assert brent(price_range=Fraction(2)).price_limits(100) == (1, 300)

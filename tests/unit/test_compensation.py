from fractions import Fraction

import pytest

from cornex_marketmakers.domain.compensation import Constants, Result, month_of_results

PROGRAM_1 = Constants(Fraction(80), 5, Fraction("0.1"), Fraction("0.5"), s1=100_000_00, s2=200_000_00)


def result(percent, day=1, underlying="BR", quantum=0, active=0, passive=0):
    return Result(str(day), quantum, underlying, Fraction(percent), Fraction(60), active, passive, PROGRAM_1)


@pytest.mark.parametrize(
    ("percent", "index"), [("100", 1), ("80", 1), ("70", Fraction(1, 32)), ("60", 0), ("59.999999", -1), ("0", -1)]
)
def test_the_index_rises_with_the_fifth_power_from_the_minimum(percent, index):
    assert result(percent).index == index


def test_each_formula_is_rounded_once():
    month = month_of_results([result(60, day, active=4) for day in range(3)] + [result(0, 4, passive=999)], 10)
    assert (month.formula_1, month.formula_2) == (1, 75_000_00)


def test_two_months_of_an_instrument_make_one_miss_and_the_eleventh_loses_everything():
    ten = [result(0, day) for day in range(10) for _ in "12"]
    others = [result(100, day, "NG", passive=100) for day in range(20)] + [result(0, 11, quantum=1)]
    month = month_of_results(ten + others, 10)
    assert (month.misses, month.served, month.formula_1) == ({("BR", 0): 10, ("BR", 1): 1, ("NG", 0): 0}, True, 2000)
    month = month_of_results([*ten, result(59, 10), *others], 10)
    assert (month.served, month.formula_1, month.formula_2) == (False, 0, 0)

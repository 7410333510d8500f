from dataclasses import replace
from datetime import date, time
from decimal import Decimal
from fractions import Fraction

import pytest

from cornex_core.explanation import Term
from cornex_core.exposures import Exposure, ExposureByAsset, Exposures
from cornex_registry.domain.currencies import (
    AskedCurrency,
    Currency,
    DayRate,
    changed_currency,
    check_quoted_in,
    check_usual_currency,
    comes_into_force_at,
    rate_of_one_unit,
)
from tests.refusals import rule_refuses
from tests.unit.contracts import brent
from tests.unit.registry.listed import SCHEDULE, march

TODAY = march(3)
DOLLAR = Currency("USD", Decimal(80), march(2), Decimal("0.1"))
NEW = {"rate": Decimal(80), "haircut": Decimal("0.1")}


def test_a_new_currency_is_accepted_and_its_rate_is_for_the_trading_day():
    currency, rate = changed_currency(None, AskedCurrency("USD", **NEW), TODAY)
    assert (currency, rate) == (replace(DOLLAR, rate_day=TODAY), DayRate("USD", TODAY, Decimal(80)))


@pytest.mark.parametrize(("day", "in_force"), [(1, 80), (2, 81), (3, 81), (4, 80)])
def test_a_rate_comes_into_force_unless_its_day_is_ahead_or_a_later_days_is_in_force(day, in_force):
    currency, rate = changed_currency(DOLLAR, AskedCurrency("USD", Decimal(81), march(day)), TODAY)
    assert (currency.rate, rate.day) == (in_force, march(day))


def test_what_a_change_leaves_out_stays():
    assert changed_currency(DOLLAR, AskedCurrency("USD", accepted=False), TODAY) == (
        replace(DOLLAR, accepted=False),
        None,
    )


@pytest.mark.parametrize(
    ("present", "asked", "words"),
    [
        (None, AskedCurrency("RUB", **NEW), "a foreign currency's three capitals"),
        (None, AskedCurrency("usd", **NEW), "a foreign currency's three capitals"),
        (None, AskedCurrency("USD", Decimal(80)), "USD needs a rate and a haircut"),
        (None, AskedCurrency("USD", day=march(4), **NEW), "the first rate must be for 2027-03-03 or earlier"),
        (DOLLAR, AskedCurrency("USD", Decimal(80), date(2027, 4, 4)), "a rate must be for 2027-04-03 or earlier"),
        (DOLLAR, AskedCurrency("USD", day=TODAY), "give the rate too"),
        (DOLLAR, AskedCurrency("USD", Decimal(0)), "rate is 0"),
        (DOLLAR, AskedCurrency("USD", haircut=Decimal(10)), "haircut is 10"),
    ],
)
def test_a_bad_currency_or_rate_is_refused(present, asked, words):
    with rule_refuses(words):
        changed_currency(present, asked, TODAY)


@pytest.mark.parametrize(("day", "eve"), [(4, 3), (6, 5), (8, 5)])
def test_a_rate_that_was_entered_ahead_holds_from_the_evening_clearing_before_its_trading_day(day, eve):
    assert comes_into_force_at(march(day), SCHEDULE) == SCHEDULE.at(march(eve), time(18, 50))


def test_an_unusual_rate_and_haircut_are_told_with_all_that_they_would_move():
    held = Exposures(
        futures={"BR": Exposure(value=Fraction(20_000))},
        currencies={"USD": Exposure(value=Fraction(80_000))},
        provisional_margins=ExposureByAsset({"USD 2027-03-03": Exposure(Fraction(10), Fraction(800))}),
    )
    futures = [brent(tick_currency="USD"), brent(code="IN-ROUBLES")]
    check_usual_currency(DOLLAR, changed_currency(DOLLAR, AskedCurrency("USD", Decimal(99)), TODAY), futures, held)
    change = changed_currency(DOLLAR, AskedCurrency("USD", Decimal(100), haircut=Decimal("0.5")), TODAY)
    with rule_refuses(
        "^USD would change its rate from 80 to 100, a factor of 1.25 or more, and its haircut from 0.1 to 0.5, "
        "a factor of five or more. Members' collateral and futures in it, worth 100000.00, would change by 25000.00. "
        "That day's variation margin would be paid again, with 200.00 of differences. "
        "The haircut would change Single Limits by 32000.00. If that is meant"
    ) as caught:
        check_usual_currency(DOLLAR, change, futures, held)
    assert caught.value.subject == "rate"


def test_a_rate_for_several_units_must_be_exact_for_one():
    assert [str(rate_of_one_unit(Decimal("52.10"), units)) for units in (1, 100)] == ["52.10", "0.521"]
    for units, reason in ((3, "INEXACT_RATE"), (0, "OUT_OF_BOUNDS")):
        with rule_refuses(reason=reason):
            rate_of_one_unit(Decimal("52.10"), units)


def test_a_table_that_names_its_currency_must_name_the_exchanges():
    for quoted_in in ("", "RUB"):
        check_quoted_in(quoted_in, "RUB", Term("clearing"))
    with rule_refuses("in BYN, but the exchange's clearing rates are in RUB", reason="WRONG_CURRENCY"):
        check_quoted_in("BYN", "RUB", Term("clearing"))

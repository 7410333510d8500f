from dataclasses import replace
from datetime import timedelta
from decimal import Decimal
from fractions import Fraction

import pytest

from cornex_core.timetable import Period
from cornex_settlement.domain.contracts import ForeignTick
from cornex_settlement.domain.currency_rates import (
    ClearingRate,
    CurrencyRates,
    DatedRate,
    LateRateApplied,
    MissingRate,
    RateMissed,
    RateState,
    rate_for,
)
from tests.unit.settlement.scene import MONDAY, TUESDAY, WEDNESDAY, at

DOLLAR = ForeignTick("USD", Fraction("0.1"), Fraction("77.5"))
MISSED = MissingRate("USD", TUESDAY, Decimal(80), MONDAY)


@pytest.fixture
def changes():
    return []


@pytest.fixture
def rates(changes):
    return CurrencyRates(RateState({"USD": [DatedRate(MONDAY, at(MONDAY, 9), Decimal(80))]}), changes.append)


def test_a_clearing_takes_its_own_days_last_rate_and_never_a_later_days_or_one_entered_after_it():
    noon = at(MONDAY, 12)
    entries = [(0, -3, 80), (0, -2, 81), (1, -2, 90), (-5, -1, 70), (0, 0, 99)]
    rates = [DatedRate(MONDAY + timedelta(days), noon + timedelta(hours=hours), rate) for days, hours, rate in entries]
    assert [rate_for(rates, MONDAY + timedelta(days), noon).rate for days in (-1, 0, 1, 2)] == [70, 81, 90, 90]
    assert rate_for(rates, MONDAY - timedelta(6), noon) is None


def test_a_tick_in_roubles_has_no_rate_and_a_currency_without_one_takes_the_listings(rates, changes):
    assert rates.for_clearing(None, MONDAY, at(MONDAY, 14)) is None
    assert rates.for_clearing(DOLLAR, MONDAY, at(MONDAY, 8)) == ClearingRate(Decimal("77.5"))
    assert rates.for_clearing(DOLLAR, MONDAY, at(MONDAY, 14)) == ClearingRate(Decimal(80), MONDAY)
    assert changes == []


def test_a_missing_rate_is_reported_once_for_its_day(rates, changes):
    for hour in (14, 18):
        assert rates.for_clearing(DOLLAR, TUESDAY, at(TUESDAY, hour)) == ClearingRate(Decimal(80), MONDAY)
    assert changes == [RateMissed(MISSED)]


def test_a_clearing_that_is_fixed_late_misses_a_rate_that_is_known_by_then(rates, changes):
    rates.enter("USD", DatedRate(TUESDAY, at(TUESDAY, 15), Decimal(82)))
    assert rates.for_clearing(DOLLAR, TUESDAY, at(TUESDAY, 14)).value == 80
    assert changes[-1] == RateMissed(replace(MISSED, entered=Decimal(82)))


def test_a_late_rate_and_each_correction_is_paid_once_by_the_first_clearing_after_its_entry(rates, changes):
    rates.for_clearing(DOLLAR, TUESDAY, at(TUESDAY, 14))
    rates.enter("USD", DatedRate(TUESDAY, at(WEDNESDAY, 9), Decimal(82)))
    rates.enter("USD", DatedRate(TUESDAY, at(WEDNESDAY, 15), Decimal(83)))
    paid = []
    for hour in (8, 14, 14, 18, 18):
        changes.clear()
        rates.apply_late_rates(WEDNESDAY, Period.INTRADAY, at(WEDNESDAY, hour))
        paid.append([each.missing.paid for each in changes if isinstance(each, LateRateApplied)])
    assert paid == [[], [82], [], [83], []]

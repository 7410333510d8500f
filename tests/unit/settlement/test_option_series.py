from datetime import date
from decimal import Decimal
from fractions import Fraction

import pytest

from cornex_core.business_calendar import BusinessCalendar
from cornex_core.timetable import Schedule
from cornex_settlement.domain.options.formula import Model
from cornex_settlement.domain.options.pricing import ListingQuote, Right, Underlying, listing_prices, price_options
from cornex_settlement.domain.options.series import AskedSeries, TablePoint, Volatility, amended_series, new_series
from cornex_settlement.domain.prices import Occasion
from tests.refusals import rule_refuses
from tests.unit.contracts import brent
from tests.unit.settlement.scene import FRIDAY, MONDAY, SCHEDULE, THURSDAY, Scene, at


def curve(**constants):
    return Volatility(curve={letter: Decimal(value) for letter, value in constants.items()})


def table(*points):
    return Volatility(table=[TablePoint(Decimal(strike), Decimal(value)) for strike, value in points])


def series(future=None, live=0, **changes):
    asked = AskedSeries("BR-O", FRIDAY, [Decimal(70), Decimal(68), Decimal("70.00")], curve(a=30))._replace(**changes)
    return new_series(asked, future or brent(), MONDAY, SCHEDULE.calendar, live)


def test_a_series_takes_its_futures_tick_and_the_model_that_fits_it():
    listed = series()
    assert (listed.strikes, listed.tick, listed.model) == ((6800, 7000), Fraction("0.01"), Model.BLACK)
    assert series(brent(negative_prices=True)).model is Model.BACHELIER


@pytest.mark.parametrize(
    ("changes", "reason", "words"),
    [
        ({"expiry": date(2027, 3, 6)}, "BAD_DATES", "a business day from 2027-03-01 to 2027-04-01"),
        ({"expiry": date(2027, 4, 2)}, "BAD_DATES", "2027-04-02"),
        ({"live": 200}, "TOO_MANY_CONTRACTS", "At most 200 series"),
        ({"tick": Decimal(0)}, "OUT_OF_BOUNDS", "tick"),
        ({"future": brent(negative_prices=True), "model": Model.BLACK}, "BAD_MODEL", "need bachelier"),
        ({"strikes": []}, "OUT_OF_BOUNDS", "number of strikes is 0"),
        ({"strikes": [Decimal(0)]}, "OUT_OF_BOUNDS", "strike is 0.00"),
        ({"strikes": [Decimal("1.001")]}, "OFF_STEP", "1.001"),
        ({"volatility": Volatility()}, "BAD_VOLATILITY", "either a curve"),
        ({"volatility": Volatility(curve(a=1).curve, table((1, 1)).table)}, "BAD_VOLATILITY", "either a curve"),
        ({"volatility": curve(b=1)}, "BAD_DECIMAL", "curve's a is missing"),
        ({"volatility": curve(a=1001)}, "OUT_OF_BOUNDS", "from 0.000001 to 1000"),
        ({"volatility": curve(a=1, c=-1)}, "OUT_OF_BOUNDS", "curve's c is -1"),
        ({"volatility": table((70, -1))}, "OUT_OF_BOUNDS", "volatility is -1"),
        ({"volatility": table((70, 1), ("70.0", 2))}, "BAD_VOLATILITY", "one strike twice"),
    ],
)
def test_a_series_with_bad_terms_is_refused(changes, reason, words):
    with rule_refuses(words, reason=reason):
        series(**changes)


@pytest.mark.parametrize(
    ("asked", "result"),
    [
        (Volatility(), curve(a=30)),
        (curve(b=5), curve(a=30, b=5)),
        (table((70, 20), (60, 25)), Volatility(table=((60, 25), (70, 20)))),
    ],
)
def test_an_amendment_adds_strikes_and_keeps_what_it_leaves_out_of_the_volatility(asked, result):
    amended = amended_series(series(), [Decimal(69)], asked, FRIDAY)
    assert (amended.strikes, amended.volatility) == ((6800, 6900, 7000), result)


def test_an_expired_series_is_not_amended():
    with rule_refuses(reason="CONTRACT_EXPIRED", expiry=FRIDAY):
        amended_series(series(), [], curve(a=1), date(2027, 3, 8))


@pytest.mark.parametrize(
    ("quotes", "words"),
    [
        ([(None, 70, 1)], "each needs call or put"),
        ([(Right.PUT, 69, 1)], "a listed strike"),
        ([(Right.PUT, 70, 1), (Right.PUT, 70, 2)], "two listing prices"),
        ([(Right.PUT, 70, -1)], "listing price is -1"),
    ],
)
def test_a_first_price_is_for_one_listed_option(quotes, words):
    with rule_refuses(words):
        listing_prices(
            series(), [ListingQuote(right, Decimal(strike), Decimal(price)) for right, strike, price in quotes]
        )


def test_an_option_is_listed_at_the_exchanges_price_or_else_at_its_theoretical_one():
    scene = Scene()
    listed = series(scene.listings.futures["MID"], volatility=table((70, 0)))
    given = listing_prices(listed, [ListingQuote(Right.CALL, Decimal(70), Decimal("0.25"))])
    prices = price_options(listed, listed.strikes, Underlying.at_listing(scene.register, listed), SCHEDULE, given)
    assert [(each.ticks, each.clause) for each in prices] == [(100, "5"), (0, "5"), (25, "5"), (100, "5")]


@pytest.mark.parametrize(("days_off", "seconds_left"), [({}, 86_400), ({FRIDAY: False}, 0)])
def test_time_runs_to_the_evening_clearing_of_the_last_business_day(days_off, seconds_left):
    schedule = Schedule(SCHEDULE.timetable, BusinessCalendar(days_off), SCHEDULE.zone)
    future = Underlying(Decimal("69.50"), THURSDAY, Occasion.EVENING, at(THURSDAY, 18, 50))
    call, put = price_options(series(), [7000], future, schedule, {})
    assert (call.seconds_left, call.clause, put.ticks - call.ticks) == (seconds_left, "11", 50)
    assert (call.ticks > 0) is bool(seconds_left)

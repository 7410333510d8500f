from datetime import timedelta
from fractions import Fraction

from cornex_core.side import Side
from cornex_marketmakers.domain.presence import Meter, Obligation, Quote
from tests.market import moscow


def test_each_side_is_taken_at_the_depth_that_reaches_the_size():
    quote = Quote({1: (Side.BUY, 99, 4), 2: (Side.BUY, 97, 6), 3: (Side.SELL, 104, 20), 4: (Side.SELL, 101, 5)})
    assert [quote.spread(size) for size in (4, 5, 10, 11)] == [2, 4, 7, None]


def test_the_allowed_spread_is_the_larger_of_rate_and_floor_and_is_not_rounded():
    obligation = Obligation(Fraction("0.002"), Fraction(3), 1)
    assert [obligation.allowed_spread(price) for price in (6840, 100, -6840)] == [
        Fraction("13.68"),
        3,
        Fraction("13.68"),
    ]


def test_only_time_inside_the_quantum_counts_and_the_spread_is_fixed_at_its_start():
    start = moscow("07:00")
    meter = Meter(Obligation(Fraction("0.02"), Fraction(0), 1), moscow("10:00"), start, starts_at=start)
    quote = Quote({1: (Side.BUY, 99, 1), 2: (Side.SELL, 101, 1)})
    assert not meter.measure(moscow("06:00"), quote, 1)
    assert meter.measure(moscow("07:00:00.000001"), quote, 100)
    assert meter.measure(moscow("12:00"), quote, 1)
    assert (meter.present, meter.complete) == (timedelta(hours=3), True)


def test_a_quantum_that_begins_under_a_halt_keeps_the_price_from_before_it():
    start, hour = moscow("13:00"), timedelta(hours=1)
    meter = Meter(Obligation(Fraction("0.002"), Fraction(0), 1), start + 3 * hour, start, starts_at=start)
    meter.measure(start + hour, Quote(), 10_000, is_halted=True)
    meter.measure(start + 3 * hour, Quote(), 10_500)
    assert (meter.allowed_spread, meter.halted) == (20, hour)

from copy import copy

import pytest

from cornex_marketmakers.domain.duties import Miss
from cornex_marketmakers.domain.monitoring import order_changed
from cornex_marketmakers.domain.status import Standing, statuses, why_no_duties
from cornex_sentences import sentence
from tests.unit.marketmakers.examples import ASK, BID, HALTED, OPEN, agreement, day, duty, moscow, programme


def status_at(duties, now, conditions=OPEN, missed=()):
    return statuses(duties, moscow(now), lambda _: conditions, programme(), missed)


@pytest.mark.parametrize(
    ("now", "conditions", "standing", "start", "seconds"),
    [
        ("06:00", HALTED, Standing.NOT_DUE, "Not begun. ", 0),
        ("07:30", OPEN, Standing.IN, "", 1800),
        ("07:30", HALTED, Standing.HALTED, "Halted. ", 0),
        ("10:00", OPEN, Standing.NOT_DUE, "Ended. ", 10_800),
    ],
)
def test_a_status_supposes_that_the_quote_has_stood_and_keeps_nothing(now, conditions, standing, start, seconds):
    own = duty(BID, ASK)
    before = copy(own.meter)
    (status,) = status_at([own], now, conditions)
    assert (status.standing, status.meter.present.total_seconds()) == (standing, seconds)
    assert (status.bid, status.ask, status.allowed_spread, own.meter) == (9990, 10_010, 20, before)
    assert sentence(status.why) == f"{start}At 10 a side its spread is 0.20, within the allowed 0.2."


@pytest.mark.parametrize(
    ("now", "expected"),
    [
        ("08:06", (True, True, 10)),
        ("08:06:00.000001", (True, False, 10)),
        ("08:42", (True, False, 10)),
        ("08:42:00.000001", (False, False, 9)),
    ],
)
def test_today_is_a_miss_from_the_moment_that_the_minimum_is_out_of_reach(now, expected):
    own = duty(BID, ASK)
    order_changed([own], ASK._replace(quantity=9), moscow("07:30"), OPEN)
    (status,) = status_at([own], now)
    assert (status.standing, status.ask) == (Standing.OUT, None)
    assert (status.can_reach_minimum, status.can_reach_full, status.misses_left) == expected


def test_misses_are_counted_by_group_commodity_and_quantum_and_once_a_day():
    duties = [duty(), duty(BID, ASK), duty(BID, ASK, underlying="NG"), duty(BID, ASK, group="b"), duty(number=1)]
    missed = [Miss("main", "BR", 0, day(on)) for on in ("03-01", "03-01", "03-02")]
    assert [each.misses_left for each in status_at(duties, "10:00", missed=missed)] == [8, 8, 10, 10, 10]


@pytest.mark.parametrize(
    ("last_day", "opened", "words"),
    [
        (None, None, "The agreement begins with the trading day 2027-03-10, which has not opened."),
        ("03-12", "03-09", "The agreement begins with the trading day 2027-03-10, which has not opened."),
        ("03-12", "03-12", "None of its contracts was listed as the day opened."),
        ("03-12", "03-15", "The agreement ended on 2027-03-12."),
        ("03-09", "03-02", "The agreement ended on 2027-03-09."),
    ],
)
def test_a_maker_with_no_duties_is_told_why(last_day, opened, words):
    own = agreement(first_day=day("03-10"), last_day=last_day and day(last_day))
    assert sentence(why_no_duties(own, opened and day(opened))) == words

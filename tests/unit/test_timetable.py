from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cornex_auctions.domain.deadlines import Deadline
from cornex_core.business_calendar import BusinessCalendar
from cornex_core.timetable import Period, Schedule, Timetable
from tests.market import moscow
from tests.refusals import rule_refuses

CALENDAR = BusinessCalendar({date(2027, 3, 8): False, date(2027, 2, 20): True})
SCHEDULE = Schedule(Timetable(), CALENDAR, ZoneInfo("Europe/Moscow"))


@pytest.mark.parametrize(
    ("when", "trading_day", "is_open", "period"),
    [
        ("03-01 06:59:59.999999", "03-01", False, None),
        ("03-01 07:00", "03-01", True, None),
        ("03-01 10:00", "03-01", True, Period.INTRADAY),
        ("03-01 14:00", "03-01", False, None),
        ("03-01 14:05", "03-01", True, Period.EVENING),
        ("03-01 18:50", "03-02", False, None),
        ("03-05 19:05", "03-09", True, None),
        ("03-05 23:50", "03-09", False, None),
        ("03-08 12:00", "03-09", False, None),
        ("02-19 20:00", "02-20", True, None),
    ],
)
def test_a_phase_includes_its_start_and_the_evening_belongs_to_the_next_business_day(
    when, trading_day, is_open, period
):
    phase = SCHEDULE.phase_at(moscow(when))
    assert (f"{phase.trading_day:%m-%d}", phase.open, phase.period) == (trading_day, is_open, period)


def test_a_timetable_out_of_order_is_refused():
    with pytest.raises(ValueError, match="later than"):
        Timetable(intraday_end=time(9))


def test_a_proposal_is_due_on_the_fourth_business_day_and_holidays_do_not_count():
    deadline = Deadline(4, time(15))
    deadline.check(SCHEDULE, moscow("03-04 15:00"), date(2027, 3, 11), "Proposals", "")
    with rule_refuses("due by 2027-03-04 15:00:00 MSK"):
        deadline.check(SCHEDULE, moscow("03-04 15:00:01"), date(2027, 3, 11), "Proposals", "")


@given(st.datetimes(datetime(2027, 2, 10), datetime(2027, 3, 20), timezones=st.just(UTC)))  # noqa: DTZ001
def test_a_list_is_due_exactly_when_its_listing_time_has_come(now):
    listing = Deadline(3, time(10))
    last = listing.last_day_reached(SCHEDULE, now)
    assert listing.of(SCHEDULE, last) <= now < listing.of(SCHEDULE, last + timedelta(days=1))
    assert listing.next_after(SCHEDULE, now) == listing.of(SCHEDULE, last + timedelta(days=1))

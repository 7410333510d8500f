from datetime import date, time
from zoneinfo import ZoneInfo

import pytest

from cornex_auctions.domain.proposal import Deadlines
from cornex_core.business_calendar import BusinessCalendar
from cornex_core.refusal import Refusal
from cornex_core.timetable import Period, Schedule, Timetable
from tests.market import moscow

CALENDAR = BusinessCalendar({date(2027, 3, 8): False, date(2027, 2, 20): True})
SCHEDULE = Schedule(Timetable(), CALENDAR, ZoneInfo("Europe/Moscow"))
DEADLINES = Deadlines(4, time(15), 3, time(10))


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
    times = moscow("03-11 12:00"), moscow("03-11 12:20")
    DEADLINES.check_in_time(SCHEDULE, moscow("03-04 15:00"), *times)
    with pytest.raises(Refusal, match="due by 2027-03-04 15:00:00 MSK"):
        DEADLINES.check_in_time(SCHEDULE, moscow("03-04 15:00:01"), *times)
    assert DEADLINES.listing_at(SCHEDULE, times[0]) == moscow("03-05 10:00")

from datetime import date, time, timedelta

import pytest

from cornex_core.business_calendar import BusinessCalendar
from cornex_registry.domain.calendars import YearlyBreak, break_to_confirm, check_day_is_ahead, check_may_be_worked
from cornex_registry.domain.clock import check_advance, check_may_lag
from cornex_registry.domain.specification import Entry, EntryChange, NoticePeriod, with_change
from tests.refusals import rule_refuses
from tests.unit.registry.listed import MONDAY, NOON, SCHEDULE, march

CALENDAR = BusinessCalendar({march(8): False})
NEW_YEAR = YearlyBreak(date(2027, 1, 1), date(2027, 1, 3))
LONG_WEEKEND = YearlyBreak(march(6), march(8))
NOTICE = NoticePeriod(SCHEDULE, 3)


def test_only_a_day_after_the_current_trading_day_can_change():
    check_day_is_ahead(march(2), MONDAY)
    with rule_refuses(reason="DAY_HAS_BEGUN", day=MONDAY, trading_day=MONDAY):
        check_day_is_ahead(MONDAY, MONDAY)


def test_no_day_of_a_confirmed_break_becomes_a_business_day():
    check_may_be_worked(march(13), LONG_WEEKEND)
    for day in (6, 8):
        with rule_refuses(reason="YEARLY_BREAK", day=march(day)):
            check_may_be_worked(march(day), LONG_WEEKEND)


@pytest.mark.parametrize(("asked", "confirmed"), [(None, NEW_YEAR), (NEW_YEAR, NEW_YEAR), (LONG_WEEKEND, LONG_WEEKEND)])
def test_a_year_is_confirmed_with_its_present_break_or_with_days_off_that_lie_ahead(asked, confirmed):
    assert break_to_confirm(2027, NEW_YEAR, asked, 3, MONDAY, CALENDAR) == confirmed


@pytest.mark.parametrize(
    ("asked", "reason", "words"),
    [
        (None, "YEARLY_BREAK", "2027 has no 3 days off in a row"),
        (YearlyBreak(march(6), march(7)), "BAD_BREAK", "3 or more days of 2027"),
        (YearlyBreak(date(2027, 12, 31), date(2028, 1, 2)), "BAD_BREAK", "days of 2027"),
        (YearlyBreak(MONDAY, march(3)), "DAY_HAS_BEGUN", "not in the future"),
        (YearlyBreak(march(6), march(9)), "YEARLY_BREAK", "2027-03-09 is a business day"),
    ],
)
def test_a_break_that_is_missing_short_past_or_worked_is_refused(asked, reason, words):
    with rule_refuses(words, reason=reason):
        break_to_confirm(2027, None, asked, 3, MONDAY, CALENDAR)


@pytest.mark.parametrize(("announced", "earliest"), [(1, 4), (5, 10), (6, 11)])
def test_a_change_to_the_specification_takes_three_business_days_notice(announced, earliest):
    assert NOTICE.effective_date(None, SCHEDULE.at(march(announced), time(23, 59))) == march(earliest)


def test_a_change_with_too_little_or_too_much_notice_is_refused():
    with rule_refuses("by 2027-02-26 23:59:59 MSK", reason="DEADLINE_MISSED", earliest=march(4)):
        NOTICE.effective_date(march(3), NOON)
    assert NOTICE.effective_date(date(2028, 3, 1), NOON) == date(2028, 3, 1)
    with rule_refuses("more than 366 days", reason="BAD_DATE"):
        NOTICE.effective_date(date(2028, 3, 2), NOON)


@pytest.mark.parametrize(
    ("day", "change", "entries"),
    [
        (12, {"quality": "C"}, [(10, "A", False), (12, "C", False), (15, "C", True), (20, "B", True)]),
        (12, {"excluded": True}, [(10, "A", False), (12, "A", True), (15, "A", True), (20, "B", True)]),
        (15, {"excluded": False}, [(10, "A", False), (15, "A", True), (15, "A", False), (20, "B", False)]),
        (5, {"quality": "C"}, [(5, "C", True), (10, "A", False), (15, "A", True), (20, "B", True)]),
    ],
)
def test_a_change_carries_through_later_entries_up_to_one_that_changes_the_same_thing(day, change, entries):
    present = [Entry(march(10), NOON, "A"), Entry(march(15), NOON, "A", True), Entry(march(20), NOON, "B", True)]
    result = with_change("WHEAT", present, EntryChange(march(day), NOON, **change), predates_specification=False)
    assert [(each.effective_date.day, each.quality, each.excluded) for each in result] == entries


def test_a_commodity_that_is_older_than_the_specification_is_admitted_before_its_first_entry():
    assert with_change("WHEAT", [], EntryChange(march(5), NOON, "C"), True) == [
        Entry(march(5), NOON, "C", excluded=False)
    ]


def test_a_change_says_something_and_a_commodity_has_a_bounded_number_of_them():
    with rule_refuses(reason="MISSING_FIELD"):
        with_change("WHEAT", [], EntryChange(march(5), NOON), False)
    with rule_refuses("WHEAT has 1,000 entries", reason="TOO_MANY_CHANGES"):
        with_change("WHEAT", [Entry(MONDAY, NOON)] * 1000, EntryChange(march(5), NOON, "C"), False)


def test_the_clock_moves_forward_by_up_to_366_days_and_leaves_only_two_services_behind():
    for days in (0, 366):
        check_advance(NOON, NOON + timedelta(days), SCHEDULE)
    for step in (timedelta(seconds=-1), timedelta(days=366, seconds=1)):
        with rule_refuses("stands at 2027-03-01 12:00:00 MSK", reason="BAD_ADVANCE"):
            check_advance(NOON, NOON + step, SCHEDULE)
    with rule_refuses("without 'clearing'; only without fees or marketmakers", reason="BAD_SERVICE"):
        check_may_lag(["fees", "clearing"])

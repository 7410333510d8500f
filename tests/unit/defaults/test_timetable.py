from datetime import time, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cornex_clearing.domain.settlement_day.timetable import DayPlanner, DayStep, is_last_of_month, is_later_this_month
from cornex_core.explanation import Quoted, Term
from cornex_core.venue import Venue
from cornex_sentences import sentence
from tests.refusals import rule_refuses
from tests.unit.defaults.scene import CALENDAR, MOSCOW, SCHEDULE, TODAY, at, march

PLANNER = DayPlanner(SCHEDULE, Venue())
USUAL = "10:00 15:00 15:30 16:05 17:00 17:00 17:05"
WHY = Quoted("The payment system is down")


def times(day):
    return " ".join(f"{each.due_at.astimezone(MOSCOW):%H:%M}" for each in day.steps)


def test_a_day_is_planned_for_the_first_business_day_at_the_times_of_supplement_1():
    day = PLANNER.plan(march(13))
    assert (day.on, times(day), [each.step for each in day.steps]) == (march(15), USUAL, list(DayStep))


def test_charges_are_collected_wherever_their_time_falls_among_the_steps():
    day = DayPlanner(SCHEDULE, Venue(charges_collected_at=time(12))).plan(TODAY)
    assert [each.step for each in day.steps[:3]] == [DayStep.MARK_TO_MARKET, DayStep.CHARGES, DayStep.MARGIN_CALLS]


@pytest.mark.parametrize(
    ("now", "day", "step"),
    [
        ("09:59", 1, DayStep.MARK_TO_MARKET),
        ("10:00", 1, DayStep.MARGIN_CALLS),
        ("17:04", 1, DayStep.RETURNS),
        ("17:05", 2, DayStep.MARK_TO_MARKET),
    ],
)
def test_the_first_day_leaves_out_the_steps_that_have_passed(now, day, step):
    first = PLANNER.first_day(at(now))
    assert (first.on, first.next_step.step) == (march(day), step)


@pytest.mark.parametrize(
    ("step", "to", "expected"),
    [
        (DayStep.MARGIN_CALLS, "15:50", "10:00 15:50 16:20 16:50 17:20 17:20 17:25"),
        (DayStep.MARK_TO_MARKET, "11:00", "11:00 15:00 15:30 16:05 17:00 17:00 17:05"),
        (DayStep.EARLY_PAYMENT, "15:40", "10:00 15:00 15:40 16:10 17:00 17:00 17:05"),
        (DayStep.PAYMENT, "23:54", "10:00 15:00 15:30 16:05 23:54 23:54 23:59"),
    ],
)
def test_later_steps_keep_their_usual_distance_or_the_grace_period(step, to, expected):
    extended = PLANNER.extend(PLANNER.plan(TODAY), TODAY, step, at(to), WHY)
    assert times(extended) == expected
    moved = [new != old for new, old in zip(expected.split(), USUAL.split(), strict=True)]
    assert [each.reason == WHY for each in extended.steps] == moved


@pytest.mark.parametrize("to", ["16:59", "17:00", "23:54:01"])
def test_a_step_is_put_off_only_to_a_later_time_that_leaves_room_for_the_rest(to):
    with rule_refuses("by 2027-03-01 23:54:00 MSK", reason="BAD_DEADLINE", after=at("17:00"), latest=at("23:54")):
        PLANNER.extend(PLANNER.plan(TODAY), TODAY, DayStep.PAYMENT, at(to), WHY)


@pytest.mark.parametrize("day", [None, PLANNER.plan(march(2)), PLANNER.first_day(at("10:00"))])
def test_only_a_step_that_is_still_to_come_today_can_be_put_off(day):
    with rule_refuses("usually at 10:00", reason="DEADLINE_MISSED", step=Term("mark to market")):
        PLANNER.extend(day, TODAY, DayStep.MARK_TO_MARKET, at("12:00"), WHY)


def test_returns_are_taken_only_on_a_settlement_day_before_its_returns():
    PLANNER.check_takes_returns(PLANNER.first_day(at("17:04")), TODAY)
    with rule_refuses("A return is asked for only on a settlement day, before the returns step, .* 17:05"):
        PLANNER.check_takes_returns(PLANNER.first_day(at("17:05")), TODAY)


def test_a_step_that_an_outage_has_delayed_first_gives_time_to_pay():
    day = PLANNER.first_day(at("16:30"))
    assert PLANNER.after_outage(day, at("17:00"), step_was_missed=False) is None
    later = PLANNER.after_outage(day, at("17:20"), step_was_missed=True)
    assert times(later) == "10:00 15:00 15:30 16:05 17:50 17:50 17:55"
    assert sentence(later.next_step.reason) == "Clearing was down."


def test_a_day_that_is_over_by_the_end_of_an_outage_is_left_unfinished():
    assert PLANNER.after_outage(PLANNER.plan(TODAY), at("09:00", 3), step_was_missed=True) == PLANNER.plan(march(3))


@settings(derandomize=True)
@given(st.lists(st.tuples(st.sampled_from(DayStep), st.integers(0, 600)), max_size=5))
def test_no_extension_brings_a_step_forward_or_changes_their_order(extensions):
    day = PLANNER.plan(TODAY)
    for step, minutes in extensions:
        before, day = day, PLANNER.put_off(day, step, at("10:00") + timedelta(minutes=minutes), WHY)
        assert all(new.due_at >= old.due_at for new, old in zip(day.steps, before.steps, strict=True))
        assert list(day.steps) == sorted(day.steps, key=lambda each: each.due_at)


def test_the_last_settlement_day_of_a_month_is_the_one_with_none_after_it():
    assert [is_last_of_month(march(day), CALENDAR) for day in (30, 31)] == [False, True]
    days = march(1), march(2), march(31), march(31) + timedelta(days=1)
    assert [is_later_this_month(day, TODAY) for day in days] == [False, True, True, False]

from dataclasses import replace

import pytest

from cornex_clearing.domain.settlement_day.margin_calls import (
    CallKind,
    CloseOut,
    MarginCall,
    OpenCalls,
    Requirement,
    at_the_deadline,
)
from cornex_sentences import sentence
from tests.unit.defaults.scene import at

LIMIT = Requirement(CallKind.SINGLE_LIMIT, "A", "M")
CALL = MarginCall(1, LIMIT, 30_000, 30_000, at("10:00"))


@pytest.mark.parametrize(("short", "is_called"), [(1, True), (0, False), (-1, False)])
def test_a_call_arises_only_if_something_is_short(short, is_called):
    assert OpenCalls().needs_call(LIMIT, short) is is_called


def test_a_requirement_has_one_call_at_a_time():
    calls = OpenCalls()
    calls.put(CALL)
    assert (calls.needs_call(LIMIT, 1), calls.on_limits) == (False, {"A": CALL})
    calls.put(CALL.restated(0, at("11:00")))
    assert (calls.needs_call(LIMIT, 1), calls.on_limits) == (True, {})


@pytest.mark.parametrize("short", [11_200, 45_000])
def test_an_open_call_shows_what_is_still_short(short):
    assert CALL.restated(short, at("11:00")) == replace(CALL, amount=short)


def test_a_call_that_is_as_short_as_before_is_not_changed():
    assert CALL.restated(30_000, at("11:00")) is CALL


@pytest.mark.parametrize("short", [0, -5])
def test_a_call_ends_once_nothing_is_short_and_then_shows_what_was_called_for(short):
    assert CALL.restated(11_200, at("11:00")).restated(short, at("14:59")) == replace(CALL, ended_at=at("14:59"))


def test_a_missed_call_on_the_limit_brings_a_close_out_at_each_deadline():
    missed, first = at_the_deadline(CALL)
    assert (missed.missed, first) == (True, CloseOut("A", newly_missed=True))
    assert at_the_deadline(missed) == (missed, CloseOut("A", newly_missed=False))


@pytest.mark.parametrize(
    ("kind", "words"), [(CallKind.DEFAULT_FUND, "default fund"), (CallKind.STRESS_COLLATERAL, "stress collateral")]
)
def test_a_missed_call_on_a_contribution_demotes_the_member(kind, words):
    _, demotion = at_the_deadline(replace(CALL, requirement=Requirement(kind, "", "M")))
    assert demotion.member == "M"
    assert sentence(demotion.reason) == f"It did not meet a margin call for the {words} (NCC 10.4)."


def test_the_deadline_takes_limits_before_contributions():
    calls, fund, other = OpenCalls(), Requirement(CallKind.DEFAULT_FUND, "", "B"), LIMIT._replace(account="Z")
    for requirement in (fund, other, LIMIT):
        calls.put(replace(CALL, requirement=requirement))
    assert [each.requirement for each in calls.in_order_of_deadline()] == [LIMIT, other, fund]

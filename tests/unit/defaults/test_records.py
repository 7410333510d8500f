"""Typed state survives its stored form, and records that were stored with finished sentences read as they did."""

from fractions import Fraction

import pytest
from google.protobuf.text_format import Parse

from cornex.api.clearing.v1 import defaults_pb2, obligations_pb2
from cornex_clearing.defaults.records import (
    decision_from,
    decision_message,
    default_from,
    published_default,
    stored_default,
    worded_default,
)
from cornex_clearing.domain.defaults.decisions import DecisionKind
from cornex_clearing.domain.defaults.default import DefaultKind, MeasureKind
from cornex_clearing.domain.defaults.penalties import fine_for_payment
from cornex_clearing.domain.obligations import Origin
from cornex_clearing.domain.settlement_day.margin_calls import CallKind, MarginCall, Requirement
from cornex_clearing.domain.settlement_day.timetable import DayPlanner, DayStep
from cornex_clearing.settlement_day.records import call_from, call_message, day_from, stored_day, worded_day
from cornex_core.venue import Venue
from tests.unit.defaults.scene import PENALTY, SCHEDULE, at, decision, default, march

AS_TEXT = """
    default_id: 4 member: "M" account: "A" kind: DEFAULT_KIND_DELIVERY date: "2027-03-02" open: true closing: true
    trade_account: "T" goods: "W" quantity: "100.000" settlement_date: "2027-03-04"
    penalty: "1027.40" compensation: "0.00"
    orders { asset: "W" side: SIDE_BUY quantity: 10 trade_account: "T" settlement_date: "2027-03-04" }
    measures {
        time { seconds: 1803970800 } measure: MEASURE_PENALTY amount: "1027.40" clause: "NCC 16.7"
        detail: "100.000 x 15000.00 x 1 x 0.25 / 365"
    }
"""


def test_a_default_that_was_stored_as_text_keeps_its_text_beside_new_measures():
    record = Parse(AS_TEXT, defaults_pb2.Default())
    loaded = default_from(record)
    assert (loaded.penalty, loaded.sale.quantity, loaded.active) == (102_740, 100_000, True)
    assert stored_default(loaded) == published_default(loaded) == record
    loaded.set_regime(at("10:00"))
    old, new = stored_default(loaded).measures
    assert (old, new.detail, new.explanation.key) == (record.measures[0], "", "regime.set")


def test_a_measure_is_stored_as_values_and_worded_when_it_leaves():
    failed = default(shortfall=15_000_000, active=False, awaits_payment=True, to_repay=5)
    failed.record(at("17:00"), fine_for_payment(failed, 165_000_000, PENALTY)[1])
    stored, published = stored_default(failed), published_default(failed)
    assert (stored.measures[0].detail, published.measures[0].detail) == ("", "1650000.00 x 1 x 0.25 / 365")
    assert published_default(default_from(stored)) == worded_default(stored) == published


def test_a_decision_keeps_its_interest_exactly():
    notice = decision(DecisionKind.FORCE_MAJEURE, documents_due=march(8), yearly_interest=Fraction(1, 8), penalty=0)
    assert decision_message(notice).yearly_interest == "0.00125"
    assert decision_from(decision_message(notice)) == notice


def test_a_margin_call_states_its_first_amount_only_while_that_differs():
    call = MarginCall(1, Requirement(CallKind.SINGLE_LIMIT, "A", "M"), 300, 300, at("10:00"))
    stages = call, call.restated(100, at("11:00")), call.restated(0, at("12:00"))
    assert [call_message(each).first_amount for each in stages] == ["", "3.00", ""]
    assert all(call_from(call_message(each)) == each for each in stages)


def test_a_days_reasons_are_kept_as_values_or_else_as_the_text_that_they_were():
    planner = DayPlanner(SCHEDULE, Venue())
    day = planner.after_outage(planner.first_day(at("17:01")), at("17:20"), step_was_missed=True)
    assert (day_from(stored_day(day)), stored_day(day).steps[-1].reason) == (day, "")
    assert worded_day(stored_day(day)).steps[-1].reason == "Clearing was down."
    as_text = 'date: "2027-03-01" steps { step: DAY_STEP_POOL due_at { seconds: 1803970800 } reason: "A fire" }'
    record = Parse(as_text, obligations_pb2.SettlementDay())
    assert worded_day(stored_day(day_from(record))) == record


@pytest.mark.parametrize(
    ("typed", "published", "prefix"),
    [
        (DefaultKind, defaults_pb2.DefaultKind, "DEFAULT_KIND_"),
        (MeasureKind, defaults_pb2.Measure, "MEASURE_"),
        (DecisionKind, defaults_pb2.DecisionKind, "DECISION_KIND_"),
        (CallKind, obligations_pb2.CallKind, "CALL_KIND_"),
        (DayStep, obligations_pb2.DayStep, "DAY_STEP_"),
        (Origin, obligations_pb2.Origin, "ORIGIN_"),
    ],
)
def test_each_kind_has_its_number_in_the_api(typed, published, prefix):
    numbers = {prefix + each.name: each.value for each in typed}
    assert numbers | {f"{prefix}UNSPECIFIED": 0} == dict(published.items())

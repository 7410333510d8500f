from dataclasses import replace
from fractions import Fraction

import pytest

from cornex_clearing.domain.defaults.decisions import DecisionKind, LatestDecisions
from cornex_clearing.domain.settlement_day.timetable import DayStep
from cornex_core.venue import ClearingRules
from tests.refusals import rule_refuses
from tests.unit.defaults.scene import ROUBLE, TODAY, decided, decision, march

NOTICE = decision(DecisionKind.FORCE_MAJEURE, documents_due=march(8))
USED = NOTICE.with_interest_waived(Fraction(20_000 * ROUBLE)).with_interest_waived(Fraction(17_500 * ROUBLE))


def test_only_force_majeure_needs_documents_and_only_acceleration_must_come_before_the_pool():
    due = {kind: day for kind in DecisionKind if (day := kind.documents_due(TODAY, ClearingRules()))}
    assert due == {DecisionKind.FORCE_MAJEURE: march(8)}
    assert [kind.deadline for kind in DecisionKind] == [DayStep.PAYMENT] * 4 + [DayStep.POOL]


@pytest.mark.parametrize(
    ("notice", "day", "penalty"),
    [
        (USED, 8, None),
        (USED, 9, 82_192),  # 37,500 a year, for eight days.
        (USED.with_documents(march(8)), 9, None),
        (replace(USED, penalty=0), 10, None),
        (NOTICE, 9, None),
    ],
)
def test_a_free_swap_costs_its_usual_price_once_if_no_documents_come_in_seven_days(notice, day, penalty):
    assert notice.penalty_due(march(day)) == penalty


def test_documents_are_not_accepted_late():
    with rule_refuses("due by 2027-03-08", reason="DEADLINE_MISSED", due=march(8)):
        NOTICE.with_documents(march(9))


def test_only_a_member_that_is_suspended_or_insolvent_is_accelerated():
    decided(suspended=True).check_may_accelerate("A")
    decided(insolvent=True).check_may_accelerate("A")
    with rule_refuses(reason="NOT_SUSPENDED", member="A"):
        decided().check_may_accelerate("A")


def test_a_decision_is_made_once_a_day():
    decided(DecisionKind.NO_FAULT).check_undecided("A", DecisionKind.LATE_CREDIT)
    with rule_refuses(reason="ALREADY_DECIDED", account="A"):
        decided(DecisionKind.NO_FAULT).check_undecided("A", DecisionKind.NO_FAULT)


def test_a_decision_holds_for_its_own_account_and_day_even_if_its_documents_come_later():
    latest = LatestDecisions([NOTICE])
    assert [latest.of(*each) for each in (("A", TODAY), ("B", TODAY), ("A", march(2)))] == [
        {NOTICE.kind: NOTICE},
        {},
        {},
    ]
    latest.put(later := replace(decision(DecisionKind.NO_FAULT), made_on=march(2)))
    latest.put(NOTICE.with_documents(march(2)))
    assert latest.of("A", march(2)) == {later.kind: later}

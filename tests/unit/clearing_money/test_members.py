from dataclasses import replace

import pytest

from cornex_clearing.domain.account import Account, AccountKind
from cornex_clearing.domain.account_book import AccountBook
from cornex_clearing.domain.ledger import Balances, fund, stress
from cornex_clearing.domain.membership import members as rules
from cornex_clearing.domain.membership.members import Category, ClearingMember, ClearingStatus, Contribution
from cornex_core.business_calendar import BusinessCalendar
from cornex_core.explanation import Money, Term
from cornex_core.venue import ClearingRules
from tests.refusals import rule_refuses
from tests.unit.clearing_money.scene import CALENDAR, ROUBLE, TODAY, WHY, in_days, trade_account

RULES = ClearingRules()
BILLION, MILLION = 10**9 * ROUBLE, 10**6 * ROUBLE
B = ClearingMember("M", Category.B, ClearingStatus.ADMITTED, capital=BILLION, fund_required=MILLION)
C = replace(B, category=Category.C)
SUSPENDED, TERMINATED = ClearingStatus.SUSPENDED, ClearingStatus.TERMINATED


def holding(in_fund=MILLION, in_stress=0):
    return Balances([(fund("M"), in_fund), (stress("M"), in_stress)])


@pytest.mark.parametrize(
    ("terms", "is_enough"),
    [
        ({"capital": BILLION}, True),
        ({"capital": BILLION - 1}, False),
        ({"professional": True}, True),
        ({"capital": BILLION // 10, "guarantor_capital": BILLION}, True),
        ({"capital": BILLION // 10 - 1, "guarantor_capital": BILLION}, False),
        ({"capital": BILLION // 10, "guarantor_capital": BILLION - 1}, False),
        ({"capital": BILLION // 10, "guarantor_capital": BILLION, "licensed": True}, False),
    ],
)
def test_admission_needs_a_billion_or_a_tenth_of_it_with_a_letter_and_no_licence(terms, is_enough):
    applicant = ClearingMember("M", Category.C, **terms)
    if is_enough:
        admitted = rules.admitted(applicant, RULES, Balances())
        assert (admitted.status, admitted.fund_required) == (ClearingStatus.ADMITTED, MILLION)
    else:
        with rule_refuses("It must be 1,000,000,000 or more; .* 100,000,000 with", reason="NOT_ENOUGH_CAPITAL"):
            rules.admitted(applicant, RULES, Balances())


def test_category_b_needs_its_contribution_first():
    applicant = ClearingMember("M", Category.B, professional=True)
    assert rules.admitted(applicant, RULES, holding()).is_category_b
    with rule_refuses(reason="CONTRIBUTION_NEEDED", contribution=Term("default fund"), required=Money(MILLION)):
        rules.admitted(applicant, RULES, holding(MILLION - 1))


def test_an_applicant_is_new_and_has_an_own_account_and_a_trade_account():
    book, stranger = AccountBook(), ClearingMember("M")
    book.put(Account("CLIENTS", "M", "X", AccountKind.CLIENT))
    with rule_refuses("an own account", reason="NO_ACCOUNT"):
        rules.check_may_apply(stranger, book)
    book.put(Account("A", "M", "M", main=True))
    with rule_refuses("a Trade Account", reason="NO_ACCOUNT"):
        rules.check_may_apply(stranger, book)
    book.put_trade_account(trade_account())
    rules.check_may_apply(stranger, book)
    with rule_refuses(reason="ALREADY_ADMITTED"):
        rules.check_may_apply(replace(B, status=TERMINATED), book)


@pytest.mark.parametrize(
    ("status", "reason", "words"),
    [
        (None, "NOT_A_CLEARING_MEMBER", ""),
        (SUSPENDED, "CLEARING_SUSPENDED", ": why"),
        (TERMINATED, "CLEARING_TERMINATED", ": why"),
    ],
)
def test_only_an_admitted_member_makes_contracts(status, reason, words):
    assert B.check_admitted() is B
    with rule_refuses(words, reason=reason, member="M"):
        replace(B, status=status, reason=WHY).check_admitted()


@pytest.mark.parametrize(
    ("member", "asked", "in_fund", "becomes"),
    [
        (C, Category.B, MILLION, Category.B),
        (B, Category.C, MILLION, Category.C),
        # One that is in category B already gets a margin call for what it lacks.
        (B, Category.B, 0, Category.B),
        (B, None, 0, Category.B),
        (replace(B, capital=1), None, MILLION, Category.C),
    ],
)
def test_an_amendment_sets_the_category_and_too_little_capital_lowers_it(member, asked, in_fund, becomes):
    amended = rules.amended(replace(member, restore_by=TODAY), asked, RULES, holding(in_fund))
    assert (amended.category, amended.restore_by) == (becomes, None if asked else TODAY)


@pytest.mark.parametrize(
    ("member", "reason"),
    [(replace(B, capital=1), "NOT_ENOUGH_CAPITAL"), (replace(C, stress_required=1), "CONTRIBUTION_NEEDED")],
)
def test_category_b_is_given_only_with_the_capital_and_both_contributions(member, reason):
    with rule_refuses(reason=reason):
        rules.amended(member, Category.B, RULES, holding())


@pytest.mark.parametrize(
    ("member", "short"),
    [(B, 1), (C, 1), (replace(B, status=TERMINATED), 1 - MILLION), (ClearingMember("M"), 1 - MILLION)],
)
def test_a_contribution_is_required_until_the_member_is_terminated(member, short):
    assert member.shortfall(Contribution.DEFAULT_FUND, holding(MILLION - 1)) == short


@pytest.mark.parametrize(
    ("member", "has_contracts", "most"),
    [
        (B, False, 300),
        (C, False, MILLION + 300),
        (C, True, 300),
        (replace(B, status=TERMINATED), False, MILLION + 300),
        (replace(B, status=TERMINATED), True, 300),
        (replace(B, fund_required=2 * MILLION), False, 0),
        (ClearingMember("M"), True, MILLION + 300),
    ],
)
def test_the_requirement_stays_while_the_member_is_in_category_b_or_has_contracts(member, has_contracts, most):
    balances = holding(MILLION + 300)
    if most:
        member.check_returnable(Contribution.DEFAULT_FUND, most, balances, has_contracts)
    with rule_refuses(reason="CONTRIBUTION_NEEDED", most=Money(most)):
        member.check_returnable(Contribution.DEFAULT_FUND, most + 1, balances, has_contracts)


@pytest.mark.parametrize(
    ("changes", "days_later", "in_fund", "comes_back"),
    [
        ({}, 1, MILLION, True),
        ({}, 2, MILLION, False),
        ({}, 0, MILLION - 1, False),
        ({"stress_required": 1}, 0, MILLION, False),
        ({"capital": 1}, 0, MILLION, False),
        ({"restore_by": None}, 0, MILLION, False),
    ],
)
def test_category_b_comes_back_if_all_is_made_up_in_time(changes, days_later, in_fund, comes_back):
    member = replace(rules.demoted(B, WHY, restore_by=in_days(1)), **changes)
    restored = rules.restored(member, in_days(days_later), RULES, holding(in_fund))
    assert (restored and (restored.category, restored.restore_by)) == ((Category.B, None) if comes_back else None)
    assert rules.demoted(member, WHY) is None


def test_the_time_to_make_up_a_contribution_follows_the_calendar_until_its_day():
    member, holiday = replace(C, restore_by=in_days(1)), BusinessCalendar({in_days(1): False})
    later = rules.rescheduled(member, TODAY, holiday)
    assert (later.restore_by, rules.rescheduled(later, TODAY, CALENDAR)) == (in_days(2), member)
    assert rules.rescheduled(member, TODAY, CALENDAR) is rules.rescheduled(member, in_days(1), holiday) is None


def test_a_restricted_basis_is_affiliated_and_the_member_cannot_leave_it_out():
    barred = rules.restricted(rules.with_affiliates(B, ["EAST"]), "NORTH", barred=True, excluded=None)
    assert (barred.affiliated_bases, barred.barred_bases, barred.excluded_bases) == (
        {"EAST", "NORTH"},
        {"NORTH"},
        set(),
    )
    assert rules.with_affiliates(barred, []).affiliated_bases == {"NORTH"}
    excluded = rules.restricted(barred, "NORTH", barred=False, excluded=True)
    assert (excluded.barred_bases, excluded.excluded_bases) == (set(), {"NORTH"})
    assert B.order_terms == excluded.order_terms != barred.order_terms
    with rule_refuses(reason="MISSING_FIELD"):
        rules.restricted(B, "NORTH", None, None)


@pytest.mark.parametrize(("bases", "reason"), [(["a b"], "BAD_CODE"), (list(map(str, range(1001))), "OUT_OF_BOUNDS")])
def test_affiliated_bases_are_codes_and_at_most_a_thousand(bases, reason):
    with rule_refuses(reason=reason):
        rules.with_affiliates(B, bases)

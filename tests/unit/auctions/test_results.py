"""Delivery, annulment and extracts."""

from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cornex_auctions.domain.proposals.entry import Entry, EntryStatus
from cornex_auctions.domain.results import extracts
from cornex_auctions.domain.results.annulment import AnnulmentRules, AnnulmentStatus
from cornex_auctions.domain.results.delivery import Delivery, DeliveryStatus
from tests.refusals import rule_refuses
from tests.unit.auctions.proposals import CALENDAR, at, calendar, day, terms

AGREEMENT, NOW = Delivery(1, client="C", winner="A"), at("03-09 10:00")
RULES = AnnulmentRules(CALENDAR.schedule, business_days=5)


@pytest.mark.parametrize("member", ["C", None])
def test_the_client_or_the_staff_report_a_delivery(member):
    reported = AGREEMENT.reported(member, DeliveryStatus.NOT_DELIVERED, "No wagons", NOW)
    assert (reported.status, reported.reason, reported.reported_at) == (DeliveryStatus.NOT_DELIVERED, "No wagons", NOW)


@pytest.mark.parametrize(
    ("reason", "agreement", "member", "status"),
    [
        ("NOT_THE_CLIENT", AGREEMENT, "A", DeliveryStatus.DELIVERED),
        ("MISSING_FIELD", AGREEMENT, "C", DeliveryStatus.NOT_DELIVERED),
        ("BAD_STATUS", AGREEMENT, "C", DeliveryStatus.ANNULLED),
        ("BAD_STATUS", AGREEMENT, "C", None),
        ("ALREADY_REPORTED", replace(AGREEMENT, status=DeliveryStatus.DELIVERED), "C", DeliveryStatus.DELIVERED),
        ("AGREEMENT_ANNULLED", AGREEMENT.annulled(), "C", DeliveryStatus.DELIVERED),
    ],
)
def test_a_report_of_delivery_is_refused_for_the_rule_that_it_breaks(reason, agreement, member, status):
    with rule_refuses(reason=reason):
        agreement.reported(member, status, "", NOW)


def apply(applicant="A", now=NOW, earlier=(), agreement=AGREEMENT):
    return RULES.application(agreement, day("03-05"), earlier, applicant, "The screen froze", now)


def test_a_party_has_five_business_days_to_apply_and_the_exchange_five_more():
    application = apply(now=at("03-15 23:59:59"))
    assert (application.counterparty, application.decide_by, apply("C").counterparty) == ("C", day("03-22"), "A")
    with rule_refuses("annulment was due by 2027-03-15 23:59:59 MSK", reason="DEADLINE_MISSED"):
        apply(now=at("03-16 00:00"))
    with rule_refuses(reason="AGREEMENT_ANNULLED"):
        apply(agreement=AGREEMENT.annulled())


def test_each_party_applies_once_and_not_while_the_other_waits():
    rejected = RULES.decided(apply("A"), AnnulmentStatus.REJECTED, "No failure", NOW)
    apply("C", earlier=[rejected])
    for applicant, earlier in (("A", rejected), ("C", apply("A"))):
        with rule_refuses(reason="ALREADY_APPLIED", applicant="A"):
            apply(applicant, earlier=[earlier])


@pytest.mark.parametrize(("now", "is_late"), [("03-16 23:59:59", False), ("03-17 00:00", True)])
def test_a_decision_is_final_and_a_late_one_is_marked(now, is_late):
    granted = RULES.decided(apply(), AnnulmentStatus.GRANTED, "See the logs", at(now))
    assert granted.decision == ("See the logs", at(now), is_late)
    with rule_refuses(reason="ALREADY_DECIDED"):
        RULES.decided(granted, AnnulmentStatus.REJECTED, "No", at(now))
    with rule_refuses(reason="BAD_STATUS"):
        RULES.decided(apply(), AnnulmentStatus.PENDING, "Later", at(now))


def test_only_a_pending_applications_last_day_follows_the_calendar():
    rules, decided = (
        AnnulmentRules(calendar("03-10").schedule, 5),
        RULES.decided(apply(), AnnulmentStatus.GRANTED, "Yes", NOW),
    )
    assert (rules.on_this_calendar(apply()).decide_by, rules.on_this_calendar(decided)) == (day("03-17"), decided)


def entry(status, closed_at=None, client="C", **changes):
    closed_at = closed_at and at(f"03-05 {closed_at}")
    return Entry(1, 1, client, day("03-05"), terms(**changes), NOW, status=EntryStatus[status], closed_at=closed_at)


@pytest.mark.parametrize(
    ("entries", "due"),
    [
        ([entry("ACCOMPLISHED", "12:20"), entry("NOT_ACCOMPLISHED", "13:00"), entry("CANCELLED", "18:00")], "13:15"),
        ([entry("ACCOMPLISHED", "12:20"), entry("SUSPENDED", "12:30")], "19:45"),
        ([entry("ACCOMPLISHED", "21:00"), entry("SUSPENDED", "12:30")], "21:15"),
        ([entry("ACCOMPLISHED", "12:20"), entry("LISTED")], None),
        ([entry("CANCELLED", "12:00")], None),
    ],
)
def test_extracts_are_due_fifteen_minutes_after_the_last_close(entries, due):
    assert extracts.extracts_due_at(entries, CALENDAR.schedule, CALENDAR.venue) == (due and at(f"03-05 {due}"))


def test_the_bidders_and_every_client_of_an_auction_that_was_held_get_extracts():
    entries = [entry("NOT_ACCOMPLISHED", shares={"C": 5, "D": 5}), entry("CANCELLED", client="E")]
    assert extracts.recipients(entries, ["B", "A"]) == ["A", "B", "C", "D"]


@given(st.lists(st.integers(1, 2 * extracts.PART_BYTES), max_size=12))
def test_the_parts_of_an_extract_keep_its_rows_in_order_and_their_size(sizes):
    parts = extracts.in_parts(sizes, int)
    assert [size for part in parts for size in part] == sizes
    assert all(len(part) == 1 or sum(part) <= extracts.PART_BYTES for part in parts)
    assert all(parts) or parts == [[]]


@pytest.mark.parametrize(
    ("reason", "files_today", "orders"), [("TOO_MANY_REPORTS", 50, 0), ("TOO_MANY_ORDERS", 49, 100_001)]
)
def test_reports_on_filed_orders_are_limited_in_number_and_size(reason, files_today, orders):
    extracts.check_report_allowed("A", 49, 100_000)
    with rule_refuses(reason=reason):
        extracts.check_report_allowed("A", files_today, orders)


@pytest.mark.parametrize(
    ("reason", "address", "has_server"), [("NO_MAIL_SERVER", "a@b.c", False), ("NO_EMAIL", "", True)]
)
def test_mail_needs_a_server_and_an_address(reason, address, has_server):
    with rule_refuses(reason=reason):
        extracts.check_can_be_mailed("A", address, has_server)

"""Withdrawals, the exchange's own reasons to end a proposal, and the Authorized Client."""

from dataclasses import replace

import pytest

from cornex_auctions.domain.proposals.authorization import Selection, declined_if_awaited
from cornex_auctions.domain.proposals.endings import DeclineGround, declined, withdrawn, without_client
from cornex_auctions.domain.proposals.plan import Plan
from cornex_auctions.domain.proposals.proposal import ProposalStatus
from cornex_sentences import sentence
from tests.refusals import rule_refuses
from tests.unit.auctions.proposals import CALENDAR, SERIES, at, day, plan, proposal, submit

JOINT = {"shares": {"C": 4, "D": 3, "E": 3}, "reference": "r"}
BY_D, BY_E = Selection("D", "C", "r"), Selection("E", "C", "r")


def told(ending):
    ended = ending.proposal
    return (
        ended.status.value,
        f"{ended.ended_from:%m-%d}",
        sentence(ended.status_reason),
        sentence(ending.public_reason),
    )


def test_a_withdrawal_ends_the_auctions_that_it_is_in_time_for():
    ending, warning = withdrawn(plan("03-09", "03-10"), None, at("03-05 15:00"))
    assert (told(ending), warning) == (
        ("withdrawn", "03-09", "Withdrawn by the client", "A proposal was withdrawn"),
        None,
    )
    ending, warning = withdrawn(plan("03-09", "03-10"), None, at("03-05 15:00:01"))
    assert (ending.from_date, warning.values["dates"]) == (day("03-10"), (day("03-09"),))
    with rule_refuses("Withdrawals for 2027-03-09 were due by 2027-03-05 15:00:00 MSK", reason="DEADLINE_MISSED"):
        withdrawn(plan("03-09", "03-10"), day("03-09"), at("03-05 15:00:01"))
    with rule_refuses("it holds none from 2027-03-10 on", reason="NO_AUCTIONS_LEFT"):
        withdrawn(Plan(ending.proposal, CALENDAR), day("03-10"), at("03-05 16:00"))


def test_a_series_is_withdrawn_from_the_days_off_before_its_next_auction_too():
    ending, _ = withdrawn(plan(**SERIES), None, at("03-05 10:00"))
    assert ending.from_date == day("03-06")


def test_only_the_authorized_client_acts_for_a_proposal_and_an_outsider_does_not_learn_of_it():
    proposal(**JOINT).check_acts_for_it("C")
    with rule_refuses(reason="NOT_THE_CLIENT", client="C"):
        proposal(**JOINT).check_acts_for_it("D")
    with rule_refuses(reason="UNKNOWN_PROPOSAL"):
        proposal(**JOINT).check_acts_for_it("A")


def test_the_exchange_declines_from_the_next_day_on_and_the_list_does_not_say_why():
    ending = declined(plan(), DeclineGround.CAPACITY, "One Makler is ill", at("03-02 10:00"))
    assert told(ending) == (
        "declined",
        "03-03",
        "No capacity (NAMEX 3.1.6): One Makler is ill",
        "A proposal was declined",
    )


@pytest.mark.parametrize(
    ("reason", "declining", "ground", "now"),
    [
        ("NO_AUCTIONS_LEFT", plan(), DeclineGround.CAPACITY, "03-05 00:00"),
        ("BAD_GROUND", plan(), None, "03-01 12:00"),
        ("NO_DAY_OFF", plan(), DeclineGround.NON_BUSINESS_DAY, "03-01 12:00"),
        ("NO_DAY_OFF", plan(**SERIES), DeclineGround.NON_BUSINESS_DAY, "03-01 12:00"),
        ("DEADLINE_MISSED", plan("03-06"), DeclineGround.NON_BUSINESS_DAY, "03-03 00:00"),
    ],
)
def test_a_decline_needs_its_ground(reason, declining, ground, now):
    with rule_refuses(reason=reason):
        declined(declining, ground, "No", at(now))


def test_the_time_to_decline_a_day_off_runs_from_the_receipt_of_the_dates():
    assert declined(plan("03-06"), DeclineGround.NON_BUSINESS_DAY, "No", at("03-02 23:59:59")).from_date == day("03-03")
    moved = Plan(replace(proposal("03-20"), dates_amended_at=at("03-05 10:00")), CALENDAR)
    assert (
        told(declined(moved, DeclineGround.NON_BUSINESS_DAY, "No", at("03-06 12:00")))[2]
        == "Not a business day (NAMEX 3.1.7): No"
    )


def test_a_client_that_loses_its_admission_ends_its_joint_proposals_too_but_not_todays_auction():
    assert told(without_client(plan(**JOINT), "E", at("03-04 18:00")))[:3] == (
        "cancelled",
        "03-05",
        "E is no longer an auction client",
    )
    assert without_client(plan(**JOINT), "E", at("03-05 09:00")) is None
    assert without_client(plan(), "E", at("03-01 12:00")) is None


def test_a_joint_proposal_is_accepted_once_all_other_clients_have_selected_the_proposer():
    assert submit(proposal(**JOINT), selected_by="DE").status is ProposalStatus.ACCEPTED
    waiting = BY_D.counted_in(submit(proposal(**JOINT)), CALENDAR, at("03-01 11:00"))
    assert (waiting.status, waiting.awaited_clients) == (ProposalStatus.AWAITING_CLIENTS, ("E",))
    accepted = BY_E.counted_in(waiting, CALENDAR, at("03-01 15:00"))
    assert (accepted.status, declined_if_awaited(Plan(accepted, CALENDAR), day("03-01"))) == (
        ProposalStatus.ACCEPTED,
        None,
    )
    with rule_refuses(reason="ALREADY_RECALLED", client="D"):
        BY_D.counted_in(accepted, CALENDAR, at("03-01 15:00"))


def test_selections_are_due_at_three_o_clock_on_the_day_that_the_proposal_arrives():
    waiting = submit(proposal(**JOINT), selected_by="D")
    missed = "By 2027-03-01 15:00:00 MSK, E had not selected C as the Authorized Client."
    with rule_refuses(reason="DEADLINE_MISSED", due=at("03-01 15:00")):
        BY_E.counted_in(waiting, CALENDAR, at("03-01 15:00:01"))
    assert told(declined_if_awaited(Plan(waiting, CALENDAR), day("03-01")))[:3] == (
        "declined",
        "03-01",
        f"{missed} (NAMEX 3.1.6)",
    )
    with rule_refuses(f"{missed} Submit it again", reason="DEADLINE_MISSED"):
        submit(proposal("03-12", now="03-01 15:00:01", **JOINT), selected_by="D")


@pytest.mark.parametrize(("reason", "chosen"), [("BAD_CLIENT", "D"), ("NOT_A_CLIENT", "A")])
def test_a_client_selects_another_client(reason, chosen):
    with rule_refuses(reason=reason):
        Selection("D", chosen, "r").check(lambda member: member in "CD")


def test_a_recall_ends_a_proposal_for_several_dates_from_the_next_day():
    ending = BY_D.recalled_from(plan("03-05", "03-09", **JOINT), at("03-05 09:00"))
    assert told(ending) == (
        "recalled",
        "03-06",
        "D recalled the Authorized Client (NAMEX 3.1.10)",
        "A joint proposal ended",
    )
    assert BY_D.recalled_from(plan(**JOINT), at("03-05 09:00")) is None
    with rule_refuses("only C can withdraw it", reason="NOT_ALLOWED"):
        BY_D.recalled_from(plan(**JOINT), at("03-04 09:00"))

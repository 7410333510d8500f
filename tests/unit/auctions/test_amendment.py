from dataclasses import replace
from datetime import time, timedelta
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cornex_auctions.domain.proposals.amendment import MAX_PENDING_AMENDMENTS
from cornex_auctions.domain.proposals.plan import Plan
from cornex_auctions.domain.proposals.terms import MINUTE
from cornex_core.auction_terms import Improvement, Prolongation, SeriesPricing
from cornex_sentences import sentence
from tests.refusals import rule_refuses
from tests.unit.auctions.proposals import (
    CALENDAR,
    SERIES,
    amend,
    at,
    calendar,
    day,
    days,
    extract,
    proposal,
    submit,
    terms,
)

PROLONGED = {"prolongation": Prolongation(MINUTE, 5 * MINUTE)}


def terms_by_date(amended):
    plan = Plan(amended, CALENDAR)
    return {f"{each:%m-%d}": plan.terms_on(each) for each in plan.stated_dates}


@pytest.mark.parametrize(
    "changes",
    [{"basis": "DAP"}, {"quality": ""}, {"start_time": time(0)}, {"end_time": time(13)}, {"dates": days("03-12")}],
)
def test_the_basis_quality_times_and_dates_change_until_the_fourth_business_day(changes):
    amend(proposal(), "03-01 15:00", **changes)
    with rule_refuses(
        f"Changes to {next(iter(changes))} for 2027-03-05", reason="DEADLINE_MISSED", due=at("03-01 15:00")
    ) as caught:
        amend(proposal(), "03-01 15:00:01", lots=11, **changes)
    assert caught.value.clause == "NAMEX 3.1.8"


@pytest.mark.parametrize(
    "changes",
    [
        {"opening_price": Decimal(18000)},
        {"lots": 12},
        {"lot_size": Decimal(60)},
        {"price_step": Decimal(5)},
        {"min_participants": 1},
    ],
)
def test_the_other_terms_change_until_the_last_business_day(changes):
    assert amend(proposal(), "03-04 15:00", **changes).proposal.terms == terms(**changes)
    with rule_refuses("Amendments for 2027-03-05", reason="DEADLINE_MISSED", due=at("03-04 15:00")) as caught:
        amend(proposal(), "03-04 15:00:01", **changes)
    assert caught.value.clause == "NAMEX 3.1.9"


@pytest.mark.parametrize(
    ("reason", "words", "changes"),
    [
        ("MISSING_FIELD", "changes nothing", {}),
        ("MISSING_FIELD", "To turn improvement on", {"improvement": True}),
        ("MISSING_FIELD", "Give improvement_starts_at and", {"improvement_per_minute": Decimal(10)}),
        ("BAD_AMENDMENT", "both turns prolongation off", {"prolongation": False, "prolongation_period_minutes": 3}),
        ("BAD_AMENDMENT", "cannot become each other", SERIES),
        ("BAD_AMENDMENT", "cannot become each other", {"stop_being_series": True}),
        ("BAD_SHARES", "cannot change; they are C", {"shares": (("C", 1), ("D", 1))}),
        ("BAD_SHARES", "from 2 to 50", {"shares": (("C", 1),)}),
        ("BAD_TIMES", "must end after it starts", {"start_time": time(12, 30)}),
        ("BAD_DATE", "after 2027-03-05, which stays", {"from_date": "03-09", "dates": days("03-05")}),
        ("OFF_STEP", "not a multiple of 300", {"price_step": Decimal(300)}),
        ("OUT_OF_BOUNDS", "The price is 0", {"opening_price": Decimal(0)}),
        ("OUT_OF_BOUNDS", "participants is 0", {"min_participants": 0}),
        ("NO_AUCTIONS_LEFT", "on or after 2027-03-10.", {"from_date": "03-10", "lots": 1}),
    ],
)
def test_an_amendment_is_refused_for_the_rule_that_it_breaks(reason, words, changes):
    with rule_refuses(words, reason=reason):
        amend(proposal("03-05", "03-09", **PROLONGED), **changes)


def test_an_amendment_without_a_date_applies_to_the_auctions_that_it_is_in_time_for():
    result = amend(proposal("03-05", "03-09", "03-10"), "03-02 15:30", basis="FCA")
    assert [each.basis for each in terms_by_date(result.proposal).values()] == ["EXW", "EXW", "FCA"]
    assert sentence(result.warning) == (
        "Changes to basis for 2027-03-09 were due by 2027-03-02 15:00:00 MSK. "
        "Nothing changes on 2027-03-05, 2027-03-09."
    )


def test_new_dates_replace_those_from_the_chosen_one_on_and_must_have_room():
    old = proposal("03-05", "03-09", "03-10")
    new = amend(old, "03-01 11:00", "03-09", dates=days("03-12", "03-15"), lots=3).proposal
    assert terms_by_date(new) == {"03-05": terms(), "03-12": terms("03-12", lots=3), "03-15": terms("03-15", lots=3)}
    assert (new.amended_from, new.dates_amended_at) == (day("03-12"), at("03-01 11:00"))
    on, others = calendar(auctions_per_day=1), [proposal("03-15", proposal_id=2)]
    amend(old, on=on, others=others, dates=days("03-09"))
    with rule_refuses(reason="NO_CAPACITY", date=day("03-15")):
        amend(old, on=on, others=others, dates=days("03-15"))
    with rule_refuses(reason="BAD_DATE", ended_from=day("03-10")):
        amend(replace(old, ended_from=day("03-10")), dates=days("03-10"))


def test_prolongation_and_improvement_are_turned_on_changed_in_part_and_turned_off():
    period = {"improvement_start_time": time(12, 5), "improvement_end_time": time(12, 15)}
    new = amend(proposal(**PROLONGED), prolongation_period_minutes=9, improvement_per_minute=Decimal(10), **period)
    new = amend(new.proposal, improvement_end_time=time(12, 29)).proposal
    assert new.terms.prolongation == Prolongation(MINUTE, 9 * MINUTE)
    assert new.terms.improvement == Improvement(at("03-05 12:05"), at("03-05 12:29"), Decimal(10))
    assert amend(new, prolongation=False, improvement=False).proposal.terms == terms()


def test_new_shares_give_a_joint_auction_its_lots():
    new = amend(proposal(shares={"C": 4, "D": 6}), shares=(("D", 1), ("C", 2))).proposal
    assert (new.terms.lots, new.terms.shares) == (3, {"C": 2, "D": 1})


def test_a_series_price_is_due_early_and_starts_the_series_afresh():
    series = proposal(**SERIES)
    result = amend(series, "03-03 10:00", opening_price=Decimal(19000))
    assert (result.proposal.series_restarts, result.price_restated_from) == (days("03-10"), None)
    assert amend(result.proposal, from_date="03-09", opening_price=Decimal(100)).proposal.series_restarts == days(
        "03-09"
    )
    assert amend(proposal(), opening_price=Decimal(19000)).price_restated_from == day("03-05")
    assert amend(series, series=SeriesPricing.WEIGHTED_AVERAGE).proposal.terms.series is SeriesPricing.WEIGHTED_AVERAGE
    with rule_refuses(reason="BAD_AMENDMENT"):
        amend(series, dates=days("03-12"))


def test_a_price_that_no_longer_opens_any_auction_of_a_series_gives_way_to_a_new_step():
    (later,) = amend(proposal(**SERIES), from_date="03-09", price_step=Decimal(300)).proposal.later_terms
    assert later.opening_price == 18300
    with rule_refuses(reason="OFF_STEP"):
        amend(proposal(**SERIES), price_step=Decimal(300))


def test_amendments_wait_for_twenty_dates_at_most():
    series, dates = proposal(**SERIES), [f"{day('03-06') + timedelta(each):%m-%d}" for each in range(21)]
    for each in dates[:MAX_PENDING_AMENDMENTS]:
        series = amend(series, from_date=each, lots=5).proposal
    with rule_refuses(reason="TOO_MANY_CHANGES", most=20):
        amend(series, from_date=dates[-1], lots=5)


def test_a_new_extract_must_also_cover_the_auctions_that_stay_as_they_were():
    old = submit(proposal("03-05", "03-09", commodity="CU"), extract("275"))
    with rule_refuses(reason="NOT_ENOUGH_UNITS", offered=275, confirmed=30):
        amend(old, from_date="03-09", lots=1, documents=(extract("30"),))
    assert amend(old, lots=11, documents=(extract("400"),)).proposal.documents[0].units == 400


DATES = ("03-05", "03-09", "03-10", "03-11", "03-12")


@given(st.lists(st.tuples(st.sampled_from(DATES), st.sampled_from(["lots", "min_participants"]), st.integers(1, 9))))
def test_each_auction_has_the_latest_value_that_was_given_for_its_date_or_an_earlier_one(amendments):
    amended, expected = proposal(*DATES), {each: terms(each) for each in DATES}
    for from_date, name, value in amendments:
        amended = amend(amended, from_date=from_date, **{name: value}).proposal
        expected |= {each: replace(expected[each], **{name: value}) for each in DATES if each >= from_date}
    assert terms_by_date(amended) == expected

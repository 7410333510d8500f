from dataclasses import replace
from datetime import timedelta
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cornex_auctions.domain.proposals.calendar import AuctionCommodity, SpecificationChange
from cornex_auctions.domain.proposals.plan import Plan
from cornex_auctions.domain.proposals.proposal import ProposalStatus, UnitsSold
from cornex_auctions.domain.proposals.submission import check_is_same_proposal, doubles, parse_dates
from cornex_auctions.domain.proposals.terms import MINUTE, check_joint_clients, improvement_of, prolongation_of
from cornex_auctions.domain.proposals.units import UnitSale
from cornex_core.auction_terms import Improvement, Prolongation
from cornex_core.explanation import Explanation
from cornex_core.refusal import Refusal
from cornex_core.side import Side
from cornex_sentences import sentence
from tests.refusals import rule_refuses
from tests.unit.auctions.proposals import (
    CALENDAR,
    SERIES,
    among,
    at,
    calendar,
    day,
    days,
    extract,
    plan,
    proposal,
    submit,
)

JOINT = {"shares": {"C": 4, "D": 2}, "lots": 6, "reference": "r"}


def improving(start="12:05", end="12:15", per_minute=10):
    return {"improvement": Improvement(at(f"03-05 {start}"), at(f"03-05 {end}"), Decimal(per_minute))}


def prolonged(increment, period):
    return {"prolongation": Prolongation(increment * MINUTE, period * MINUTE)}


def test_a_proposal_that_passes_is_held_as_written():
    draft = proposal("03-05", "03-06", **improving(end="12:25"), **prolonged(1, 5))
    assert submit(draft) == draft


@pytest.mark.parametrize(
    ("reason", "words", "draft"),
    [
        ("DEADLINE_MISSED", "Proposals for 2027-03-04 were due by 2027-02-26 15:00:00 MSK", proposal("03-04")),
        ("DEADLINE_MISSED", "due by 2027-03-01 15:00:00 MSK", proposal(now="03-01 15:00:00.000001")),
        ("BAD_TIMES", "must end after it starts", proposal(end="12:00")),
        ("BAD_TIMES", "if prolonged", proposal(**prolonged(1, 700))),
        ("OFF_STEP", "18400 and 18410", proposal(opening_price=Decimal(18405))),
        ("OUT_OF_BOUNDS", "price step is 0; it must be from 0.0001 to 1000000", proposal(price_step=Decimal(0))),
        ("OUT_OF_BOUNDS", "lot size is 0.0001; it must be from 0.001", proposal(lot_size=Decimal("0.0001"))),
        ("OUT_OF_BOUNDS", "The price is", proposal(opening_price=Decimal(10**17))),
        ("OUT_OF_BOUNDS", "participants", proposal(min_participants=0)),
        ("OUT_OF_BOUNDS", "increment", proposal(**prolonged(0, 2))),
        ("OUT_OF_BOUNDS", "period in minutes is 1,441", proposal(**prolonged(1, 1441))),
        ("BAD_QUANTITY", "lots", proposal(lots=-1)),
        ("OFF_STEP", "per minute, 15, is not a multiple of the price step, 10", proposal(**improving(per_minute=15))),
        ("OUT_OF_BOUNDS", "improvement per minute is 0", proposal(**improving(per_minute=0))),
        ("BAD_TIMES", "would improve", proposal(**improving(start="11:59"))),
        ("BAD_TIMES", "between 2027-03-05 12:00:00 MSK and 2027-03-05 12:20:00", proposal(**improving(end="12:21"))),
        ("NOT_A_BUSINESS_DAY", "a series is held on business days, such as 2027-03-09", proposal("03-08", **SERIES)),
        ("BAD_DATE", "takes no further", proposal("03-05", "03-09", **SERIES)),
        ("BAD_DATE", "must come after", proposal("03-05", "03-05")),
        ("BAD_SHARES", "add up to 6 lots, but the auction has 7", proposal(**JOINT | {"lots": 7})),
        ("BAD_SHARES", "share of D is 0", proposal(**JOINT | {"shares": {"C": 6, "D": 0}})),
        ("MISSING_FIELD", "The reference, by which", proposal(**JOINT | {"reference": " "})),
        ("NOT_A_CLIENT", "'B'", proposal(**JOINT | {"shares": {"C": 4, "B": 2}})),
    ],
)
def test_a_proposal_is_refused_for_the_rule_that_it_breaks(reason, words, draft):
    with rule_refuses(words, reason=reason):
        submit(draft)


@pytest.mark.parametrize(("named", "words"), [("C", "from 2 to 50"), ("CDD", "once"), ("DE", "C among them")])
def test_a_joint_auction_names_each_client_once_and_the_proposer_among_them(named, words):
    with rule_refuses(words, reason="BAD_SHARES"):
        check_joint_clients(named, "C")


def test_the_terms_of_prolongation_and_of_improvement_come_all_or_none():
    assert (prolongation_of(None, None), improvement_of(None, None, None)) == (None, None)
    with rule_refuses(reason="MISSING_FIELD", missing=("prolongation_period_minutes",)):
        prolongation_of(2, None)
    with rule_refuses("Give improvement_starts_at and improvement_ends_at as well", reason="MISSING_FIELD"):
        improvement_of(None, None, Decimal(0))


def test_dates_are_put_in_order_and_none_is_given_twice():
    assert parse_dates(["2027-03-10", "2027-03-09"]) == days("03-09", "03-10")
    with rule_refuses(reason="BAD_DATE", date=day("03-09")):
        parse_dates(["2027-03-09", "2027-03-09"])


@pytest.mark.parametrize(
    ("now", "first"), [("03-01 15:00", "03-05"), ("03-01 15:00:01", "03-09"), ("03-06 09:00", "03-15")]
)
def test_the_first_date_that_is_still_in_time_is_four_business_days_ahead(now, first):
    assert CALENDAR.first_date_in_time(at(now)) == day(first)


def test_a_date_is_at_most_366_days_ahead():
    CALENDAR.check_within_reach(day("03-01") + timedelta(366), at("03-01 10:00"))
    with rule_refuses(reason="BAD_TIMES", most_days=366):
        CALENDAR.check_within_reach(day("03-01") + timedelta(367), at("03-01 10:00"))


EXCLUDED = AuctionCommodity((SpecificationChange(day("03-06"), False), SpecificationChange(day("03-07"), True)))


@pytest.mark.parametrize(
    ("reason", "clause", "on"),
    [
        ("YEARLY_BREAK", "NAMEX 2.10.2", calendar(yearly_break=days("03-06", "03-08"))),
        ("NOT_A_BUSINESS_DAY", "NAMEX 3.1.7", calendar(auctions_on_days_off=False)),
        ("NOT_IN_SPECIFICATION", "NAMEX 2.13", calendar(wheat=EXCLUDED)),
    ],
)
def test_a_further_date_must_be_one_on_which_the_goods_can_be_auctioned(reason, clause, on):
    submit(proposal("03-05", "03-09"), on=on)
    with rule_refuses(reason=reason, date=day("03-06")) as caught:
        submit(proposal("03-05", "03-06"), on=on)
    assert (caught.value.clause, caught.value.subject) == (clause, "more dates")


def test_a_reference_is_used_once_and_an_imported_row_that_repeats_it_must_be_the_same_proposal():
    with rule_refuses(reason="REFERENCE_EXISTS", proposal_id=7):
        submit(proposal(reference="r"), same_reference=7)
    holder = proposal("03-05", "03-09", reference="r")
    check_is_same_proposal(Plan(holder, CALENDAR), has_same_terms=True)
    with rule_refuses("and other terms", reason="REFERENCE_EXISTS"):
        check_is_same_proposal(Plan(holder, CALENDAR), has_same_terms=False)

    def withdrawn_from(text):
        return Plan(holder.ended(day(text), ProposalStatus.WITHDRAWN, Explanation("proposal_end.withdrawn")), CALENDAR)

    check_is_same_proposal(withdrawn_from("03-09"), has_same_terms=True)
    with rule_refuses("and was withdrawn", reason="REFERENCE_EXISTS"):
        check_is_same_proposal(withdrawn_from("03-05"), has_same_terms=True)
    assert sentence(doubles(plan())).startswith("Proposal 1, of 10 lots of WHEAT at 18400 on 2027-03-05, came from")


def test_a_proposal_that_touches_a_full_day_is_refused_and_a_series_touches_all():
    on, others = calendar(auctions_per_day=2), [proposal("03-09", **SERIES), proposal("03-05", "04-01", client="D")]
    submit(proposal(), on=on, others=others)
    for draft in (proposal("03-05", "04-01"), proposal(**SERIES)):
        with rule_refuses("a day can hold", reason="NO_CAPACITY", date=day("04-01"), most=2):
            submit(draft, on=on, others=others)


def test_one_client_cannot_take_all_of_a_day():
    assert (CALENDAR.venue.auctions_per_day, CALENDAR.venue.auctions_per_client) == (200, 100)
    on, others = calendar(auctions_per_client=1), [proposal(**SERIES)]
    submit(proposal("06-01", client="D"), on=on, others=others)
    with rule_refuses("one client may hold", reason="NO_CAPACITY", date=day("06-01")):
        submit(proposal("06-01"), on=on, others=others)


DATES = st.lists(st.sampled_from(["03-05", "03-09", "04-20", "07-01"]), min_size=1, unique=True).map(sorted)


@given(st.lists(DATES, max_size=4), st.lists(DATES, max_size=8))
def test_a_proposal_gets_places_exactly_when_each_of_its_days_has_one(earlier, rows):
    on, taken = calendar(auctions_per_day=3), [each for dates in earlier for each in dates]
    places = among(*(proposal(*dates) for dates in earlier)).places("C", on)
    for dates in rows:
        fits = all(taken.count(each) < 3 for each in dates)
        try:
            places.take(Plan(proposal(*dates), on), day(dates[0]))
        except Refusal:
            assert not fits
        else:
            assert fits
            taken += dates


@pytest.mark.parametrize(
    ("reason", "words", "changes", "documents"),
    [
        ("DOCUMENT_NEEDED", "an extract", {}, []),
        ("DOCUMENT_NEEDED", "a certificate", {"clients_side": Side.BUY}, []),
        ("DOCUMENT_NEEDED", "D needs", JOINT, [extract("500")]),
        ("DOCUMENT_OUT_OF_DATE", "from 2027-02-24 to 2027-03-01", {}, [extract("500", "02-23")]),
        ("DOCUMENT_OUT_OF_DATE", "dated 2027-03-02", {"clients_side": Side.BUY}, [extract(None, "03-02")]),
        ("MISSING_FIELD", "number of units", {}, [extract(None)]),
        ("NOT_ENOUGH_UNITS", "275 units, but its register extract confirms 274.9.", {}, [extract("274.9")]),
        ("NOT_ENOUGH_UNITS", "confirms 0.", {}, [extract("0")]),
        ("NOT_ENOUGH_UNITS", "D puts up 55", JOINT, [extract("500"), extract("54", client="D")]),
        ("BAD_DOCUMENTS", "no other", {}, [extract("500"), extract("500", client="D")]),
        ("BAD_DOCUMENTS", "no other", {}, [extract("500"), extract("500", client="C")]),
        ("BAD_DOCUMENTS", "needs no documents", {"commodity": "WHEAT"}, [extract("1")]),
    ],
)
def test_an_auction_of_units_needs_a_fresh_document_from_each_client_that_covers_its_share(
    reason, words, changes, documents
):
    with rule_refuses(words, reason=reason):
        submit(proposal(**{"commodity": "CU"} | changes), *documents)


def test_what_is_sold_counts_against_an_extract_and_only_its_holder_is_told_how_much():
    sales = [UnitSale(day("02-25"), Fraction(40)), UnitSale(day("02-26"), Fraction(15))]
    accepted = submit(proposal(commodity="CU"), extract("330", "02-24"), sales=sales)
    assert accepted.units_sold == (UnitsSold("C", Fraction(55), day("02-26")),)
    with rule_refuses("confirms 329, of which 55 are sold", reason="NOT_ENOUGH_UNITS"):
        submit(proposal(commodity="CU"), extract("329"), sales=sales)
    with rule_refuses("confirms 100, of which some are sold", reason="NOT_ENOUGH_UNITS", client="D"):
        submit(proposal(commodity="CU", **JOINT), extract("500"), extract("100", client="D"), sales=sales)


def test_auctions_that_run_at_one_time_share_an_extract_whatever_the_spelling_of_its_number():
    others = [replace(submit(proposal(commodity="CU"), extract("400")), proposal_id=5)]
    overlapping = proposal(commodity="CU", start="12:19", end="12:40")
    with rule_refuses("550 units on 2027-03-05, with those of proposal 5 at the same time", reason="NOT_ENOUGH_UNITS"):
        submit(overlapping, extract("400", number=" r-17"), others=others)
    submit(overlapping, extract("400", number="R-18"), others=others)
    submit(proposal(commodity="CU", start="12:20", end="12:40"), extract("400"), others=others)

"""The Consolidated List, and how a proposal stands."""

from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from itertools import count

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cornex_auctions.domain.proposals.calendar import AuctionCommodity, SpecificationChange
from cornex_auctions.domain.proposals.entry import Entry, EntryStatus, SessionNews
from cornex_auctions.domain.proposals.listing import Revision, revised
from cornex_auctions.domain.proposals.plan import Plan
from cornex_auctions.domain.proposals.proposal import ProposalStatus, UnitsSold
from cornex_auctions.domain.proposals.standing import after_auction, after_calendar_change, as_it_stands, new_days_off
from cornex_core.auction_failures import Failure
from cornex_core.auction_terms import Improvement, SeriesPricing, SeriesResult
from cornex_core.explanation import Explanation
from cornex_sentences import sentence
from tests.unit.auctions.proposals import (
    CALENDAR,
    SERIES,
    at,
    calendar,
    day,
    days,
    extract,
    plan,
    proposal,
    submit,
    terms,
)

REASON = Explanation("list_change.amended")
EXCLUDED = AuctionCommodity((SpecificationChange(day("03-09"), admitted=False),))
RESULT = SeriesResult(day("03-05"), Fraction(18500), Fraction("18444.99"))


def revise(listed, now, published=(), on=CALENDAR, published_at=None, restated_from=None):
    revision = Revision(REASON, at(now), at(published_at or now), restated_from)
    return revised(Plan(listed, on), published, revision, count(len(published) + 1).__next__)


def dates_of(result):
    return [f"{each.day:%m-%d}" for each in result.entries]


@pytest.mark.parametrize(
    ("now", "listed"),
    [
        ("03-02 09:59:59", []),
        ("03-02 10:00", ["03-05"]),
        ("03-03 10:00", ["03-05", "03-06"]),
        ("03-04 10:00", ["03-05", "03-06", "03-10"]),
    ],
)
def test_a_date_is_listed_at_ten_on_the_third_business_day_before(now, listed):
    result = revise(proposal("03-05", "03-06", "03-10"), now)
    assert (dates_of(result), result.proposal.auction_ids) == (listed, tuple(range(1, len(listed) + 1)))


def test_a_proposal_that_is_not_listed_yet_tells_when_it_will_be():
    assert revise(proposal(), "03-01 10:00").proposal.listing_at == at("03-02 10:00")


def test_a_joint_proposal_is_not_listed_while_a_client_is_awaited():
    assert revise(replace(proposal(), awaited_clients=("D",)), "03-02 10:00").entries == []


def test_only_what_differs_is_published_again():
    first = revise(proposal("03-05", "03-09"), "03-03 10:00")
    later = replace(first.proposal, later_terms=(terms("03-09", lots=3),))
    assert revise(later, "03-03 11:00", first.entries).entries == [
        replace(first.entries[1], terms=terms("03-09", lots=3))
    ]
    (cancelled,) = revise(replace(later, ended_from=day("03-09")), "03-03 11:00", first.entries).entries
    assert (cancelled.auction_id, cancelled.status, cancelled.status_reason) == (2, EntryStatus.CANCELLED, REASON)


def test_a_figure_that_is_written_otherwise_is_published_as_it_is_now_written():
    first = revise(proposal(), "03-02 10:00")
    rewritten = replace(first.proposal, terms=terms(lot_size=Decimal("27.50")))
    assert not rewritten.reads_as(first.proposal)
    assert [str(each.terms.lot_size) for each in revise(rewritten, "03-03 10:00", first.entries).entries] == ["27.50"]


def test_a_restated_opening_price_overrides_the_clients_transaction_even_if_it_is_the_same():
    first = revise(proposal(), "03-02 10:00")
    published = [replace(first.entries[0], client_price=Decimal(18000))]
    assert revise(first.proposal, "03-03 10:00", published).entries == []
    assert revise(first.proposal, "03-03 10:00", published, restated_from=day("03-05")).entries == first.entries


def test_a_list_that_an_outage_has_held_up_never_has_an_auction_of_its_own_day():
    result = revise(proposal("03-05", "03-09"), "03-03 10:00", published_at="03-05 08:00")
    assert (dates_of(result), result.entries[0].listed_at) == (["03-09"], at("03-05 08:00"))
    assert (
        sentence(result.proposal.status_reason)
        == "The exchange was down until too late to list the auction on 2027-03-05"
    )


@given(
    st.sampled_from([proposal("03-05", "03-06", "03-11"), proposal(**SERIES)]),
    st.integers(1, 12),
    st.sets(st.sampled_from(["03-04", "03-09", "03-10"])),
)
def test_a_second_revision_finds_nothing_to_change(listed, today, days_off):
    now, on = f"03-{today:02} 12:00", calendar(*days_off)
    first = revise(listed, now, on=on)
    again = revise(first.proposal, now, first.entries, on=on)
    assert (again.entries, again.proposal.status, again.is_open) == ([], first.proposal.status, first.is_open)


@pytest.mark.parametrize(
    ("pricing", "price"), [(SeriesPricing.BEST_PRICE, 18500), (SeriesPricing.WEIGHTED_AVERAGE, 18440)]
)
def test_a_series_opens_at_its_latest_result_which_is_provisional_until_the_auction_before_has_closed(pricing, price):
    series = after_auction(plan(series=pricing), day("03-05"), RESULT)
    listed = [(each.terms.opening_price, each.price_is_provisional) for each in revise(series, "03-05 13:00").entries]
    assert listed == [(price, False), (price, True), (price, True)]


def test_a_price_that_the_client_states_outranks_a_series_earlier_result():
    series = replace(proposal(**SERIES), series_result=RESULT, series_restarts=days("03-10"))
    listed = [(each.terms.opening_price, each.series_since) for each in revise(series, "03-05 13:00").entries]
    assert listed == [(18500, day("03-05")), (18400, day("03-10")), (18400, day("03-10"))]


def test_an_older_result_does_not_replace_a_newer_and_the_last_auction_completes_a_proposal():
    series = replace(proposal(**SERIES), series_result=replace(RESULT, day=day("03-09")))
    assert after_auction(Plan(series, CALENDAR), day("03-05"), RESULT) == series
    statuses = [after_auction(plan("03-05", "03-09"), each, None).status for each in days("03-05", "03-09")]
    assert statuses == [ProposalStatus.ACCEPTED, ProposalStatus.COMPLETED]


def test_a_business_day_that_becomes_a_day_off_is_lost_until_it_comes_back_but_a_chosen_day_off_is_not():
    holiday = calendar("03-09")
    lost = after_calendar_change(
        Plan(proposal("03-06", "03-09"), holiday), new_days_off(CALENDAR.schedule.calendar, holiday.schedule.calendar)
    )
    assert (lost.lost_dates, Plan(lost, holiday).held_dates(*days("03-01", "03-31"))) == (days("03-09"), [day("03-06")])
    assert after_calendar_change(Plan(lost, holiday), ()) == lost
    assert after_calendar_change(Plan(lost, CALENDAR), ()).lost_dates == ()


def test_a_client_is_warned_of_an_unconfirmed_year_days_off_and_barred_dates():
    on = calendar(wheat=EXCLUDED, confirmed=False)
    standing, is_open = as_it_stands(Plan(proposal("03-06", "03-09", "03-10"), on), day("03-01"))
    assert is_open
    assert [sentence(each) for each in standing.warnings] == [
        "The operator has not confirmed the calendar of 2027. "
        "Its business days, and with them deadlines and dates, may still change.",
        "The exchange may decline auctions on days off (NAMEX 3.1.7): 2027-03-06.",
        "No auction is held while WHEAT is out of the Specification (NAMEX 2.13.4): 2027-03-09, 2027-03-10.",
    ]


def test_a_series_that_reaches_a_barred_date_ends_for_good():
    series = Plan(proposal(**SERIES), calendar(wheat=EXCLUDED))
    assert as_it_stands(series, day("03-08"))[1]
    ended, is_open = as_it_stands(series, day("03-09"))
    assert (ended.status, ended.ended_from, is_open) == (ProposalStatus.CANCELLED, day("03-09"), False)


@pytest.mark.parametrize(
    ("first", "status"), [("03-05", ProposalStatus.COMPLETED), ("03-09", ProposalStatus.CANCELLED)]
)
def test_a_proposal_whose_dates_have_passed_is_completed_unless_all_were_barred(first, status):
    passed = Plan(replace(proposal(first, "03-10"), auction_ids=(1,)), calendar(wheat=EXCLUDED))
    assert as_it_stands(passed, day("03-11"))[0].status is status


@pytest.mark.parametrize(("sold", "held"), [("55", ("03-05", "03-09")), ("55.5", ("03-05",))])
def test_a_sale_bars_the_later_dates_that_its_extract_no_longer_covers(sold, held):
    selling = submit(proposal("03-05", "03-09", commodity="CU"), extract("330"))
    selling = replace(selling, units_sold=(UnitsSold("C", Fraction(sold), day("03-05")),))
    assert tuple(Plan(selling, CALENDAR).held_dates(*days("03-01", "03-31"))) == days(*held)


ENTRY = Entry(1, 1, "C", day("03-05"), terms(), at("03-02 10:00"))


def test_an_entry_takes_its_sessions_outcome_and_a_cancelled_one_only_agreements():
    failure, closed_at = Failure.TOO_FEW_BIDDERS.explanation, at("03-05 12:20")
    news = SessionNews(EntryStatus.NOT_ACCOMPLISHED, closed_at, failure, Decimal(18300))
    closed = ENTRY.after(news)
    assert (closed.status_reason, closed.closed_at, closed.final_opening_price) == (failure, closed_at, 18300)
    assert closed.after(SessionNews(EntryStatus.LISTED, closed_at, opening_price=Decimal(18400))) == ENTRY
    cancelled = replace(ENTRY, status=EntryStatus.CANCELLED)
    assert cancelled.after(news) is None
    assert cancelled.after(SessionNews(EntryStatus.ACCOMPLISHED, closed_at)).status is EntryStatus.ACCOMPLISHED


def test_an_entry_on_a_new_timetable_takes_its_improvement_along():
    entry = replace(ENTRY, terms=terms(improvement=Improvement(at("03-05 12:05"), at("03-05 12:15"), Decimal(10))))
    moved = entry.rescheduled(at("03-05 14:00"), at("03-05 14:30")).terms
    assert (moved.ends_at, moved.improvement.starts_at) == (at("03-05 14:30"), at("03-05 14:05"))

"""Proposals for tests of the rules. It is Monday, 1 March 2027, and Monday the 8th is a holiday."""

from dataclasses import replace
from datetime import date, datetime
from decimal import Decimal
from zoneinfo import ZoneInfo

from cornex_auctions.domain.proposals.amendment import amended
from cornex_auctions.domain.proposals.calendar import AuctionCalendar, AuctionCommodity, TradingYear
from cornex_auctions.domain.proposals.open_proposals import ALL, OpenProposals
from cornex_auctions.domain.proposals.plan import Plan
from cornex_auctions.domain.proposals.proposal import Proposal
from cornex_auctions.domain.proposals.submission import OnRecord, received
from cornex_auctions.domain.proposals.term_changes import TermChanges
from cornex_auctions.domain.proposals.units import HandedInDocument
from cornex_core.auction_terms import AuctionTerms, SeriesPricing
from cornex_core.business_calendar import BusinessCalendar
from cornex_core.side import Side
from cornex_core.timetable import Schedule, Timetable
from cornex_core.venue import Venue

MOSCOW = ZoneInfo("Europe/Moscow")
SERIES = {"series": SeriesPricing.BEST_PRICE}


def day(text):
    return date.fromisoformat(f"2027-{text}")


def days(*texts):
    return tuple(map(day, texts))


def at(text):
    return datetime.fromisoformat(f"2027-{text}").replace(tzinfo=MOSCOW)


def calendar(*days_off, wheat=None, yearly_break=None, confirmed=True, **venue):
    schedule = Schedule(Timetable(), BusinessCalendar(dict.fromkeys(days("03-08", *days_off), False)), MOSCOW)
    commodities = {"WHEAT": wheat or AuctionCommodity(), "CU": AuctionCommodity(is_units=True)}
    year = TradingYear(confirmed, yearly_break)
    return AuctionCalendar(Venue(**venue), schedule, lambda _: year, commodities.__getitem__)


CALENDAR = calendar()


def terms(on="03-05", start="12:00", end="12:20", **changes):
    """Ten lots of 27.5 tonnes, for sale from 18,400 in steps of 10."""
    prices = Decimal("27.5"), Decimal(18400), Decimal(10)
    return replace(
        AuctionTerms(Side.SELL, "WHEAT", "EXW", 10, *prices, at(f"{on} {start}"), at(f"{on} {end}"), 2), **changes
    )


def proposal(*dates, client="C", now="03-01 10:00", reference="", proposal_id=1, **changes):
    first, *more = dates or ("03-05",)
    return Proposal(client, terms(first, **changes), at(now), reference, days(*more), proposal_id=proposal_id)


def plan(*dates, **changes):
    return Plan(proposal(*dates, **changes), CALENDAR)


def extract(units, issued_on="03-01", client="", number="R-17"):
    return HandedInDocument(number, f"2027-{issued_on}", units, client)


def among(*proposals):
    """Those that share a number get the next that is free."""
    held = OpenProposals(CALENDAR.date_of)
    for each in proposals:
        held.put(replace(each, proposal_id=held.last_number(ALL) + 1) if held.get(each.proposal_id) else each)
    return held


def submit(draft, *documents, on=CALENDAR, others=(), sales=(), **known):
    held = among(*others)
    on_record = OnRecord(lambda member: member in "CDE", held, lambda _: sales, **known)
    return received(draft, documents, on, on_record, held.places(draft.client, on))


def amend(old, now="03-01 10:00", from_date=None, on=CALENDAR, others=(), sales=(), **changes):
    asked_from = day(from_date) if from_date else None
    return amended(Plan(old, on), TermChanges(**changes), asked_from, at(now), among(old, *others), lambda _: sales)

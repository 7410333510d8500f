"""On which days auctions can be held, and by when they must be proposed (NAMEX 2.10, 2.13, 3.1)."""

from bisect import bisect_right
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from typing import NamedTuple

from cornex_auctions.domain.deadlines import MAX_NOTICE, Deadline
from cornex_core.auction_terms import AuctionTerms
from cornex_core.explanation import Term
from cornex_core.refusal import against_rules, invalid
from cornex_core.timetable import Schedule
from cornex_core.venue import Venue


class TradingYear(NamedTuple):
    """Whether the operator has confirmed a year's calendar, and the first and last day of its break (NAMEX 2.10.2)."""

    confirmed: bool
    yearly_break: tuple[date, date] | None


class SpecificationChange(NamedTuple):
    effective_on: date
    admitted: bool


@dataclass(frozen=True)
class AuctionCommodity:
    """A commodity's history in the Specification (NAMEX 2.13). One that is older than that is `admitted_at_first`."""

    changes: tuple[SpecificationChange, ...] = ()
    admitted_at_first: bool = True
    # Carbon and quota units are held in a state register.
    is_units: bool = False

    def is_admitted_on(self, day: date) -> bool:
        count = bisect_right(self.changes, day, key=lambda change: change.effective_on)
        return self.changes[count - 1].admitted if count else self.admitted_at_first


@dataclass(frozen=True)
class AuctionCalendar:
    """The venue's days and times, and the Specification, as they stand at one moment."""

    venue: Venue
    schedule: Schedule
    year: Callable[[int], TradingYear]
    commodity: Callable[[str], AuctionCommodity]

    @property
    def proposal_deadline(self) -> Deadline:
        """For a proposal, and for any change to it (NAMEX 3.1.1, 3.1.8)."""
        return Deadline(self.venue.proposal_business_days, self.venue.proposal_deadline)

    @property
    def last_deadline(self) -> Deadline:
        """For the lesser changes, and for a withdrawal (NAMEX 3.1.9, 3.1.10)."""
        return Deadline(self.venue.late_business_days, self.venue.proposal_deadline)

    @property
    def listing_time(self) -> Deadline:
        """When a day's Consolidated List appears (NAMEX 3.2.2)."""
        return Deadline(self.venue.listing_business_days, self.venue.listing_time)

    def listed_through(self, now: datetime) -> date:
        """The last date whose Consolidated List is out."""
        return self.listing_time.last_day_reached(self.schedule, now)

    def date_of(self, moment: datetime) -> date:
        return self.schedule.date_of(moment)

    def is_business_day(self, day: date) -> bool:
        return self.schedule.calendar.is_business_day(day)

    def break_around(self, day: date) -> tuple[date, date] | None:
        """The yearly break, if this is one of its days off."""
        if self.is_business_day(day) or not (days := self.year(day.year).yearly_break):
            return None
        return days if days[0] <= day <= days[1] else None

    def first_date_in_time(self, now: datetime) -> date:
        """The first business day for which a proposal is still in time."""
        last_missed = self.proposal_deadline.last_day_reached(self.schedule, now - timedelta.resolution)
        return self.schedule.calendar.shift(last_missed, 1)

    def check_within_reach(self, day: date, now: datetime) -> None:
        if day > self.date_of(now) + MAX_NOTICE:
            raise invalid("BAD_TIMES.too_far", date=day, most_days=MAX_NOTICE.days)

    def check_new_date(self, day: date, terms: AuctionTerms, now: datetime) -> None:
        """A date must be asked for in time, and be one on which these goods can be auctioned."""
        self.check_within_reach(day, now)
        self.proposal_deadline.check(self.schedule, now, day, Term("Proposals"), "NAMEX 3.1.1")
        if days := self.break_around(day):
            raise against_rules("YEARLY_BREAK", "NAMEX 2.10.2", date=day, first_date=days[0], last_date=days[1])
        if not self.is_business_day(day):
            following = self.schedule.calendar.shift(day, 1)
            if terms.series:
                raise against_rules("NOT_A_BUSINESS_DAY.series", "NAMEX 3.1.3", date=day, next_date=following)
            if not self.venue.auctions_on_days_off:
                raise against_rules("NOT_A_BUSINESS_DAY.auction", "NAMEX 3.1.7", date=day, next_date=following)
        if not self.commodity(terms.commodity).is_admitted_on(day):
            raise against_rules("NOT_IN_SPECIFICATION", "NAMEX 2.13", commodity=terms.commodity, date=day)

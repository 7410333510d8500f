"""A proposal laid on the calendar: on which dates it holds auctions, and on what terms."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from datetime import date, datetime
from functools import cached_property

from cornex_auctions.domain.deadlines import ONE_DAY
from cornex_auctions.domain.proposals.calendar import AuctionCalendar
from cornex_auctions.domain.proposals.proposal import Proposal, ProposalStatus
from cornex_core.auction_terms import AuctionTerms
from cornex_core.business_calendar import dates_between
from cornex_core.explanation import Explanation


class Plan:
    """Works out on which dates a proposal holds auctions, and on what terms.

    A date is *stated* if the proposal names it, *planned* if it asks for it, and *held* if nothing bars it.
    """

    def __init__(self, proposal: Proposal, calendar: AuctionCalendar) -> None:
        self.proposal = proposal
        self.calendar = calendar
        self.first_date = self.date_of(proposal.terms)
        self.stated_dates = [self.first_date, *proposal.more_dates]
        self.periods = [proposal.terms, *proposal.later_terms]
        self._last_covered: dict[int, date] = {}

    def date_of(self, terms: AuctionTerms) -> date:
        return self.calendar.date_of(terms.starts_at)

    def planned_dates(self, first: date, last: date) -> list[date]:
        """For a series that is each business day (NAMEX 3.1.3)."""
        return list(self._planned(first, last))

    def _planned(self, first: date, last: date) -> Iterator[date]:
        first, last = max(first, self.first_date), min(last, (self.proposal.ended_from or date.max) - ONE_DAY)
        if self.proposal.is_series:
            return filter(self.calendar.is_business_day, dates_between(first, last))
        return iter(self.stated_dates[bisect_left(self.stated_dates, first) : bisect_right(self.stated_dates, last)])

    def next_date(self, earliest: date) -> date | None:
        """The next planned date. One that is barred counts, since the bar may yet be lifted."""
        earliest = max(earliest, self.first_date)
        last = self.calendar.schedule.calendar.shift(earliest, 1) if self.proposal.is_series else date.max
        return next(self._planned(earliest, last), None)

    def held_dates(self, first: date, last: date) -> list[date]:
        return [day for day in self.planned_dates(first, last) if not self.bar_on(day)]

    def is_held_on(self, day: date) -> bool:
        return self._holds_any(day, day)

    def _holds_any(self, first: date, last: date) -> bool:
        return any(not self.bar_on(day) for day in self._planned(first, last))

    def holds_first_date(self) -> bool:
        """A proposal that was ended from a later date keeps its first auctions, which must not be proposed twice."""
        running = ProposalStatus.ACCEPTED, ProposalStatus.AWAITING_CLIENTS, ProposalStatus.COMPLETED
        return self.proposal.status in running or (self.proposal.ended_from or date.min) > self.first_date

    def bar_on(self, day: date) -> Explanation | None:
        """Why no auction is held on a planned date (NAMEX 2.10, 2.13.4, 3.1.1)."""
        commodity = self.proposal.terms.commodity
        if self.calendar.break_around(day):
            return Explanation("auction_bar.yearly_break")
        if not self.calendar.commodity(commodity).is_admitted_on(day):
            return Explanation("auction_bar.out_of_specification", commodity=commodity)
        if day in self.proposal.lost_dates:
            return Explanation("auction_bar.day_off")
        if self._lacks_units(day):
            return Explanation("auction_bar.too_few_units")
        return None

    def _lacks_units(self, day: date) -> bool:
        """A sale bars only later dates. The sessions of its own day are matching's to check."""
        if not self.proposal.units_sold:
            return False
        if (period := self.period_on(day)) not in self._last_covered:
            self._last_covered[period] = self._last_date_covered(period)
        return self._last_covered[period] < day

    def _last_date_covered(self, period: int) -> date:
        """The date of the sale since which a client has too few units for this period's terms."""
        offered, left = self.proposal.offers(period), self.proposal.units_left
        sales = (sold for sold in self.proposal.units_sold if offered[sold.client] > left[sold.client])
        return min((sold.last_date for sold in sales if sold.last_date), default=date.max)

    @cached_property
    def _period_dates(self) -> list[date]:
        return [self.date_of(each) for each in self.periods]

    def period_on(self, day: date) -> int:
        """The place in `periods` of the terms that are in force on a date."""
        return bisect_right(self._period_dates, day) - 1

    def terms_on(self, day: date) -> AuctionTerms:
        """As the client has stated them."""
        return self.moved_to(self.periods[self.period_on(day)], day)

    def times_on(self, day: date) -> tuple[datetime, datetime]:
        """When that date's auction starts and ends."""
        return self._times(self.periods[self.period_on(day)], day)

    def moved_to(self, terms: AuctionTerms, day: date) -> AuctionTerms:
        return terms.in_slot(*self._times(terms, day))

    def _times(self, terms: AuctionTerms, day: date) -> tuple[datetime, datetime]:
        schedule = self.calendar.schedule
        starts_at = schedule.at(day, schedule.local(terms.starts_at).time())
        return starts_at, starts_at + (terms.ends_at - terms.starts_at)

    def listed_terms_on(self, day: date) -> AuctionTerms:
        """A series opens at its latest result, unless the client has stated a price since (NAMEX 3.1.3)."""
        return self.terms_on(day).priced_by_series(self.proposal.series_result, day, self.series_since(day))

    def series_since(self, day: date) -> date | None:
        return self.priced_since(day) if self.proposal.is_series else None

    def priced_since(self, day: date) -> date:
        """The last date, up to this one, for which the client of a series stated the opening price itself."""
        return max([self.first_date, *(restart for restart in self.proposal.series_restarts if restart <= day)])

    def takes_result(self, day: date) -> bool:
        """Whether an earlier auction of a series sets the opening price on this date."""
        return self.proposal.is_series and self._holds_any(self.priced_since(day), day - ONE_DAY)

    def price_is_provisional(self, day: date) -> bool:
        """Whether an earlier auction, which will set this one's opening price, has no result yet (NAMEX 3.5.2)."""
        undecided_from = self.priced_since(day)
        if result := self.proposal.series_result:
            undecided_from = max(undecided_from, result.day + ONE_DAY)
        return self.proposal.is_series and self._holds_any(undecided_from, day - ONE_DAY)

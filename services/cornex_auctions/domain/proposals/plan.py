"""A proposal laid on the calendar: on which dates it holds auctions, and on what terms."""

from datetime import date

from cornex_auctions.domain.deadlines import ONE_DAY
from cornex_auctions.domain.proposals.calendar import AuctionCalendar
from cornex_auctions.domain.proposals.proposal import Proposal, ProposalStatus
from cornex_auctions.domain.proposals.terms import units_offered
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

    def date_of(self, terms: AuctionTerms) -> date:
        return self.calendar.date_of(terms.starts_at)

    def planned_dates(self, first: date, last: date) -> list[date]:
        """For a series that is each business day (NAMEX 3.1.3)."""
        first, last = max(first, self.first_date), min(last, (self.proposal.ended_from or date.max) - ONE_DAY)
        if self.proposal.is_series:
            return [day for day in dates_between(first, last) if self.calendar.is_business_day(day)]
        return [day for day in self.stated_dates if first <= day <= last]

    def next_date(self, earliest: date) -> date | None:
        """The next planned date. One that is barred counts, since the bar may yet be lifted."""
        earliest = max(earliest, self.first_date)
        last = self.calendar.schedule.calendar.shift(earliest, 1) if self.proposal.is_series else date.max
        return next(iter(self.planned_dates(earliest, last)), None)

    def held_dates(self, first: date, last: date) -> list[date]:
        return [day for day in self.planned_dates(first, last) if not self.bar_on(day)]

    def is_held_on(self, day: date) -> bool:
        return bool(self.held_dates(day, day))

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
        for sold in self.proposal.units_sold:
            if sold.last_date and sold.last_date < day:
                left = self.proposal.extracts[sold.client].units - sold.units
                if units_offered(self.terms_on(day), self.proposal.client, sold.client) > left:
                    return True
        return False

    def terms_on(self, day: date) -> AuctionTerms:
        """As the client has stated them."""
        return self.moved_to([terms for terms in self.periods if self.date_of(terms) <= day][-1], day)

    def moved_to(self, terms: AuctionTerms, day: date) -> AuctionTerms:
        schedule = self.calendar.schedule
        starts_at = schedule.at(day, schedule.local(terms.starts_at).time())
        return terms.in_slot(starts_at, starts_at + (terms.ends_at - terms.starts_at))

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
        return self.proposal.is_series and bool(self.held_dates(self.priced_since(day), day - ONE_DAY))

    def price_is_provisional(self, day: date) -> bool:
        """Whether an earlier auction, which will set this one's opening price, has no result yet (NAMEX 3.5.2)."""
        undecided_from = self.priced_since(day)
        if result := self.proposal.series_result:
            undecided_from = max(undecided_from, result.day + ONE_DAY)
        return self.proposal.is_series and bool(self.held_dates(undecided_from, day - ONE_DAY))

"""A proposal laid on the calendar: on which dates it holds auctions, and on what terms."""

from datetime import date, timedelta

from cornex.api.auctions.v1.auctions_pb2 import AuctionTerms, Proposal
from cornex_core.business_calendar import dates_between
from cornex_runtime.auction_terms import moved
from cornex_runtime.directory import Directory
from cornex_runtime.wire import moment

ONE_DAY = timedelta(days=1)


class Plan:
    def __init__(self, directory: Directory, proposal: Proposal) -> None:
        self._directory = directory
        self._schedule = directory.schedule
        self._proposal = proposal
        self._ended_from = date.fromisoformat(proposal.ended_from) if proposal.ended_from else date.max
        self.is_series = bool(proposal.terms.series)
        self.stated_dates = [self.date_of(proposal.terms), *map(date.fromisoformat, proposal.more_dates)]
        self.periods = [proposal.terms, *proposal.later_terms]

    def date_of(self, terms: AuctionTerms) -> date:
        return self._schedule.date_of(moment(terms.starts_at))

    def dates(self, first: date, last: date) -> list[date]:
        """A series is held on each business day (NAMEX 3.1.3), and nothing in the yearly break (NAMEX 2.10.2)."""
        first, last = max(first, self.stated_dates[0]), min(last, self._ended_from - ONE_DAY)
        if self.is_series:
            return [day for day in dates_between(first, last) if self._schedule.calendar.is_business_day(day)]
        return [day for day in self.stated_dates if first <= day <= last and not self._directory.is_in_break(day)]

    def dates_in_break(self, first: date) -> list[date]:
        """Stated dates that the yearly break was moved onto."""
        stated = [] if self.is_series else [day for day in self.stated_dates if first <= day < self._ended_from]
        return [day for day in stated if self._directory.is_in_break(day)]

    def next_date(self, earliest: date) -> date | None:
        earliest = max(earliest, self.stated_dates[0])
        last = self._schedule.calendar.shift(earliest, 1) if self.is_series else date.max
        return next(iter(self.dates(earliest, last)), None)

    def terms_on(self, day: date) -> AuctionTerms:
        return self.moved_to([terms for terms in self.periods if self.date_of(terms) <= day][-1], day)

    def moved_to(self, terms: AuctionTerms, day: date) -> AuctionTerms:
        return moved(terms, self._schedule.at(day, moment(terms.starts_at).astimezone(self._schedule.zone).time()))

    def priced_since(self, day: date) -> date:
        """The last date, up to this one, for which the client of a series stated the opening price itself."""
        restarts = [restart for restart in map(date.fromisoformat, self._proposal.series_restarts) if restart <= day]
        return max([self.stated_dates[0], *restarts])

    def price_is_provisional(self, day: date) -> bool:
        """Whether an earlier auction, which will set this one's opening price, has no result yet."""
        undecided_from = self.priced_since(day)
        if latest := self._proposal.series_result.date:
            undecided_from = max(undecided_from, date.fromisoformat(latest) + ONE_DAY)
        return self.is_series and bool(self.dates(undecided_from, day - ONE_DAY))

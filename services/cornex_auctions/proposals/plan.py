"""A proposal laid on the calendar: on which dates it holds auctions, and on what terms."""

from bisect import bisect_right
from datetime import date, timedelta

from cornex.api.auctions.v1.auctions_pb2 import AuctionTerms, Proposal
from cornex.api.registry.v1.registry_pb2 import Commodity
from cornex_core.business_calendar import dates_between
from cornex_reference.auction_terms import extracts_of, moved, units_offered
from cornex_reference.directory import Directory
from cornex_runtime.wire import moment

ONE_DAY = timedelta(days=1)


def in_specification(commodity: Commodity, day: date) -> bool:
    """A commodity that is older than the Specification has no entry for its inclusion."""
    entries = commodity.specification
    count = bisect_right(entries, day.isoformat(), key=lambda entry: entry.effective_date)
    return not entries[count - 1].excluded if count else not commodity.HasField("kind")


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

    def planned(self, first: date, last: date) -> list[date]:
        """The dates that the client asks for. For a series that is each business day (NAMEX 3.1.3)."""
        first, last = max(first, self.stated_dates[0]), min(last, self._ended_from - ONE_DAY)
        if self.is_series:
            return [day for day in dates_between(first, last) if self._schedule.calendar.is_business_day(day)]
        return [day for day in self.stated_dates if first <= day <= last]

    def next_date(self, earliest: date) -> date | None:
        """The next planned date. One that is barred counts, since the bar may yet be lifted."""
        earliest = max(earliest, self.stated_dates[0])
        last = self._schedule.calendar.shift(earliest, 1) if self.is_series else date.max
        return next(iter(self.planned(earliest, last)), None)

    def dates(self, first: date, last: date) -> list[date]:
        """The planned dates on which an auction can be held."""
        return [day for day in self.planned(first, last) if not self.bar_on(day)]

    def bar_on(self, day: date) -> str:
        if self._directory.is_in_break(day):
            return "in the yearly break (NAMEX 2.10.2)"
        if not in_specification(self._directory.commodities[self._proposal.terms.commodity], day):
            return f"while {self._proposal.terms.commodity} is out of the Specification (NAMEX 2.13.4)"
        if day.isoformat() in self._proposal.lost_dates:
            return "on a date that has become a day off"
        if self._lacks_units(day):
            return "once too few units are left under a register extract (NAMEX 3.1.1)"
        return ""

    def _lacks_units(self, day: date) -> bool:
        """A sale bars only later dates. The sessions of its own day are matching's to check."""
        proposal, extracts = self._proposal, extracts_of(self._proposal)
        return any(
            units_offered(self.terms_on(day), proposal.client, sold.client) > extract.units - extract.sold
            for sold in proposal.units_sold
            if "" < sold.last_date < day.isoformat() and (extract := extracts[sold.client])
        )

    def terms_on(self, day: date) -> AuctionTerms:
        return self.moved_to([terms for terms in self.periods if self.date_of(terms) <= day][-1], day)

    def moved_to(self, terms: AuctionTerms, day: date) -> AuctionTerms:
        return moved(terms, self._schedule.at(day, moment(terms.starts_at).astimezone(self._schedule.zone).time()))

    def priced_since(self, day: date) -> date:
        """The last date, up to this one, for which the client of a series stated the opening price itself."""
        restarts = [restart for restart in map(date.fromisoformat, self._proposal.series_restarts) if restart <= day]
        return max([self.stated_dates[0], *restarts])

    def takes_result(self, day: date) -> bool:
        """Whether an earlier auction of a series sets the opening price on this date."""
        return self.is_series and bool(self.dates(self.priced_since(day), day - ONE_DAY))

    def price_is_provisional(self, day: date) -> bool:
        """Whether an earlier auction, which will set this one's opening price, has no result yet."""
        undecided_from = self.priced_since(day)
        if latest := self._proposal.series_result.date:
            undecided_from = max(undecided_from, date.fromisoformat(latest) + ONE_DAY)
        return self.is_series and bool(self.dates(undecided_from, day - ONE_DAY))

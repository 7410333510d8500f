"""The places in each day's session. Proposals received earlier have taken theirs (NAMEX 3.1.6)."""

from collections import Counter
from collections.abc import Iterable, Sequence
from datetime import date, timedelta

from cornex_auctions.domain.deadlines import MAX_NOTICE, ONE_DAY
from cornex_auctions.domain.proposals.calendar import AuctionCalendar
from cornex_auctions.domain.proposals.plan import Plan
from cornex_auctions.domain.proposals.proposal import Proposal
from cornex_core.refusal import against_rules


class _Quota:
    """A limit of so many auctions a day, and how much of it is taken on each day.

    Earlier proposals are counted only once they could fill one, and only as far as asked.
    """

    def __init__(self, earlier: Sequence[Proposal], calendar: AuctionCalendar, since: date, most: int) -> None:
        self.most = most
        self._earlier = earlier
        self._calendar = calendar
        self._uncounted_from = since
        self._proposals = len(earlier)
        self._taken: Counter[date] = Counter()

    def first_full(self, wanted: Sequence[date]) -> date | None:
        if self._proposals < self.most or not wanted:
            return None
        if wanted[-1] >= self._uncounted_from:
            # A month more, so that an import's rows in order of date do not each count again.
            last = wanted[-1] + timedelta(days=31)
            for proposal in self._earlier:
                self._taken.update(Plan(proposal, self._calendar).planned_dates(self._uncounted_from, last))
            self._uncounted_from = last + ONE_DAY
        return next((day for day in wanted if self._taken[day] >= self.most), None)

    def take(self, wanted: Sequence[date]) -> None:
        self._proposals += 1
        self._taken.update(wanted)


class Places:
    """Finds whether each day's session has room for a proposal's auction.

    What the `others` leave for one client's auctions on or after a date. It serves one command.
    """

    def __init__(self, others: Iterable[Proposal], calendar: AuctionCalendar, client: str, since: date) -> None:
        earlier, venue = list(others), calendar.venue
        own = [each for each in earlier if each.client == client]
        self._day = _Quota(earlier, calendar, since, venue.auctions_per_day)
        self._client = _Quota(own, calendar, since, venue.auctions_per_client)

    def take(self, plan: Plan, first: date) -> None:
        """Set places aside for all its auctions from this date on, or refuse it."""
        wanted = plan.planned_dates(first, first + 2 * MAX_NOTICE)
        if full := self._day.first_full(wanted):
            raise against_rules("NO_CAPACITY.day", "NAMEX 3.1.6", date=full, most=self._day.most)
        if full := self._client.first_full(wanted):
            raise against_rules("NO_CAPACITY.client", "NAMEX 3.1.6", date=full, most=self._client.most)
        self._day.take(wanted)
        self._client.take(wanted)

"""The places in each day's session. Proposals received earlier have taken theirs (NAMEX 3.1.6)."""

from bisect import bisect_left, bisect_right, insort
from collections import Counter
from datetime import date
from typing import NamedTuple

from cornex_auctions.domain.deadlines import MAX_NOTICE
from cornex_auctions.domain.proposals.calendar import AuctionCalendar
from cornex_auctions.domain.proposals.plan import Plan
from cornex_auctions.domain.proposals.proposal import Proposal
from cornex_core.refusal import Refusal, against_rules


class Claim(NamedTuple):
    """The places that one proposal takes, whatever the calendar: from `first` on, and before `end`.

    It takes its `dates`, or if it `is_series` every business day.
    """

    first: date
    end: date
    dates: tuple[date, ...]
    is_series: bool


def claim_of(proposal: Proposal, first: date) -> Claim:
    """`first` is the date of its first auction."""
    end = max(first, proposal.ended_from or date.max)
    if proposal.is_series:
        return Claim(first, end, (), is_series=True)
    stated = first, *proposal.more_dates
    return Claim(first, end, stated[: bisect_left(stated, end)], is_series=False)


class PlacesTaken:
    """Counts the places that some proposals take on any day, at a cost that does not grow with their number."""

    def __init__(self) -> None:
        self._on_date: Counter[date] = Counter()
        self._series_firsts: list[date] = []
        self._series_ends: list[date] = []

    def on(self, day: date, is_business_day: bool) -> int:
        taken = self._on_date.get(day, 0)
        if is_business_day and self._series_firsts:
            taken += bisect_right(self._series_firsts, day) - bisect_right(self._series_ends, day)
        return taken

    def add(self, claim: Claim) -> None:
        self._on_date.update(claim.dates)
        if claim.is_series:
            insort(self._series_firsts, claim.first)
            insort(self._series_ends, claim.end)

    def remove(self, claim: Claim) -> None:
        for day in claim.dates:
            self._on_date[day] -= 1
            if not self._on_date[day]:
                del self._on_date[day]
        if claim.is_series:
            del self._series_firsts[bisect_left(self._series_firsts, claim.first)]
            del self._series_ends[bisect_left(self._series_ends, claim.end)]


class Places:
    """Finds whether each day's session has room for one client's auctions. It serves one command.

    It only reads what is taken `by_all` and `by_client`. An amendment has `given_up` the places of its old dates.
    """

    def __init__(
        self, by_all: PlacesTaken, by_client: PlacesTaken, calendar: AuctionCalendar, given_up: Claim | None = None
    ) -> None:
        self._by_all = by_all
        self._by_client = by_client
        self._calendar = calendar
        self._set_aside: Counter[date] = Counter()
        self._freed = PlacesTaken()
        if given_up:
            self._freed.add(given_up)

    def take(self, plan: Plan, first: date) -> None:
        """Set places aside for all its auctions from this date on, or refuse it."""
        wanted = plan.planned_dates(first, first + 2 * MAX_NOTICE)
        if refusal := self._lack_of_room(wanted, more=1):
            raise refusal
        self._set_aside.update(wanted)

    def are_still_free(self) -> bool:
        """Whether other commands have left room for all that was set aside."""
        return not self._lack_of_room(list(self._set_aside), more=0)

    def _lack_of_room(self, days: list[date], more: int) -> Refusal | None:
        venue, is_business_day = self._calendar.venue, self._calendar.is_business_day

        def first_full(taken: PlacesTaken, most: int) -> date | None:
            for day in days:
                is_open = is_business_day(day)
                if taken.on(day, is_open) - self._freed.on(day, is_open) + self._set_aside.get(day, 0) + more > most:
                    return day
            return None

        if full := first_full(self._by_all, venue.auctions_per_day):
            return against_rules("NO_CAPACITY.day", "NAMEX 3.1.6", date=full, most=venue.auctions_per_day)
        if full := first_full(self._by_client, venue.auctions_per_client):
            return against_rules("NO_CAPACITY.client", "NAMEX 3.1.6", date=full, most=venue.auctions_per_client)
        return None

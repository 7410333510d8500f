"""The places in each day's session. Proposals received earlier have taken theirs (NAMEX 3.1.6)."""

from collections import Counter
from collections.abc import Sequence
from datetime import date, timedelta

from cornex.api.auctions.v1.auctions_pb2 import Proposal
from cornex_auctions.proposals.plan import ONE_DAY, Plan
from cornex_core.refusal_text import against_rules
from cornex_core.venue import Venue
from cornex_reference.directory import Directory

MAX_NOTICE = timedelta(days=366)


class _Quota:
    """Earlier proposals are counted only once they could fill a day, and only as far ahead as is asked."""

    def __init__(self, directory: Directory, rivals: Sequence[Proposal], since: date, most: int, whose: str) -> None:
        self._directory = directory
        self._rivals = rivals
        self._uncounted_from = since
        self._most = most
        self._whose = whose
        self._claims = len(rivals)
        self._taken: Counter[date] = Counter()

    def check(self, wanted: Sequence[date]) -> None:
        if self._claims < self._most or not wanted:
            return
        if wanted[-1] >= self._uncounted_from:
            # A month more, so that rows in order of date do not each count again.
            last = wanted[-1] + timedelta(days=31)
            for rival in self._rivals:
                self._taken.update(Plan(self._directory, rival).planned(self._uncounted_from, last))
            self._uncounted_from = last + ONE_DAY
        if full := [day for day in wanted if self._taken[day] >= self._most]:
            message = f"{full[0]} has all the {self._most:,} auctions that {self._whose}."
            raise against_rules("NO_CAPACITY", message, "NAMEX 3.1.6")

    def take(self, wanted: Sequence[date]) -> None:
        self._claims += 1
        self._taken.update(wanted)


class Places:
    """What is left for one client's auctions on or after a date."""

    def __init__(
        self, directory: Directory, venue: Venue, others: Sequence[Proposal], client: str, since: date
    ) -> None:
        self._directory = directory
        own = [each for each in others if each.client == client]
        self._quotas = (
            _Quota(directory, others, since, venue.auctions_per_day, "a day can hold"),
            _Quota(directory, own, since, venue.auctions_per_client, "one client may hold on a day"),
        )

    def take(self, proposal: Proposal, first: date) -> None:
        """Set places aside for all its auctions from this date on, or refuse it."""
        wanted = Plan(self._directory, proposal).planned(first, first + 2 * MAX_NOTICE)
        for quota in self._quotas:
            quota.check(wanted)
        for quota in self._quotas:
            quota.take(wanted)

"""The proposals that have an auction still to come, kept so that no question about one walks the others."""

from bisect import bisect_left, bisect_right, insort
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from datetime import date, datetime
from typing import NamedTuple

from cornex_auctions.domain.proposals.calendar import AuctionCalendar
from cornex_auctions.domain.proposals.capacity import Claim, Places, PlacesTaken, claim_of
from cornex_auctions.domain.proposals.proposal import Proposal
from cornex_auctions.domain.quotas import check_open_proposal_bytes, check_open_proposals


class Group(NamedTuple):
    """Some of the open proposals: all of them, or those with one client, commodity or register extract."""

    by: str = ""
    key: str = ""


ALL = Group()


def groups_of(proposal: Proposal) -> list[Group]:
    return [
        ALL,
        Group("commodity", proposal.terms.commodity),
        *(Group("client", each) for each in proposal.clients),
        *(Group("extract", each.key) for each in proposal.extracts.values()),
    ]


class _Held(NamedTuple):
    proposal: Proposal
    claim: Claim
    size_bytes: int


class OpenProposals:
    """Finds open proposals by number or by group, and counts the places and the room that they take."""

    def __init__(self, date_of: Callable[[datetime], date]) -> None:
        self._date_of = date_of
        self._held: dict[int, _Held] = {}
        self._numbers: dict[Group, list[int]] = {}
        self._places = PlacesTaken()
        self._clients_places: dict[str, PlacesTaken] = defaultdict(PlacesTaken)
        self._counts: Counter[str] = Counter()
        self._bytes: Counter[str] = Counter()

    def __len__(self) -> int:
        return len(self._held)

    def get(self, proposal_id: int) -> Proposal | None:
        held = self._held.get(proposal_id)
        return held.proposal if held else None

    def size_bytes(self, proposal_id: int) -> int:
        held = self._held.get(proposal_id)
        return held.size_bytes if held else 0

    def put(self, proposal: Proposal, size_bytes: int = 0) -> None:
        """`size_bytes` is that of its stored form."""
        number, client = proposal.proposal_id, proposal.client
        self.remove(number)
        claim = claim_of(proposal, self._date_of(proposal.terms.starts_at))
        self._held[number] = _Held(proposal, claim, size_bytes)
        for group in groups_of(proposal):
            insort(self._numbers.setdefault(group, []), number)
        self._places.add(claim)
        self._clients_places[client].add(claim)
        self._counts[client] += 1
        self._bytes[client] += size_bytes

    def remove(self, proposal_id: int) -> None:
        if not (held := self._held.pop(proposal_id, None)):
            return
        for group in groups_of(held.proposal):
            numbers = self._numbers[group]
            del numbers[bisect_left(numbers, proposal_id)]
            if not numbers:
                del self._numbers[group]
        client = held.proposal.client
        self._places.remove(held.claim)
        self._clients_places[client].remove(held.claim)
        self._counts[client] -= 1
        self._bytes[client] -= held.size_bytes

    def last_number(self, group: Group) -> int:
        """0 if the group is empty."""
        return self._numbers.get(group, [0])[-1]

    def following(self, group: Group, after: int, most: int) -> list[Proposal]:
        """The group's next proposals, in order of number."""
        numbers = self._numbers.get(group, [])
        first = bisect_right(numbers, after)
        return [self._held[each].proposal for each in numbers[first : first + most]]

    def selling_under(self, extract_keys: Iterable[str], first: date, last: date) -> list[Proposal]:
        """Those that name any of these register extracts, and may have an auction between these dates."""
        numbers = set[int]().union(*(self._numbers.get(Group("extract", key), ()) for key in extract_keys))
        return [
            held.proposal
            for held in map(self._held.__getitem__, sorted(numbers))
            if held.claim.first <= last and (held.claim.dates[-1] if held.claim.dates else held.claim.end) >= first
        ]

    def places(self, client: str, calendar: AuctionCalendar, amending: int = 0) -> Places:
        """For the client's new auctions. A proposal that it is `amending` does not stand in its own way."""
        held = self._held.get(amending)
        return Places(self._places, self._clients_places[client], calendar, held.claim if held else None)

    def check_room(self, client: str, more: int, more_bytes: int) -> None:
        """A joint proposal counts only for its proposer, who alone decides to make it."""
        check_open_proposals(client, self._counts[client], more)
        check_open_proposal_bytes(client, self._bytes[client], more_bytes)

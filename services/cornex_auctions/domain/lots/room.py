"""How many more lines a lot session takes."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from cornex_auctions.domain.lots.line import Bid, LineStatus
from cornex_core.refusal import against_rules
from cornex_core.venue import LotRules


class LineCount(NamedTuple):
    """How many lines of one kind a member has in a session."""

    member: str
    preliminary: bool
    status: LineStatus
    lines: int


class Room:
    """Counts a session's lines, to tell whether it takes one more.

    All of a member's lines count against its own limit. Only lots that stand count against the session's.
    """

    def __init__(self, rules: LotRules, filed: Iterable[LineCount]) -> None:
        self._rules = rules
        self._lots = 0
        self._lines: Counter[str] = Counter()
        for each in filed:
            self.count(each)

    def count(self, filed: LineCount) -> None:
        self._lines[filed.member] += filed.lines
        self._lots += filed.lines if filed.status is LineStatus.ACCEPTED and not filed.preliminary else 0

    def release(self, bid: Bid) -> None:
        """A line of this bid no longer stands."""
        self._lots -= not bid.preliminary

    def for_member(self, member: str) -> "Room":
        """A copy in which to try out one member's lines."""
        copy = Room(self._rules, ())
        copy._lots, copy._lines[member] = self._lots, self._lines[member]
        return copy

    def has_room(self, bid: Bid, count: int = 1) -> bool:
        lots, lines = self._after(bid, count)
        return lots <= self._rules.lots_per_session and lines <= self._rules.lots_per_member

    def check(self, bid: Bid, count: int) -> None:
        if not self.has_room(bid, count):
            most_lots, most_lines = self._rules.lots_per_session, self._rules.lots_per_member
            raise against_rules("NO_CAPACITY.lot_session", most_lots=most_lots, most_lines=most_lines, lines=count)

    def take(self, bid: Bid, count: int = 1) -> None:
        """Set room aside for so many lines of this bid, or refuse them."""
        self.check(bid, count)
        self._lots, self._lines[bid.member] = self._after(bid, count)

    def _after(self, bid: Bid, count: int) -> tuple[int, int]:
        return self._lots + (0 if bid.preliminary else count), self._lines[bid.member] + count

"""A step of the day is done in slices of bounded work, one to a commit, so that orders never wait for all of it."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from enum import StrEnum, auto
from typing import NamedTuple

# A cost is roughly the microseconds that the work takes. It is counted, not timed, so a day always runs the same way.
SLICE_COST = 20_000


class Stage(StrEnum):
    """A part of a step, which ends before the next begins. The names are stored."""

    MORNING = auto()
    COVER_CHECK = auto()
    REVIEW = auto()
    LIMIT_CALLS = auto()
    CONTRIBUTION_CALLS = auto()
    CLOSE_OUTS = auto()
    DEMOTIONS = auto()
    EARLY_PAYMENTS = auto()
    SETTLEMENT = auto()
    FORWARDING = auto()
    NET_CLAIMS = auto()
    CHARGES = auto()
    CALENDAR = auto()
    WAITING_RETURNS = auto()
    STANDING_INSTRUCTIONS = auto()
    REPORTS = auto()


class Progress(NamedTuple):
    """Where the next slice of a step begins: in this stage, with the `after` and `number` of a `Slice`."""

    stage: Stage
    after: str = ""
    number: int = 0


@dataclass
class Slice:
    """The work that one commit may still do for a step, and how far the present stage has got.

    `after` is the last key that the stage has dealt with, and `number` is the stage's own to use. Both are stored.
    A stage that returns with `has_more` is called again in the next slice.
    """

    after: str = ""
    number: int = 0
    has_more: bool = False
    _left: int = field(default_factory=lambda: SLICE_COST)

    @property
    def is_spent(self) -> bool:
        return self._left <= 0

    def spend(self, cost: int) -> None:
        self._left -= cost

    def room_for(self, cost: int) -> int:
        """How many pieces of this cost still fit. It is at least one, so that every slice gets somewhere."""
        return max(1, self._left // cost)

    def each(self, keys: Iterable[str], cost: int) -> Iterator[str]:
        """The keys that are still to be dealt with, in order, until the slice is spent."""
        for place, key in enumerate(sorted(key for key in keys if key > self.after)):
            if place and self.is_spent:
                self.has_more = True
                return
            self.after = key
            self.spend(cost)
            yield key

    def begin_stage(self) -> None:
        self.after, self.number = "", 0

"""Which margin calls or defaults must be looked at again, and how many of them one commit may take."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from datetime import datetime

# The work of one slice. A unit is about 40 microseconds, or what one position adds to a plan of closing orders.
SLICE_WEIGHT = 500
Weight = Callable[[int], int]


def fit_one_slice(numbers: Iterable[int], weight: Weight, spent: int = 0) -> bool:
    """With the work that is `spent` already. One alone fits an empty slice, since it cannot be split."""
    for number in numbers:
        if spent and spent + weight(number) > SLICE_WEIGHT:
            return False
        spent += weight(number)
    return True


@dataclass
class DueReviews:
    """The numbers of the records whose accounts have changed since their last review.

    `conditions` are what all the records depend on, such as the date, as last seen.

    Too many for one slice are taken in a round, in order of number. What falls due meanwhile waits for the next
    round, so each round ends however much keeps changing.
    """

    numbers: set[int] = field(default_factory=set)
    conditions: object = None
    _rest_of_round: list[int] = field(default_factory=list)
    _instant: datetime | None = None
    _spent: int = 0

    @property
    def in_round(self) -> bool:
        return bool(self._rest_of_round)

    def take(self, numbers: Iterable[int]) -> list[int]:
        """Those of them that are due, in order. They are due no longer."""
        taken = sorted(self.numbers.intersection(numbers))
        self.numbers.difference_update(taken)
        return taken

    def take_all_if_few(self, now: datetime, weight: Weight) -> list[int] | None:
        """All that are taken so at one instant share a slice, since an import brings thousands of changes at once."""
        if now != self._instant:
            self._instant, self._spent = now, 0
        if not fit_one_slice(self.numbers, weight, self._spent):
            return None
        self._spent += sum(map(weight, self.numbers))
        return self.take(self.numbers)

    def take_slice(self, weight: Weight) -> list[int]:
        """The next of the round. A new round begins if none is under way."""
        rest = self._rest_of_round = self._rest_of_round or sorted(self.numbers, reverse=True)
        numbers, total, self._spent = [], 0, 0
        while rest and total < SLICE_WEIGHT:
            numbers.append(rest.pop())
            total += weight(numbers[-1])
        return self.take(numbers)

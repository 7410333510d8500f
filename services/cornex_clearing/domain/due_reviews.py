"""Which margin calls or defaults must be looked at again, and how many of them one commit may take."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

# The work of one slice. A unit is about 40 microseconds, or what one position adds to a plan of closing orders.
SLICE_WEIGHT = 500
Weight = Callable[[int], int]


def fit_one_slice(numbers: Iterable[int], weight: Weight) -> bool:
    """One alone always fits, since it cannot be split."""
    total = 0
    for count, number in enumerate(numbers):
        total += weight(number)
        if count and total > SLICE_WEIGHT:
            return False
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

    @property
    def in_round(self) -> bool:
        return bool(self._rest_of_round)

    def take(self, numbers: Iterable[int]) -> list[int]:
        """Those of them that are due, in order. They are due no longer."""
        taken = sorted(self.numbers.intersection(numbers))
        self.numbers.difference_update(taken)
        return taken

    def take_slice(self, weight: Weight) -> list[int]:
        """The next of the round. A new round begins if none is under way."""
        rest = self._rest_of_round = self._rest_of_round or sorted(self.numbers, reverse=True)
        numbers, total = [], 0
        while rest and total < SLICE_WEIGHT:
            numbers.append(rest.pop())
            total += weight(numbers[-1])
        return self.take(numbers)

"""The index, misses and both formulas (MOEX Program 1, 2.3 and 3.1). Money is in kopecks, and exact until the end."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from cornex_core.exact import rounded


@dataclass(frozen=True)
class Constants:
    full_percent: Fraction
    index_power: int
    active_share: Fraction
    passive_share: Fraction
    s1: int
    s2: int


@dataclass(frozen=True)
class Result:
    """One contract month in one quantum of one day."""

    day: str
    quantum: int
    underlying: str
    percent: Fraction
    min_percent: Fraction
    active_fees: int
    passive_fees: int
    constants: Constants

    @property
    def missed(self) -> bool:
        return self.percent < self.min_percent

    @cached_property
    def index(self) -> Fraction:
        full = self.constants.full_percent
        if self.percent >= full:
            return Fraction(1)
        if self.missed:
            return Fraction(-1)
        return ((self.percent - self.min_percent) / (full - self.min_percent)) ** self.constants.index_power

    @property
    def formula_1(self) -> Fraction:
        shares = self.constants.active_share * self.active_fees + self.constants.passive_share * self.passive_fees
        return shares * (self.index + 1)

    @property
    def formula_2(self) -> Fraction:
        return max(Fraction(0), self.index * (self.constants.s2 - self.constants.s1) + self.constants.s1)


def count_misses(missed: Iterable[tuple[str, int, str]]) -> Counter[tuple[str, int]]:
    """From the instrument, quantum and day of each result below its minimum. Several months make one miss."""
    return Counter((underlying, quantum) for underlying, quantum, _ in set(missed))


@dataclass(frozen=True)
class Month:
    misses: dict[tuple[str, int], int]
    served: bool
    formula_1: int
    formula_2: int


def month_of_results(results: Sequence[Result], max_misses: int, part_of_month: Fraction = Fraction(1)) -> Month:
    """One miss too many in one instrument, and nothing is paid for any.

    Formula 2 is a mean, and so a whole month's pay. An agreement earns the part of the month that it covers.
    """
    missed = count_misses((each.underlying, each.quantum, each.day) for each in results if each.missed)
    misses = {key: missed[key] for key in sorted({(each.underlying, each.quantum) for each in results})}
    served = all(count <= max_misses for count in misses.values())
    if not (served and results):
        return Month(misses, served, 0, 0)
    first = sum((each.formula_1 for each in results), Fraction(0))
    second = sum((each.formula_2 for each in results), Fraction(0)) / len(results) * part_of_month
    return Month(misses, served, rounded(first), rounded(second))

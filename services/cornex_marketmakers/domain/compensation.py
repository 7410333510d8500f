"""The index, misses and both formulas (MOEX Program 1, 2.3 and 3.1). Money is exact until each formula's total."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from cornex_core.exact import rounded
from cornex_marketmakers.domain.duties import Duty, Miss
from cornex_marketmakers.domain.programme import Programme

# A commodity's code and a quantum's number, for which misses are counted.
MissKey = tuple[str, int]


@dataclass(frozen=True)
class StatementLine:
    """What one duty that is over adds to each formula, by its own day's edition of the programme."""

    duty: Duty
    programme: Programme

    @cached_property
    def index(self) -> Fraction:
        percent, full = self.duty.meter.percent, Fraction(self.programme.full_percent)
        least = Fraction(self.duty.assignment.obligation.min_percent)
        if percent >= full:
            return Fraction(1)
        if percent < least:
            return Fraction(-1)
        return ((percent - least) / (full - least)) ** self.programme.index_power

    @property
    def formula_1(self) -> Fraction:
        active = Fraction(self.programme.active_share) * self.duty.active_fees
        passive = Fraction(self.programme.passive_share) * self.duty.passive_fees
        return (active + passive) * (self.index + 1)

    @property
    def formula_2(self) -> Fraction:
        return max(Fraction(0), self.index * (self.programme.s2 - self.programme.s1) + self.programme.s1)


def count_misses(misses: Iterable[Miss], group: str) -> Counter[MissKey]:
    """The days on which any of a commodity's months was below its minimum."""
    return Counter((each.underlying, each.quantum) for each in set(misses) if each.group == group)


@dataclass(frozen=True)
class GroupEarnings:
    """What one group of accounts earned in a month. It has not `served` if it had too many misses."""

    group: str
    line_count: int
    misses: dict[MissKey, int]
    served: bool
    formula_1: int = 0
    formula_2: int = 0


def group_earnings(
    group: str, lines: Sequence[StatementLine], max_misses: int, part_of_month: Fraction
) -> GroupEarnings:
    """One miss too many in one commodity, and nothing is paid for any.

    Formula 2 is a mean, and so a whole month's pay. An agreement earns the part of the month that it covers (ours).
    """
    own = [line for line in lines if line.duty.assignment.group == group]
    missed = count_misses((line.duty.assignment.as_miss for line in own if line.duty.is_missed), group)
    keys = {(line.duty.assignment.obligation.underlying, line.duty.assignment.quantum) for line in own}
    misses = {key: missed[key] for key in sorted(keys)}
    served = all(count <= max_misses for count in misses.values())
    if not (served and own):
        return GroupEarnings(group, len(own), misses, served)
    first = sum((line.formula_1 for line in own), Fraction(0))
    second = sum((line.formula_2 for line in own), Fraction(0)) / len(own) * part_of_month
    return GroupEarnings(group, len(own), misses, served, rounded(first), rounded(second))

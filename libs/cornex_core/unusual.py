"""When a value is more likely a slip than meant. It is then refused, until it is sent again with `confirmed`."""

from decimal import Decimal
from fractions import Fraction
from functools import reduce
from typing import NamedTuple

from cornex_core.exact import KOPECKS_PER_ROUBLE, rounded
from cornex_core.explanation import Explanation, Money, Value
from cornex_core.price_grid import PriceGrid
from cornex_core.refusal import Refusal, against_rules

NEEDS_CONFIRMATION = "NEEDS_CONFIRMATION"
_A_MILLION = 10**6


class Bound(NamedTuple):
    """How many times larger or smaller a value may become before it is unusual, and how a refusal says that."""

    factor: Fraction
    explanation: Explanation

    def is_passed(self, old: Fraction, new: Fraction) -> bool:
        """Zero gives nothing to compare with, so a value after it counts as a first one, which is never unusual."""
        return old > 0 and (new >= old * self.factor or new * self.factor <= old)


# A misplaced decimal point makes a factor of ten, and a percentage typed for a fraction one of a hundred.
PARAMETER_BOUND = Bound(Fraction(5), Explanation("unusual.fivefold"))
# Currencies move far less from day to day, so here a wrong digit or the wrong currency shows too.
CURRENCY_BOUND = Bound(Fraction(5, 4), Explanation("unusual.by_a_quarter"))


def needs_confirmation(change: Explanation, effect: Explanation, subject: str = "") -> Refusal:
    """`change` gives the old value and the new one, and `effect` the money that would move. Neither has a full stop."""
    return against_rules("NEEDS_CONFIRMATION", subject=subject, change=change, effect=effect)


def move(name: Value, old: Value, new: Value) -> Explanation:
    """One figure of a change, as in "haircut from 0.1 to 0.9"."""
    return Explanation("unusual.move", name=name, old=old, new=new)


def far_moves(what: Value, moves: tuple[Explanation, ...]) -> Explanation:
    """The change of something with several parameters, of which these `moves` have passed `PARAMETER_BOUND`."""
    return Explanation("unusual.far_moves", what=what, bound=PARAMETER_BOUND.explanation, moves=moves)


def all_effects(first: Explanation, *others: Explanation) -> Explanation:
    """Several effects of one change, each a sentence."""
    return reduce(lambda before, after: Explanation("unusual.effects", first=before, second=after), others, first)


def price_outside_range(
    code: str, grid: PriceGrid, old: int, new: Decimal, limits: tuple[int, int]
) -> Explanation | None:
    """The change, if the new price lies outside the range. The old price and the limits are in ticks."""
    if limits[0] <= Fraction(new) / grid.tick <= limits[1]:
        return None
    was, lowest, highest = map(grid.decimal, (old, *limits))
    return Explanation("unusual.price", code=code, old=was, new=new, lowest=lowest, highest=highest)


def at_stake(roubles: Fraction) -> Money:
    """The size of a sum that turns on a change, to the nearest kopeck, whichever way it moves."""
    return Money(rounded(abs(roubles) * KOPECKS_PER_ROUBLE))


def effect_per_million(what: Value, old_rate: Fraction, new_rate: Fraction) -> Explanation:
    """The effect of a rate, such as a fee's, that applies to trades which have yet to be made."""
    old, new = (at_stake(rate * _A_MILLION) for rate in (old_rate, new_rate))
    return Explanation("unusual.per_million", what=what, old=old, new=new)

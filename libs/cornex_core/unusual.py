"""When a value is more likely a slip than meant. It is then refused, until it is sent again with `confirmed`."""

from fractions import Fraction
from typing import NamedTuple

from cornex_core.exact import KOPECKS_PER_ROUBLE, money_text, rounded
from cornex_core.price_grid import PriceGrid
from cornex_core.refusal import Refusal
from cornex_core.refusal_text import against_rules


class Bound(NamedTuple):
    """How many times larger or smaller a value may become before it is unusual, and how a refusal says that."""

    factor: Fraction
    words: str

    def is_passed(self, old: Fraction, new: Fraction) -> bool:
        """Zero gives nothing to compare with, so a value after it counts as a first one, which is never unusual."""
        return old > 0 and (new >= old * self.factor or new * self.factor <= old)


# A misplaced decimal point makes a factor of ten, and a percentage typed for a fraction one of a hundred.
PARAMETER_BOUND = Bound(Fraction(5), "a factor of five or more")
# Currencies move far less from day to day, so here a wrong digit or the wrong currency shows too.
CURRENCY_BOUND = Bound(Fraction(5, 4), "a factor of 1.25 or more")


def needs_confirmation(change: str, effect: str, subject: str = "") -> Refusal:
    """`change` gives the old value and the new one, and `effect` the money that would move."""
    message = f"{change}. {effect}. If that is meant, send it again with confirmed."
    return against_rules("NEEDS_CONFIRMATION", message, subject=subject)


def unusual_price(code: str, grid: PriceGrid, old: int, new: str, limits: tuple[int, int]) -> str:
    """The change in words if the new price lies outside the range, or else nothing. The others are in ticks."""
    if limits[0] <= Fraction(new) / grid.tick <= limits[1]:
        return ""
    was, lowest, highest = map(grid.text, (old, *limits))
    return f"The price of {code} would go from {was} to {new}, outside its range of {lowest} to {highest}"


def effect_on_a_million(what: str, old_rate: Fraction, new_rate: Fraction) -> str:
    """For a rate that applies to trades which have yet to be made."""
    old, new = (money_text(rounded(rate * 10**6 * KOPECKS_PER_ROUBLE)) for rate in (old_rate, new_rate))
    return f"On each 1,000,000 traded, the {what} would be {new} in place of {old}"

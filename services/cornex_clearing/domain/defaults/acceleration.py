"""All of an account's forwards and swaps fall due today (NCC 17.9)."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date

from cornex_clearing.domain.legs import Cover, Leg
from cornex_clearing.domain.obligations import Obligation, Origin, Source


@dataclass(frozen=True, slots=True)
class BroughtForward:
    """What takes the place of one obligation: the member's `leg` for today, and two legs of the clearing house.

    The other side keeps its date, so the house meets the member today, and carries the contract until then.
    """

    leg: Leg
    house_legs: tuple[Leg, Leg]
    source: Source
    failed: bool


def bring_forward(obligation: Obligation, today: date) -> BroughtForward:
    old = obligation.leg
    now = replace(old, settles_on=today, cover=Cover.NOW)
    carried = Leg(old.goods, old.part, old.settles_on, old.quantity, old.price, vat=0)
    source = replace(obligation.source, origin=Origin.ACCELERATION)
    return BroughtForward(now, (now.opposite(), carried), source, obligation.failed)


def goods_bought(obligations: Iterable[Obligation]) -> dict[str, int]:
    """In order of goods."""
    bought: Counter[str] = Counter()
    for each in obligations:
        bought[each.goods] += max(0, each.leg.quantity)
    return dict(sorted(bought.items()))


def settled_in_cash(bought: int, free_to_the_house: int, free_to_the_buyer: int) -> int:
    """Goods that reach the clearing house only later are sold back to it, as far as the buyer does not need them."""
    return max(0, min(bought, -free_to_the_house, free_to_the_buyer))

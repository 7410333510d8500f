"""What a forward or a swap binds each side to, and how that is secured (NCC 2.2, 7.6, 11.11).

Money is in kopecks and quantities are in thousandths. A claim is above zero, and an obligation below.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from enum import IntEnum
from fractions import Fraction
from typing import NamedTuple

from cornex_core.commodities import value_of
from cornex_core.exact import divide_rounded, rounded
from cornex_core.side import Side


class Part(IntEnum):
    FORWARD = 1
    FIRST = 2
    SECOND = 3


class Cover(IntEnum):
    """When a leg starts to count in the goods that are free to be sold or withdrawn (NCC 11.1.3)."""

    ON_ITS_DATE = 0
    AT_THE_CHECK = 1
    NOW = 2


@dataclass(frozen=True, slots=True)
class Leg:
    goods: str
    part: Part
    settles_on: date
    quantity: int
    price: int
    vat: int
    secured_in_goods: bool = True
    secured_in_cash: bool = True
    cover: Cover = Cover.NOW

    @property
    def value(self) -> int:
        """The cash, without VAT."""
        return -value_of(self.quantity, self.price)

    @property
    def amount(self) -> int:
        return self.value + self.vat

    def opposite(self) -> "Leg":
        """The clearing house's side of a contract of its own. It keeps the VAT apart, for the budget."""
        return Leg(self.goods, self.part, self.settles_on, -self.quantity, self.price, vat=0)

    def undoing(self, size: int) -> "Leg":
        """The leg that terminates this much of this one."""
        vat = -divide_rounded(self.vat * size, abs(self.quantity))
        terms = self.goods, self.part, self.settles_on, -size if self.quantity > 0 else size, self.price, vat
        return Leg(*terms, self.secured_in_goods, self.secured_in_cash)


class Party(NamedTuple):
    category_b: bool
    short_sales_prohibited: bool
    uncovered_purchases_prohibited: bool
    vat_exempt: bool


class Instalment(NamedTuple):
    """A forward, or one part of a swap."""

    settles_on: date
    price: int
    vat_rate: Fraction


class Deal(NamedTuple):
    """The terms of a forward or a swap, as one side has them.

    `far_off` says that there are enough settlement days to go for a forward to be partly secured in goods.
    """

    goods: str
    side: Side
    quantity: int
    instalments: Sequence[Instalment]
    far_off: bool
    secured: bool = False
    combined: bool = False


def legs_of(deal: Deal, party: Party) -> list[Leg]:
    """A swap's buyer sells in the first part and buys in the second."""
    parts = [Part.FORWARD] if len(deal.instalments) == 1 else [Part.FIRST, Part.SECOND]
    return [_leg(deal, party, *each) for each in zip(parts, deal.instalments, strict=True)]


def _leg(deal: Deal, party: Party, part: Part, instalment: Instalment) -> Leg:
    quantity = deal.quantity * deal.side * (-1 if part is Part.FIRST else 1)
    exempt = quantity < 0 and party.vat_exempt
    vat = 0 if exempt else -rounded(value_of(quantity, instalment.price) * instalment.vat_rate)
    in_goods, in_cash = _secured_in_goods(deal, party, part), _secured_in_cash(party, part)
    if in_goods or (deal.combined and part is Part.FORWARD):
        cover = Cover.NOW
    else:
        # The early check is for forwards (15.2). The second part of a swap may be covered on the day.
        cover = Cover.AT_THE_CHECK if part is Part.FORWARD or quantity > 0 else Cover.ON_ITS_DATE
    return Leg(deal.goods, part, instalment.settles_on, quantity, instalment.price, vat, in_goods, in_cash, cover)


def _secured_in_goods(deal: Deal, party: Party, part: Part) -> bool:
    """NCC 2.2.1, 2.2.3, 2.2.5 and 7.6."""
    if party.short_sales_prohibited or part is Part.FIRST:
        return True
    return part is Part.FORWARD and (not party.category_b or not deal.far_off or deal.secured)


def _secured_in_cash(party: Party, part: Part) -> bool:
    """NCC 2.2.2, 2.2.4 and 7.6."""
    return party.uncovered_purchases_prohibited or (not party.category_b and part is not Part.SECOND)

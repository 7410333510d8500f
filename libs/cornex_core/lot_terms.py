"""What a lot offers or a preliminary bid asks for, at the lot auctions of BUCE's rules."""

from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction

from cornex_core.lot_numbers import as_sum, check_lot_price, cost_of
from cornex_core.refusal import invalid

DEFAULT_PRICE_STEP = Fraction(1, 100)


@dataclass(frozen=True, slots=True)
class Leave:
    """How far a seller lets the Makler give way in a mixed or vocal session (BUCE 3.8.4, 3.8.6).

    Each part is as the seller stated it, and None where it has said nothing.
    """

    may_lower: bool | None = None
    lowest_price: Decimal | None = None
    may_divide: bool | None = None


NO_LEAVE = Leave()


@dataclass(frozen=True, slots=True)
class LotTerms:
    """What a lot offers or asks for, and on what conditions.

    `quantity` is in the commodity's unit, and `price` is for one unit. A text that is not stated is empty.
    """

    commodity: str
    quantity: Fraction
    price: Fraction
    currency: str
    price_step: Fraction = DEFAULT_PRICE_STEP
    delivery_basis: str = ""
    delivery_time: str = ""
    payment_terms: str = ""
    location: str = ""
    quality: str = ""
    producer: str = ""
    origin_country: str = ""
    conditions: str = ""
    vat_security: str = ""
    leave: Leave = NO_LEAVE

    @property
    def cost(self) -> Fraction:
        return cost_of(self.price, self.quantity)

    def at_price(self, price: Fraction) -> "LotTerms":
        return replace(self, price=price)

    def without_leave(self) -> "LotTerms":
        """How far a seller would give way is for the Makler alone."""
        return self if self.leave == NO_LEAVE else replace(self, leave=NO_LEAVE)

    def check_leave(self) -> None:
        lowest = self.leave.lowest_price
        if lowest is not None and (check_lot_price(lowest, "lowest price") > self.price or not self.leave.may_lower):
            raise invalid("BAD_LEAVE", "BUCE 3.8.4", price=as_sum(self.price))

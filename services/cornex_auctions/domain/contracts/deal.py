"""A deal made at a lot session."""

from dataclasses import dataclass
from datetime import datetime
from fractions import Fraction


@dataclass(frozen=True)
class Deal:
    """A sale that was made at a lot session, and that a contract is to state.

    `price` is for one unit. `cost` is the whole, in minor units of `currency`, and need not be price x quantity.
    """

    deal_id: int
    seller: str
    buyer: str
    commodity: str
    quantity: Fraction
    price: Fraction
    cost: int
    currency: str
    made_at: datetime
    # The filed line that its lot is, or was split from.
    filed_lot: int

"""What the Makler asks for a lot in a mixed or vocal session (BUCE 3.8, 3.9)."""

from dataclasses import dataclass, replace
from fractions import Fraction

from cornex_core.lot_numbers import PRICE_PLACES, cost_of, round_to


@dataclass(frozen=True)
class Ask:
    """The price that the Makler, who runs the session, is asking for a lot.

    Steps move the price of a unit. An amount moves the cost of the whole lot, which then stays exact.
    """

    quantity: Fraction
    step_price: Fraction
    amount: Fraction = Fraction(0)

    @property
    def exact_price(self) -> Fraction:
        return self.step_price + self.amount / self.quantity

    @property
    def price(self) -> Fraction:
        return round_to(self.exact_price, PRICE_PLACES)

    @property
    def cost(self) -> Fraction:
        return cost_of(self.step_price, self.quantity) + self.amount

    def by_steps(self, change: Fraction) -> "Ask":
        return replace(self, step_price=self.step_price + change)

    def by_amount(self, change: Fraction) -> "Ask":
        return replace(self, amount=self.amount + change)

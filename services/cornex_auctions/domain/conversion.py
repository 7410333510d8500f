"""An export price between residents, restated in Belarusian roubles (BUCE 5.1)."""

from dataclasses import dataclass
from fractions import Fraction

from cornex_core.lot_numbers import PRICE_PLACES, cost_of, round_to


@dataclass(frozen=True)
class Restatement:
    """The duty is a part of the price, an amount in roubles for each unit, or both."""

    rate: Fraction
    vat_rate: Fraction
    duty_rate: Fraction = Fraction(0)
    duty_amount: Fraction = Fraction(0)

    def duty(self, price: Fraction) -> Fraction:
        return price * self.rate * self.duty_rate + self.duty_amount

    def _exact(self, price: Fraction) -> Fraction:
        return (price * self.rate - self.duty(price)) * (1 + self.vat_rate)

    def by_price(self, price: Fraction, quantity: Fraction) -> tuple[Fraction, Fraction]:
        """The new price, rounded once to the kopeck, and the cost that follows from it."""
        restated = round_to(self._exact(price), 2)
        return restated, cost_of(restated, quantity)

    def by_cost(self, cost: Fraction, quantity: Fraction) -> tuple[Fraction, Fraction]:
        """The same for a lot whose whole cost was agreed: there the price follows from the cost."""
        restated = cost_of(self._exact(cost / quantity), quantity)
        return round_to(restated / quantity, PRICE_PLACES), restated


def vat_within(cost: Fraction, vat_rate: Fraction) -> Fraction:
    return round_to(cost * vat_rate / (1 + vat_rate), 2)

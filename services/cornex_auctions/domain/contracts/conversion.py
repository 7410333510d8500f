"""An export price between residents, restated in Belarusian roubles (BUCE 5.1)."""

from dataclasses import dataclass
from fractions import Fraction

from cornex_core.lot_numbers import PRICE_PLACES, cost_of, round_to


@dataclass(frozen=True)
class Restatement:
    """Turns an export price into one for the home market, by the official rate, the duty and VAT.

    The duty is a part of the price, an amount in roubles for each unit, or both.
    """

    rate: Fraction
    vat_rate: Fraction
    duty_rate: Fraction = Fraction(0)
    duty_amount: Fraction = Fraction(0)

    def duty(self, price: Fraction) -> Fraction:
        return price * self.rate * self.duty_rate + self.duty_amount

    def _exact(self, price: Fraction) -> Fraction:
        return (price * self.rate - self.duty(price)) * (1 + self.vat_rate)

    def price(self, price: Fraction) -> Fraction:
        return round_to(self._exact(price), PRICE_PLACES)

    def cost(self, cost: Fraction, quantity: Fraction) -> Fraction:
        """From the deal's own cost, since a rounded price times a large quantity would be far off."""
        return cost_of(self._exact(cost / quantity), quantity)

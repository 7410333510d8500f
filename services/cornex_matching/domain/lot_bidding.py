"""The prices that a lot can be bid at in an electronic session. Direct and reverse differ only in sign."""

from dataclasses import dataclass
from fractions import Fraction

from cornex_core.lot_numbers import sum_text
from cornex_core.refusal_text import against_rules, invalid
from cornex_core.side import Side


@dataclass(frozen=True)
class Ladder:
    """The steps from a lot's price, and the leading bid if there is one."""

    bidders_side: Side
    lot_price: Fraction
    step: Fraction
    leading: Fraction | None = None

    @property
    def next_price(self) -> Fraction:
        """The lot's price for a first bid, and then one step better than the leader (BUCE 3.7.7, 3.7.8)."""
        return self.lot_price if self.leading is None else self.leading + self.bidders_side * self.step

    def check(self, price: Fraction) -> None:
        if past := (price - self.lot_price) % self.step:
            nearest = f"{sum_text(price - past)} and {sum_text(price - past + self.step)}"
            message = (
                f"The price {sum_text(price)} is not a whole number of steps of {sum_text(self.step)} from the lot's "
                f"price, {sum_text(self.lot_price)}; the nearest are {nearest}."
            )
            raise invalid("OFF_STEP", message, "BUCE 3.7.8")
        if self.bidders_side * (price - self.next_price) < 0:
            way = "more" if self.bidders_side is Side.BUY else "less"
            message = f"The price is {sum_text(price)}; it must be {sum_text(self.next_price)} or {way}."
            raise against_rules("NOT_BETTER", message, "BUCE 3.7.8")

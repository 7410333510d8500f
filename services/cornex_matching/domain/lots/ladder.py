"""The prices that a lot can be bid at in an electronic session. Direct and reverse differ only in sign."""

from dataclasses import dataclass
from fractions import Fraction

from cornex_core.lot_numbers import as_sum
from cornex_core.refusal import against_rules, invalid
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
            raise invalid(
                "OFF_STEP.lot_bid",
                "BUCE 3.7.8",
                price=as_sum(price),
                step=as_sum(self.step),
                lot_price=as_sum(self.lot_price),
                below=as_sum(price - past),
                above=as_sum(price - past + self.step),
            )
        if self.bidders_side * (price - self.next_price) < 0:
            raise against_rules(
                "NOT_BETTER.or_more" if self.bidders_side is Side.BUY else "NOT_BETTER.or_less",
                "BUCE 3.7.8",
                price=as_sum(price),
                next_price=as_sum(self.next_price),
            )

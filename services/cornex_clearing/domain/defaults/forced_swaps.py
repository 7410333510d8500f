"""The clearing house lends what a member cannot pay, by a swap on its goods (NCC 17.2)."""

from bisect import bisect_left
from collections.abc import Iterable
from dataclasses import dataclass, field
from fractions import Fraction

from cornex_clearing.domain.deals import DealingDay
from cornex_clearing.domain.defaults.default import Measure, MeasureKind
from cornex_clearing.domain.defaults.liquidation import SpareGoods
from cornex_clearing.domain.defaults.steps import ForceSwap, Step
from cornex_clearing.domain.legs import Party
from cornex_core.explanation import Explanation, Money, Quantity
from cornex_core.side import Side


@dataclass(frozen=True, slots=True)
class SwapTerms:
    """How some goods would be swapped: from today, for so many `settlement_days` (17.2.2, 17.2.3).

    `base_price` is the settlement price as the books closed (17.2.4).
    """

    spare: SpareGoods
    party: Party
    day: DealingDay
    base_price: int
    settlement_days: int

    def swap(self, lots: int, rate: Fraction = Fraction(0)) -> ForceSwap:
        day, goods = self.day, self.spare.goods
        dates = day.today, day.calendar.shift(day.today, self.settlement_days)
        instalments = day.swap(goods, dates, self.base_price, rate)
        first, second = day.legs(self.party, goods, Side.BUY, lots * self.spare.terms.lot, instalments)
        return ForceSwap(self.spare.trade_account, first, second)

    def lots_to_raise(self, wanted: int) -> int:
        """The fewest whole lots that raise the sum with their VAT, or else all (17.2.1)."""
        return bisect_left(range(self.spare.lots), wanted, lo=1, key=lambda lots: self.swap(lots).first.amount)


@dataclass(slots=True)
class Loan:
    """The forced swaps by which the clearing house lends to an account, and the money that they raise.

    `usual_interest` is what the swaps would cost for a year at their usual rates, in exact kopecks.
    """

    steps: list[Step] = field(default_factory=list)
    raised: int = 0
    usual_interest: Fraction = Fraction(0)


def force_swaps(possible: Iterable[SwapTerms], wanted: int, free: bool) -> Loan:
    """Swap one kind of goods after another, until the sum is raised. A `free` swap has a rate of zero."""
    loan = Loan()
    for terms in possible:
        if loan.raised < wanted and terms.spare.lots:
            usual_rate = terms.spare.terms.forced_swap_rate
            rate = Fraction(0) if free else usual_rate
            swap = terms.swap(terms.lots_to_raise(wanted - loan.raised), rate)
            loan.steps += [swap, _measure(swap, rate)]
            loan.raised += swap.first.amount
            loan.usual_interest += usual_rate * swap.first.value
    return loan


def _measure(swap: ForceSwap, rate: Fraction) -> Measure:
    particulars = Explanation(
        "measure.forced_swap",
        quantity=Quantity(swap.second.quantity),
        goods=swap.first.goods,
        first_price=Money(swap.first.price),
        second_date=swap.second.settles_on,
        second_price=Money(swap.second.price),
        rate=rate,
    )
    return Measure(MeasureKind.FORCED_SWAP, "NCC 17.2", particulars, swap.first.amount)

"""What the delivery operator's credits and extracts do to a sub-account (NCC 12.4, 19.2)."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass

from cornex_clearing.domain.goods.stock import Stock
from cornex_clearing.domain.ledger import Posting
from cornex_core.commodities import value_of
from cornex_core.explanation import Explanation, Money, Quantity
from cornex_core.refusal import against_rules
from cornex_core.unusual import all_effects, move, needs_confirmation


@dataclass(frozen=True)
class UsualChange:
    """Checks that a change which the delivery operator reports is of a usual size.

    Goods worth more than the venue's `bound` may be a slip, and so may an extract's silence about some.

    The bound, and the price that `price_of` gives for a unit of goods, are in kopecks.
    """

    bound: int
    price_of: Callable[[str], int]

    def check(self, stock: Stock, changes: Mapping[str, int], left_out: Collection[str] = ()) -> None:
        values = {goods: value_of(change, self.price_of(goods)) for goods, change in changes.items()}
        stated = [goods for goods, change in changes.items() if change and goods not in left_out]
        doubtful, effects = [], []
        if (moved := sum(abs(values[goods]) for goods in stated)) > self.bound:
            doubtful += stated
            effects.append(Explanation("unusual_goods.above_bound", worth=Money(moved), bound=Money(self.bound)))
        if left_out:
            doubtful += left_out
            lost = Money(-sum(values[goods] for goods in left_out))
            effects.append(Explanation("unusual_goods.left_out", goods=tuple(sorted(left_out)), worth=lost))
        if doubtful:
            booked = {goods: stock.booked.get(goods, 0) for goods in sorted(doubtful)}
            moves = tuple(move(goods, Quantity(old), Quantity(old + changes[goods])) for goods, old in booked.items())
            change = Explanation("unusual_goods.change", sub_account=stock.code, moves=moves)
            raise needs_confirmation(change, all_effects(*effects), subject="quantity")


def credit(stock: Stock, goods: str, quantity: int, reference: str, usual: UsualChange | None) -> Posting:
    """Credit goods that the delivery operator has taken in.

    `usual` is None once the sender has confirmed the figures.
    """
    stock.check_may_grow()
    if usual:
        usual.check(stock, {goods: quantity})
    return stock.from_outside(goods, quantity, reference)


def extract(stock: Stock, stated: Mapping[str, int], reference: str, usual: UsualChange | None) -> list[Posting]:
    """An extract states all that a sub-account holds. It is a fact, so it counts even if a contract loses its cover."""
    if stock.transit.lines:
        raise against_rules("TRANSFER_PENDING.extract", "NCC 19.7", sub_account=stock.code)
    left_out = {goods for goods, quantity in stock.booked.items() if quantity and goods not in stated}
    changes = {goods: stated.get(goods, 0) - stock.booked.get(goods, 0) for goods in sorted({*stated, *left_out})}
    if any(change > 0 for change in changes.values()):
        stock.check_may_grow()
    if usual and stated:
        usual.check(stock, changes, left_out)
    why = Explanation("goods_entry.extract", reference=reference)
    return [stock.from_outside(goods, change, why) for goods, change in changes.items() if change]

"""Instructions to the delivery operator, and goods that wait for their payment (NCC 15.5, 18, 19.6, 19.7)."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from cornex_clearing.domain.account_book import HOUSE_SUB_ACCOUNT
from cornex_clearing.domain.goods.stock import Stock
from cornex_clearing.domain.ledger import BalanceView, Concerned, EntryKind, Posting, goods_on, posting, withheld_for
from cornex_core.explanation import Explanation
from cornex_core.refusal import against_rules


@dataclass(frozen=True, slots=True)
class Move:
    """A line of an instruction. None is between two members, so that no member learns of another."""

    source: str
    target: str
    goods: str
    quantity: int
    reason: Explanation

    @property
    def members_side(self) -> str:
        return self.target if self.source == HOUSE_SUB_ACCOUNT else self.source

    def reference(self, instruction_id: int) -> Explanation:
        return Explanation("goods_entry.instruction", instruction_id=instruction_id, reason=self.reason)

    def executed(self, concerned: Concerned, reference: str | Explanation) -> Posting:
        places = goods_on(self.source, self.goods), goods_on(self.target, self.goods)
        return posting(EntryKind.TRANSFER, concerned, *places, self.quantity, reference)


# What a rule wants done with goods: an entry in the ledger, or a line of an instruction.
GoodsStep = Posting | Move


def check_next_to_report(instruction_id: int, first_pending_id: int) -> None:
    """Executions are reported in order, because an instruction may pass on goods that an earlier one brings."""
    if first_pending_id < instruction_id:
        raise against_rules("OUT_OF_ORDER.instruction", "NCC 19.7", first_pending=first_pending_id)


def withhold(buyer: Stock, goods: str, quantity: int, reason: Explanation) -> Posting:
    """Goods on the clearing house's sub-account are set aside for a buyer; below zero, they no longer are."""
    ends = withheld_for(HOUSE_SUB_ACCOUNT, goods), withheld_for(buyer.code, goods)
    return posting(EntryKind.WITHHOLDING, buyer.concerned, *ends, quantity, reason)


def collect(seller: Stock, goods: str, quantity: int, reason: Explanation) -> Iterator[GoodsStep]:
    """The clearing house takes a member's goods: first those that it withholds, which need not move."""
    if kept := min(quantity, seller.withheld.get(goods, 0)):
        yield withhold(seller, goods, -kept, reason)
    if quantity > kept:
        yield Move(seller.code, HOUSE_SUB_ACCOUNT, goods, quantity - kept, reason)


def has_paid(buyer: Concerned, balances: BalanceView, owed_to_funds: int) -> bool:
    """A Debt that the funds have borne is not paid until they are repaid."""
    return not balances.debt(buyer) and not owed_to_funds


def release(house: Stock, paid_up: Iterable[Stock]) -> Iterator[GoodsStep]:
    """Hand over what was withheld from buyers who have now paid, in their order.

    What an extract has shown to be missing from the clearing house's sub-account waits until it is there.
    """
    reason = Explanation("goods_entry.released")
    released: Counter[str] = Counter()
    for buyer in paid_up:
        for goods, kept in sorted(buyer.withheld.items()):
            if (quantity := min(kept, house.held(goods) - released[goods])) > 0:
                released[goods] += quantity
                yield withhold(buyer, goods, -quantity, reason)
                yield Move(HOUSE_SUB_ACCOUNT, buyer.code, goods, quantity, reason)

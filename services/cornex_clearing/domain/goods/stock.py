"""The goods on one sub-account: what is there, on its way, seized or withheld. Quantities are in thousandths."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import accumulate

from cornex_clearing.domain.goods.sub_accounts import SubAccount, SubAccountKind
from cornex_clearing.domain.ledger import WAREHOUSE, Concerned, EntryKind, Posting, goods_on, of_member, posting
from cornex_clearing.domain.trade_account import TradeAccount
from cornex_core.explanation import Explanation
from cornex_core.refusal import against_rules


@dataclass(frozen=True, slots=True)
class Seizure:
    """An arrest of goods (NCC 20). They may still meet obligations until the settlement of `usable_until`.

    `remaining` is what was left for the enforcement officer after that, and None until then.
    """

    member: str
    sub_account: str
    goods: str
    quantity: int
    reference: str
    usable_until: date
    remaining: int | None = None
    ended: bool = False
    seizure_id: int = 0


class Transit:
    """What instructions that have yet to be executed bring to a sub-account; below zero, what they take away."""

    def __init__(self, lines: Iterable[tuple[int, tuple[str, int]]] = ()) -> None:
        self.lines: dict[int, tuple[str, int]] = {}
        self.net: dict[str, int] = {}
        for transfer_id, (goods, change) in lines:
            self.add(transfer_id, goods, change)

    def add(self, transfer_id: int, goods: str, change: int) -> None:
        """Lines are added in the order of their execution."""
        self.lines[transfer_id] = goods, change
        self.net[goods] = self.net.get(goods, 0) + change

    def copy(self) -> "Transit":
        copied = Transit()
        copied.lines, copied.net = self.lines.copy(), self.net.copy()
        return copied

    def remove(self, transfer_id: int) -> None:
        goods, change = self.lines.pop(transfer_id)
        self.net[goods] -= change


@dataclass(frozen=True, slots=True)
class Stock:
    """The goods on one sub-account, and how much of them may be moved, delivered or counted as collateral.

    It shares its mappings with the live state, so it is good until the sub-account next changes; or see `copy`.

    `booked` follows the delivery operator's books, so an instruction reaches it only once it is executed.
    `withheld` is bought, but kept on the clearing house's sub-account until it is paid for (NCC 15.5).
    `trade_account` is the open one that it is part of, as its trading or its delivery sub-account.
    `excluded` are the goods that lie at a basis where the member's goods are no collateral (NCC 10.8.1).
    """

    sub_account: SubAccount
    today: date
    booked: Mapping[str, int] = field(default_factory=dict)
    transit: Transit = field(default_factory=Transit)
    withheld: Mapping[str, int] = field(default_factory=dict)
    seizures: Collection[Seizure] = ()
    trade_account: TradeAccount | None = None
    excluded: Collection[str] = ()

    @property
    def code(self) -> str:
        return self.sub_account.code

    @property
    def concerned(self) -> Concerned:
        """Whom its ledger entries concern."""
        return of_member(self.sub_account.member, self.trade_account.account if self.trade_account else "")

    @property
    def pledged_to(self) -> TradeAccount | None:
        """The Trade Account whose obligations the goods meet. Those on a delivery sub-account meet none."""
        return self.trade_account if self.trade_account and self.trade_account.sub_account == self.code else None

    @property
    def is_empty(self) -> bool:
        """Whether it neither holds nor awaits anything."""
        return not (self.goods() or self.transit.lines)

    def goods(self) -> list[str]:
        """The codes of the goods that are there, on their way or withheld."""
        there = (each for each in {*self.booked, *self.transit.net} if self.booked.get(each) or self.held(each))
        return sorted({*there, *self.withheld})

    def held(self, goods: str) -> int:
        """What will be there once all instructions are executed."""
        return self.booked.get(goods, 0) + self.transit.net.get(goods, 0)

    def seized(self, goods: str) -> int:
        """Until the day after a seizure, its goods may still meet the obligations that are due by then (NCC 20.1)."""
        if not self.seizures or not (seizures := [each for each in self.seizures if each.goods == goods]):
            return 0
        final = sum(each.remaining or 0 for each in seizures)
        recent = [each for each in seizures if each.remaining is None]
        held, needed = self.held(goods), 0
        if recent and (trade_account := self.pledged_to):
            last_day = max(self.today, *(each.usable_until for each in recent))
            needed = max(0, trade_account.most_needed(goods, self.today, last_day) - self.withheld.get(goods, 0))
        unneeded = max(0, held - final - needed)
        return min(held, final + min(sum(each.quantity for each in recent), unneeded))

    def removable(self, goods: str) -> int:
        """What can be taken away now, and leave enough for each pending instruction in its turn."""
        changes = (change for each, change in self.transit.lines.values() if each == goods)
        return min(accumulate(changes, initial=self.booked.get(goods, 0))) - self.seized(goods)

    def deliverable(self, goods: str) -> int:
        """Withheld goods meet their buyer's obligations, since what they bring goes towards its Debt."""
        return self.held(goods) - self.seized(goods) + self.withheld.get(goods, 0)

    def collateral(self, goods: str) -> int:
        """What counts in the Single Limit and secures a sale, once the sub-account is pledged."""
        return 0 if goods in self.excluded else self.deliverable(goods)

    def from_outside(self, goods: str, quantity: int, reference: str | Explanation) -> Posting:
        """Goods come into clearing; below zero, they leave it."""
        kind = EntryKind.DEPOSIT if quantity > 0 else EntryKind.WITHDRAWAL
        return posting(kind, self.concerned, WAREHOUSE.in_asset(goods), goods_on(self.code, goods), quantity, reference)

    def check_may_grow(self) -> None:
        """By anything but the clearing house's own instruction."""
        if self.sub_account.kind is SubAccountKind.DELIVERY:
            raise against_rules("WRONG_SUB_ACCOUNT.delivery", "NCC 19.4", sub_account=self.code)

    def copy(self) -> "Stock":
        """One that later changes do not reach. Only a seizure makes it look into the Trade Account's contracts."""
        trade_account = self.trade_account.copy() if self.trade_account and self.seizures else self.trade_account
        there = dict(self.booked), self.transit.copy(), self.withheld, tuple(self.seizures)
        return Stock(self.sub_account, self.today, *there, trade_account, self.excluded)


def closed_pair(trading: Stock, delivery: Stock) -> list[SubAccount]:
    """The two close together. They may hold no goods, and nothing may be due to or from them (NCC 19.8)."""
    if in_use := trading.trade_account:
        raise against_rules("SUB_ACCOUNT_IN_USE.open", "NCC 19.8", sub_account=trading.code, trade_account=in_use.code)
    if not (trading.is_empty and delivery.is_empty):
        raise against_rules("SUB_ACCOUNT_IN_USE.goods", "NCC 19.8", sub_account=trading.code)
    return [replace(each.sub_account, closed=True) for each in (trading, delivery)]

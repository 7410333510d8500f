"""The early check that partly secured forward sales have their goods (NCC 15.2, 16.1 to 16.4)."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import groupby

from cornex_clearing.domain.defaults.default import ClosingOrder, Delivery, FailedSale
from cornex_clearing.domain.obligations import Obligation
from cornex_clearing.domain.trade_account import free_from
from cornex_core.side import Side


@dataclass(frozen=True, slots=True)
class SalesToCheck:
    """A Trade Account's sales of some goods whose check has come, in order of number.

    `changes` is what counts in the cover by date once the check is over (11.1.3). So it has these sales, and the
    purchases for the same dates, whose sellers are checked at the same time.
    """

    trade_account: str
    goods: str
    lot: int
    at_hand: int
    changes: Mapping[date, int]
    sales: Sequence[Obligation]


@dataclass(frozen=True, slots=True)
class FailedCheck:
    """The contracts for one date that have failed, and the closing purchase that replaces their goods (16.3)."""

    sale: FailedSale
    contracts: tuple[Obligation, ...]
    buy_in: ClosingOrder


def check_cover(checked: SalesToCheck, buy_ins: Iterable[ClosingOrder] = ()) -> list[FailedCheck]:
    """Each contract, the earliest first, is covered whole or fails whole.

    The account's `buy_ins` count as made, so that an earlier failure that is still being closed makes no other.
    """
    sales, changes = sorted(checked.sales, key=lambda sale: sale.settlement_date), Counter(checked.changes)
    if not sales or free_from(sales[0].settlement_date, checked.at_hand, changes) >= 0:
        return []
    for order in buy_ins:
        if order.delivery and (order.delivery.trade_account, order.asset) == (checked.trade_account, checked.goods):
            changes[order.delivery.settles_on] += order.lots * checked.lot
    for sale in sales:
        changes[sale.settlement_date] += sale.size
    failed = []
    for sale in sales:
        if free_from(sale.settlement_date, checked.at_hand, changes) >= sale.size:
            changes[sale.settlement_date] -= sale.size
        else:
            failed.append(sale)
    by_date = groupby(failed, key=lambda sale: sale.settlement_date)
    return [_failure(checked, day, tuple(contracts)) for day, contracts in by_date]


def _failure(checked: SalesToCheck, day: date, contracts: tuple[Obligation, ...]) -> FailedCheck:
    quantity, delivery = sum(each.size for each in contracts), Delivery(checked.trade_account, day)
    buy_in = ClosingOrder(checked.goods, Side.BUY, quantity // checked.lot, delivery)
    return FailedCheck(FailedSale(checked.goods, quantity, delivery), contracts, buy_in)

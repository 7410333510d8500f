"""The early check that partly secured forward sales have their goods (NCC 15.2, 16.1 to 16.4)."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from itertools import groupby

from cornex_clearing.domain.defaults.default import ClosingOrder, Delivery, FailedSale
from cornex_clearing.domain.limit.portfolio import Portfolio
from cornex_clearing.domain.obligations import Obligation
from cornex_clearing.domain.trade_account import free_from
from cornex_core.side import Side


@dataclass(frozen=True, slots=True)
class Uncovered:
    """Goods of which a Trade Account will not have enough, once the sales whose check has come count in its cover.

    `changes` is what then counts, by date (11.1.3). It has the purchases for the same dates too, since their sellers
    are checked at the same time.
    """

    trade_account: str
    goods: str
    lot: int
    at_hand: int
    changes: Mapping[date, int]


def uncovered_goods(portfolio: Portfolio, last_date: date) -> Iterator[Uncovered]:
    """For a check of all dates up to this one. Only these goods' single contracts need a look."""
    for place in portfolio.trade_accounts:
        for goods in sorted({goods for goods, day in place.nets if day <= last_date}):
            at_hand = portfolio.collateral(place.code, goods)
            changes = place.goods_changes(goods, portfolio.today, checked_through=last_date)
            if free_from(portfolio.today, at_hand, changes) < 0:
                yield Uncovered(place.code, goods, portfolio.market.commodity_of(goods).terms.lot, at_hand, changes)


@dataclass(frozen=True, slots=True)
class FailedCheck:
    """The contracts for one date that have failed, and the closing purchase that replaces their goods (16.3)."""

    sale: FailedSale
    contracts: tuple[Obligation, ...]
    buy_in: ClosingOrder


def check_cover(
    checked: Uncovered, unchecked_sales: Iterable[Obligation], buy_ins: Iterable[ClosingOrder] = ()
) -> list[FailedCheck]:
    """Each contract, the earliest first, is covered whole or fails whole.

    The account's `buy_ins` count as made, so that an earlier failure that is still being closed makes no other.
    """
    sales, changes = sorted(unchecked_sales, key=lambda sale: sale.settlement_date), Counter(checked.changes)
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


def _failure(checked: Uncovered, day: date, contracts: tuple[Obligation, ...]) -> FailedCheck:
    quantity, delivery = sum(each.size for each in contracts), Delivery(checked.trade_account, day)
    buy_in = ClosingOrder(checked.goods, Side.BUY, quantity // checked.lot, delivery)
    return FailedCheck(FailedSale(checked.goods, quantity, delivery), contracts, buy_in)

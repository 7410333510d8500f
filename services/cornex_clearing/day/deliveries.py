"""Tells what each account sold and bought in a pool, for the VAT invoices (NCC 24.1)."""

from collections import Counter, defaultdict
from datetime import date
from fractions import Fraction

from sqlalchemy import func, select

from cornex.api.clearing.v1.events_pb2 import DeliveredLine, GoodsDelivered
from cornex.api.clearing.v1.obligations_pb2 import ORIGIN_TERMINATION
from cornex_clearing.obligations import COLUMNS, IS_OPEN
from cornex_core.commodities import quantity_text, value_of
from cornex_core.exact import decimal_text, money_text
from cornex_core.side import Side
from cornex_runtime.commodity_directory import CommodityDirectory
from cornex_runtime.transaction import Transaction
from cornex_runtime.wire import WIRE_SIDES

LINES_AN_EVENT = 500
_EXEMPT = Fraction(-1)
# The goods, the price and the VAT rate.
Item = tuple[str, int, Fraction]


def announce_deliveries(tx: Transaction, cleared: CommodityDirectory, today: date) -> None:
    """Call it just before the pool is settled. A termination is taken off the line of what it undoes."""
    alike = [COLUMNS[name] for name in ("member", "account", "goods", "price", "quantity", "vat", "origin")]
    due = IS_OPEN, COLUMNS.settlement_date <= today, COLUMNS.member != ""
    sums: dict[tuple[str, str, Side], dict[Item, Counter[str]]] = defaultdict(lambda: defaultdict(Counter))
    for row in tx.rows(select(*alike, func.count().label("contracts")).where(*due).group_by(*alike)):
        times = -row.contracts if row.origin == ORIGIN_TERMINATION else row.contracts
        side, size = Side.BUY if row.quantity * times > 0 else Side.SELL, abs(row.quantity)
        value, vat = value_of(size, row.price), abs(row.vat)
        rate = _rate(cleared, row.goods, today, value, vat, side)
        sums[row.member, row.account, side][row.goods, row.price, rate].update(
            quantity=size * times, value=value * times, vat=vat * times
        )
    for (member, account, side), items in sorted(sums.items()):
        lines = [_line(item, totals) for item, totals in sorted(items.items()) if totals["quantity"]]
        for first in range(0, len(lines), LINES_AN_EVENT):
            these = lines[first : first + LINES_AN_EVENT]
            tx.emit(
                GoodsDelivered(
                    member=member, account=account, date=today.isoformat(), side=WIRE_SIDES[side], lines=these
                )
            )


def _rate(cleared: CommodityDirectory, goods: str, today: date, value: int, vat: int, side: Side) -> Fraction:
    """A contract keeps the VAT that it was made with, so its rate is the one that fits its sums best."""
    rates = [cleared.vat_rate(goods, today), *(Fraction(each.rate) for each in cleared.vat_rates.values())]
    if abs(value * rates[0] - vat) <= 1:
        return rates[0]
    if side is Side.SELL and not vat:
        return _EXEMPT
    return min(rates, key=lambda rate: abs(value * rate - vat))


def _line(item: Item, totals: Counter[str]) -> DeliveredLine:
    goods, price, rate = item
    return DeliveredLine(
        goods=goods,
        quantity=quantity_text(totals["quantity"]),
        price=money_text(price),
        value=money_text(totals["value"]),
        vat=money_text(totals["vat"]),
        vat_rate=None if rate == _EXEMPT else decimal_text(rate),
    )

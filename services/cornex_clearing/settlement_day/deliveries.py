"""Tells what each account sold and bought in a pool, for the VAT invoices (NCC 24.1)."""

from collections import Counter, defaultdict
from datetime import date
from fractions import Fraction

from sqlalchemy import func, select

from cornex.api.clearing.v1.events_pb2 import DeliveredLine, GoodsDelivered
from cornex.api.clearing.v1.obligations_pb2 import ORIGIN_TERMINATION
from cornex_clearing.accounts import Accounts
from cornex_clearing.obligations import COLUMNS, IS_OPEN
from cornex_core.commodities import quantity_text, value_of
from cornex_core.exact import decimal_text, money_text, rounded
from cornex_core.side import Side
from cornex_reference.commodity_directory import CommodityDirectory
from cornex_reference.conversions import WIRE_SIDES
from cornex_runtime.commit.transaction import Transaction

LINES_AN_EVENT = 500
_EXEMPT = Fraction(-1)
# The goods, the price and the VAT rate.
Item = tuple[str, int, Fraction]


def announce_deliveries(tx: Transaction, cleared: CommodityDirectory, accounts: Accounts, today: date) -> Counter[str]:
    """Call it just before the pool is settled. A termination is taken off the line of what it undoes.

    A line's VAT is rounded once, and each contract's was rounded by itself. Returns what that gives each account.
    """
    alike = [COLUMNS[name] for name in ("member", "account", "goods", "price", "quantity", "vat", "origin")]
    due = IS_OPEN, COLUMNS.settlement_date <= today, COLUMNS.member != ""
    sums: dict[tuple[str, str, Side], dict[Item, Counter[str]]] = defaultdict(lambda: defaultdict(Counter))
    for row in tx.rows(select(*alike, func.count().label("contracts")).where(*due).group_by(*alike)):
        times = -row.contracts if row.origin == ORIGIN_TERMINATION else row.contracts
        side, size = Side.BUY if row.quantity * times > 0 else Side.SELL, abs(row.quantity)
        value, vat = value_of(size, row.price), abs(row.vat)
        rate = cleared.vat_rate(row.goods, today)
        if side is Side.SELL and not vat and (rounded(value * rate) or accounts.by_code[row.account].vat_exempt):
            rate = _EXEMPT
        else:
            rate = _rate_made_at(cleared, rate, value, vat)
        sums[row.member, row.account, side][row.goods, row.price, rate].update(
            quantity=size * times, value=value * times, vat=vat * times
        )
    roundings: Counter[str] = Counter()
    for (member, account, side), items in sorted(sums.items()):
        for (_, _, rate), totals in items.items():
            by_line = 0 if rate == _EXEMPT else rounded(totals["value"] * rate)
            roundings[account] += (totals["vat"] - by_line) * side
            totals["vat"] = by_line
        lines = [_line(item, totals) for item, totals in sorted(items.items()) if any(totals.values())]
        for first in range(0, len(lines), LINES_AN_EVENT):
            these = lines[first : first + LINES_AN_EVENT]
            tx.emit(
                GoodsDelivered(
                    member=member, account=account, date=today.isoformat(), side=WIRE_SIDES[side], lines=these
                )
            )
    return roundings


def _rate_made_at(cleared: CommodityDirectory, todays: Fraction, value: int, vat: int) -> Fraction:
    """A contract keeps the VAT that it was made with, even if that rate was replaced before its day."""
    known = todays, *(Fraction(each.rate) for each in cleared.vat_rates.values())
    fitting = (rate for rate in known if abs(value * rate - vat) <= 1)
    return next(fitting, Fraction(rounded(Fraction(vat * 10_000, value or 1)), 10_000))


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

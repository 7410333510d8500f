"""Finds single open obligations. Memory holds only their nets."""

from collections.abc import Collection, Iterator, Sequence
from datetime import date
from heapq import merge
from typing import Any

from sqlalchemy import ColumnElement, func, select

from cornex_clearing.domain.legs import Cover, Part
from cornex_clearing.domain.obligations import (
    Obligation,
    Origin,
)
from cornex_clearing.domain.settlement_day.invoice_lines import LikeObligations
from cornex_clearing.obligations.endings import COLUMNS, IS_OPEN, finish_ending
from cornex_clearing.obligations.rows import obligation_of
from cornex_clearing.store import obligations
from cornex_core.side import Side
from cornex_runtime.commit.transaction import Transaction

_OF_MEMBERS = COLUMNS.member != ""
_IDS_A_STATEMENT = 1000
_PURCHASES_A_QUERY = 200


def open_obligations(tx: Transaction, *conditions: ColumnElement[bool]) -> list[Obligation]:
    """In order of number."""
    finish_ending(tx)
    # With an order in the query, the database may walk all open obligations in that order.
    rows = tx.rows(obligations.select().where(IS_OPEN, *conditions))
    return sorted(map(obligation_of, rows), key=lambda each: each.obligation_id)


def unchecked_sales(tx: Transaction, trade_account: str, goods: str, last_date: date) -> list[Obligation]:
    """A Trade Account's sales of some goods, up to a date, that wait for the early check."""
    return open_obligations(tx, *_sales(trade_account, goods, last_date), COLUMNS.cover == int(Cover.AT_THE_CHECK))


def sales_due(tx: Transaction, trade_account: str, goods: str, today: date) -> list[Obligation]:
    return open_obligations(tx, *_sales(trade_account, goods, today), COLUMNS.origin != int(Origin.TERMINATION))


def _sales(trade_account: str, goods: str, last_date: date) -> list[ColumnElement[bool]]:
    place = COLUMNS.trade_account == trade_account, COLUMNS.goods == goods
    return [*place, COLUMNS.side == int(Side.SELL), COLUMNS.settlement_date <= last_date]


def swap_parts(tx: Transaction, trade_account: str, today: date) -> tuple[list[Obligation], list[Obligation]]:
    """A Trade Account's sales in first parts that are due, and all its purchases in second parts."""
    own = COLUMNS.trade_account == trade_account
    sold = COLUMNS.part == int(Part.FIRST), COLUMNS.side == int(Side.SELL), COLUMNS.settlement_date <= today
    bought_back = COLUMNS.part == int(Part.SECOND), COLUMNS.side == int(Side.BUY)
    return open_obligations(tx, own, *sold), open_obligations(tx, own, *bought_back)


def purchases_due(tx: Transaction, goods: str, dates: Collection[date]) -> Iterator[Obligation]:
    """The members', on these dates, the latest first, read only as far as they are used.

    Forced swaps come last: their goods are with the clearing house, so no seller's failure should touch them.
    """
    finish_ending(tx)
    bought = _OF_MEMBERS, COLUMNS.goods == goods, COLUMNS.side == int(Side.BUY)
    ordinary = COLUMNS.origin.not_in([int(Origin.TERMINATION), int(Origin.FORCED_SWAP)])
    for origin in (ordinary, COLUMNS.origin == int(Origin.FORCED_SWAP)):
        by_date = (_latest_first(tx, COLUMNS.settlement_date == day, origin, *bought) for day in dates)
        yield from merge(*by_date, key=lambda each: -each.obligation_id)


def _latest_first(tx: Transaction, *conditions: ColumnElement[bool]) -> Iterator[Obligation]:
    query = obligations.select().where(IS_OPEN, *conditions).order_by(COLUMNS.obligation_id.desc())
    rows = tx.rows(query := query.limit(_PURCHASES_A_QUERY))
    while rows:
        yield from map(obligation_of, rows)
        rows = tx.rows(query.where(COLUMNS.obligation_id < rows[-1].obligation_id))


def pooled_obligations(tx: Transaction, dates: Collection[date], after: int, last: int) -> list[LikeObligations]:
    """What members have due on these dates, in a run of numbers. The database counts those that are alike."""
    alike = COLUMNS.member, COLUMNS.account, COLUMNS.goods, COLUMNS.price, COLUMNS.quantity, COLUMNS.vat, COLUMNS.origin
    due = IS_OPEN, _OF_MEMBERS, COLUMNS.settlement_date.in_(dates), COLUMNS.obligation_id.between(after + 1, last)
    rows: Sequence[Any] = tx.rows(select(*alike, func.count()).where(*due).group_by(*alike))
    return [
        LikeObligations(member, account, goods, price, quantity, vat, origin == Origin.TERMINATION, number)
        for member, account, goods, price, quantity, vat, origin, number in rows
    ]


def latest_due(tx: Transaction, dates: Collection[date], after: int) -> dict[str, int]:
    """For each member that has an obligation due on these dates with a number above `after`, the highest."""
    new = IS_OPEN, _OF_MEMBERS, COLUMNS.settlement_date.in_(dates), COLUMNS.obligation_id > after
    rows = tx.rows(select(COLUMNS.obligation_id, COLUMNS.member).where(*new))
    return {row.member: row.obligation_id for row in sorted(rows)}


def in_batches(numbers: Sequence[int]) -> Iterator[ColumnElement[bool]]:
    for first in range(0, len(numbers), _IDS_A_STATEMENT):
        yield COLUMNS.obligation_id.in_(numbers[first : first + _IDS_A_STATEMENT])

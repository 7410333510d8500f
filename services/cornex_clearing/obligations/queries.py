"""Finds single open obligations. Memory holds only their nets."""

from collections.abc import Iterator, Sequence
from datetime import date

from sqlalchemy import ColumnElement, func, select

from cornex.api.clearing.v1 import obligations_pb2 as api
from cornex_clearing.domain.legs import Cover, Part
from cornex_clearing.domain.obligations import (
    Obligation,
    Origin,
)
from cornex_clearing.domain.settlement_day.invoice_lines import LikeObligations
from cornex_clearing.obligations.rows import obligation_of
from cornex_clearing.store import obligations
from cornex_core.side import Side
from cornex_runtime.commit.transaction import Transaction

COLUMNS = obligations.c
IS_OPEN = COLUMNS.status == api.OBLIGATION_STATUS_OPEN
_OF_MEMBERS = COLUMNS.member != ""
_IDS_A_STATEMENT = 1000


def open_obligations(tx: Transaction, *conditions: ColumnElement[bool]) -> list[Obligation]:
    """In order of number."""
    query = obligations.select().where(IS_OPEN, *conditions).order_by(COLUMNS.obligation_id)
    return [obligation_of(row) for row in tx.rows(query)]


def unchecked_sales(tx: Transaction, trade_account: str, goods: str, last_date: date) -> list[Obligation]:
    """A Trade Account's sales of some goods, up to a date, that wait for the early check."""
    return open_obligations(tx, *_sales(trade_account, goods, last_date), COLUMNS.cover == int(Cover.AT_THE_CHECK))


def sales_due(tx: Transaction, trade_account: str, goods: str, today: date) -> list[Obligation]:
    return open_obligations(tx, *_sales(trade_account, goods, today), COLUMNS.origin != int(Origin.TERMINATION))


def _sales(trade_account: str, goods: str, last_date: date) -> list[ColumnElement[bool]]:
    place = COLUMNS.trade_account == trade_account, COLUMNS.goods == goods
    return [*place, COLUMNS.side == int(Side.SELL), COLUMNS.settlement_date <= last_date]


def purchases_due(tx: Transaction, goods: str, today: date) -> Iterator[Obligation]:
    """The members', the latest first, read only as far as they are used.

    Forced swaps come last: their goods are with the clearing house, so no seller's failure should touch them.
    """
    due = IS_OPEN, _OF_MEMBERS, COLUMNS.goods == goods, COLUMNS.settlement_date <= today
    bought = COLUMNS.side == int(Side.BUY), COLUMNS.origin != int(Origin.TERMINATION)
    in_turn = COLUMNS.origin == int(Origin.FORCED_SWAP), COLUMNS.obligation_id.desc()
    numbers = tx.rows(select(COLUMNS.obligation_id).where(*due, *bought).order_by(*in_turn))
    for these in in_batches([row.obligation_id for row in numbers]):
        yield from map(obligation_of, tx.rows(obligations.select().where(these).order_by(*in_turn)))


def accounts_repaying_a_swap(tx: Transaction, today: date) -> list[str]:
    """The settlement accounts that have the second part of a forced swap due, in order."""
    second_part = COLUMNS.origin == int(Origin.FORCED_SWAP), COLUMNS.part == int(Part.SECOND)
    query = select(COLUMNS.account).where(IS_OPEN, _OF_MEMBERS, COLUMNS.settlement_date <= today, *second_part)
    return sorted({row.account for row in tx.rows(query)})


def pooled_obligations(tx: Transaction, today: date) -> list[LikeObligations]:
    """All that members have in today's pool. The database counts those that are alike, since a pool can be large."""
    alike = COLUMNS.member, COLUMNS.account, COLUMNS.goods, COLUMNS.price, COLUMNS.quantity, COLUMNS.vat, COLUMNS.origin
    due = IS_OPEN, _OF_MEMBERS, COLUMNS.settlement_date <= today
    query = select(*alike, func.count().label("number")).where(*due).group_by(*alike)
    return [
        LikeObligations(
            row.member,
            row.account,
            row.goods,
            row.price,
            row.quantity,
            row.vat,
            row.origin == Origin.TERMINATION,
            row.number,
        )
        for row in tx.rows(query)
    ]


def in_batches(numbers: Sequence[int]) -> Iterator[ColumnElement[bool]]:
    for first in range(0, len(numbers), _IDS_A_STATEMENT):
        yield COLUMNS.obligation_id.in_(numbers[first : first + _IDS_A_STATEMENT])

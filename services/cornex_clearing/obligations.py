"""Stores the obligations under forwards and swaps, and keeps each Trade Account's nets in step (NCC 4.2, 11.10)."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

from sqlalchemy import ColumnElement, Row, func, select

from cornex.api.clearing.v1 import obligations_pb2 as api
from cornex_clearing.accounts.register import AccountRegister
from cornex_clearing.domain.changed_accounts import ChangedAccounts
from cornex_clearing.domain.legs import Cover, Leg, Part
from cornex_clearing.domain.obligations import (
    Obligation,
    Origin,
    add_to_nets,
    due_dates,
    end_dates,
    pass_cover_check,
    postponed_dates,
)
from cornex_clearing.domain.obligations import Source as Source  # TRANSITIONAL: import it from the domain.
from cornex_clearing.domain.settlement_day.invoice_lines import LikeObligations
from cornex_clearing.domain.trade_account import TradeAccount
from cornex_clearing.store import obligations
from cornex_core.business_calendar import BusinessCalendar
from cornex_core.commodities import quantity_text
from cornex_core.exact import money_text
from cornex_core.side import Side
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.wire import timestamp

COLUMNS = obligations.c
IS_OPEN = COLUMNS.status == api.OBLIGATION_STATUS_OPEN
_OF_MEMBERS = COLUMNS.member != ""
_COUNTER = "obligation"
_IDS_A_STATEMENT = 1000


def leg_of(row: Any) -> Leg:
    if isinstance(row, Obligation):  # TRANSITIONAL: use its `leg`.
        return row.leg
    terms = row.goods, Part(row.part), row.settlement_date, row.quantity, row.price, row.vat
    return Leg(*terms, row.secured_in_goods, row.secured_in_cash, Cover(row.cover))


def _obligation_of(row: Row[Any]) -> Obligation:
    source = Source(row.contract_id, Origin(row.origin), row.trade_id, row.default_id)
    return Obligation(row.obligation_id, row.member, row.account, row.trade_account, leg_of(row), source, row.failed)


def obligation_message(row: Row[Any]) -> api.ContractObligation:
    return api.ContractObligation(
        obligation_id=row.obligation_id,
        contract_id=row.contract_id,
        trade_id=row.trade_id or None,
        default_id=row.default_id or None,
        member=row.member,
        account=row.account,
        trade_account=row.trade_account,
        goods=row.goods,
        part=row.part,
        origin=row.origin,
        settlement_date=row.settlement_date.isoformat(),
        quantity=quantity_text(row.quantity),
        price=money_text(row.price),
        amount=money_text(leg_of(row).amount),
        vat=money_text(row.vat),
        secured_in_goods=row.secured_in_goods,
        secured_in_cash=row.secured_in_cash,
        status=row.status,
        made_at=timestamp(row.made_at),
    )


def open_obligations(tx: Transaction, *conditions: ColumnElement[bool]) -> list[Obligation]:
    """In order of number."""
    query = obligations.select().where(IS_OPEN, *conditions).order_by(COLUMNS.obligation_id)
    return [_obligation_of(row) for row in tx.rows(query)]


def unchecked_sales(tx: Transaction, trade_account: str, goods: str, last_date: date) -> list[Obligation]:
    """Those up to a date that wait for the early check."""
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
    for these in _in_batches([row.obligation_id for row in numbers]):
        yield from map(_obligation_of, tx.rows(obligations.select().where(these).order_by(*in_turn)))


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


@dataclass
class Obligations:
    """The only way to make or end an obligation.

    Memory holds only the nets, so that a day's settlement reads single contracts only where one has failed.
    """

    _accounts: AccountRegister
    _changed: ChangedAccounts

    def load(self, tx: Transaction) -> None:
        for row in tx.rows(obligations.select().where(IS_OPEN)):
            add_to_nets(self._accounts.trade_accounts[row.trade_account], leg_of(row), row.origin)

    def accept(
        self, tx: Transaction, trade_account: TradeAccount, legs: Iterable[Leg], source: Source, failed: bool = False
    ) -> None:
        self._changed.accounts.add(trade_account.account)
        for leg in legs:
            add_to_nets(trade_account, leg, source.origin)
            tx.add(
                obligations,
                obligation_id=tx.next_number(_COUNTER),
                contract_id=source.contract_id,
                trade_id=source.trade_id,
                default_id=source.default_id,
                member=trade_account.member,
                account=trade_account.account,
                trade_account=trade_account.code,
                goods=leg.goods,
                part=int(leg.part),
                origin=int(source.origin),
                settlement_date=leg.settles_on,
                side=int(Side.BUY if leg.quantity > 0 else Side.SELL),
                quantity=leg.quantity,
                price=leg.price,
                vat=leg.vat,
                secured_in_goods=leg.secured_in_goods,
                secured_in_cash=leg.secured_in_cash,
                cover=int(leg.cover),
                failed=failed,
                status=api.OBLIGATION_STATUS_OPEN,
                made_at=tx.now,
                ended_at_number=None,
            )

    def accept_with_house(self, tx: Transaction, trade_account: TradeAccount, legs: list[Leg], source: Source) -> None:
        """The clearing house takes the other side for its own account."""
        self.accept(tx, trade_account, legs, source)
        self.accept(tx, self._accounts.book.house, [leg.opposite() for leg in legs], source)

    def terminate(self, tx: Transaction, obligation: Obligation, size: int, default_id: int = 0) -> None:
        """By an opposite obligation with the clearing house, so that the pool still nets to zero."""
        trade_account = self._accounts.trade_accounts[obligation.trade_account]
        source = replace(obligation.source, origin=Origin.TERMINATION, default_id=default_id)
        self.accept_with_house(tx, trade_account, [obligation.leg.undoing(size)], source)

    def open_rows(self, tx: Transaction, *conditions: ColumnElement[bool]) -> Sequence[Any]:
        return open_obligations(tx, *conditions)  # TRANSITIONAL: call that.

    def mark_failed(self, tx: Transaction, failed: Iterable[Obligation]) -> None:
        for these in _in_batches([each.obligation_id for each in failed]):
            tx.execute(obligations.update().where(these).values(failed=True))

    def pass_check(self, tx: Transaction, last_date: date) -> None:
        """The early check is over for all dates up to this one."""
        waiting = IS_OPEN, COLUMNS.settlement_date <= last_date, COLUMNS.cover == int(Cover.AT_THE_CHECK)
        tx.execute(obligations.update().where(*waiting).values(cover=int(Cover.NOW)))
        for trade_account in self._accounts.trade_accounts.values():
            if pass_cover_check(trade_account, last_date):
                self._changed.accounts.add(trade_account.account)

    def settle(self, tx: Transaction, last_date: date) -> None:
        self._end(tx, api.OBLIGATION_STATUS_SETTLED, COLUMNS.settlement_date <= last_date)
        everyone = self._accounts.trade_accounts.values()
        self._end_dates(everyone, {day for day in due_dates(everyone) if day <= last_date})

    def take_away(self, tx: Transaction, trade_account: TradeAccount, after: date = date.min) -> list[Obligation]:
        """End the obligations that are due after a date, and return them, for others to take their place."""
        these = COLUMNS.trade_account == trade_account.code, COLUMNS.settlement_date > after
        ended = open_obligations(tx, *these)
        self._end(tx, api.OBLIGATION_STATUS_MOVED, *these)
        self._end_dates([trade_account], {day for day in due_dates([trade_account]) if day > after})
        return ended

    def follow_calendar(
        self, tx: Transaction, calendar: BusinessCalendar, today: date
    ) -> list[tuple[Obligation, date]]:
        """What is due on a day off moves to the next settlement day. Returns what has ended, with its new date."""
        trade_accounts = self._accounts.trade_accounts
        if not (new_dates := postponed_dates(due_dates(trade_accounts.values()), calendar, today)):
            return []
        on_days_off = COLUMNS.settlement_date.in_(new_dates)
        moves = [(each, new_dates[each.settlement_date]) for each in open_obligations(tx, on_days_off)]
        self._end(tx, api.OBLIGATION_STATUS_MOVED, on_days_off)
        self._end_dates(trade_accounts.values(), set(new_dates))
        for old, day in moves:
            self.accept(
                tx, trade_accounts[old.trade_account], [replace(old.leg, settles_on=day)], old.source, old.failed
            )
        return moves

    def point_in_time(self, tx: Transaction) -> int:
        """A number above that of every obligation so far, and below that of any later ending."""
        return tx.next_number(_COUNTER)

    def _end(self, tx: Transaction, status: api.ObligationStatus.ValueType, *conditions: ColumnElement[bool]) -> None:
        ending = obligations.update().where(IS_OPEN, *conditions)
        tx.execute(ending.values(status=status, ended_at_number=self.point_in_time(tx)))

    def _end_dates(self, trade_accounts: Iterable[TradeAccount], days: set[date]) -> None:
        for trade_account in trade_accounts:
            if end_dates(trade_account, days):
                self._changed.accounts.add(trade_account.account)


def _in_batches(numbers: Sequence[int]) -> Iterator[ColumnElement[bool]]:
    for first in range(0, len(numbers), _IDS_A_STATEMENT):
        yield COLUMNS.obligation_id.in_(numbers[first : first + _IDS_A_STATEMENT])

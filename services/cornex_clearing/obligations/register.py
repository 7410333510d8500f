"""Makes and ends obligations, and keeps each Trade Account's nets in step with them."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date

from sqlalchemy import ColumnElement

from cornex.api.clearing.v1 import obligations_pb2 as api
from cornex_clearing.accounts.register import AccountRegister
from cornex_clearing.domain.changed_accounts import ChangedAccounts
from cornex_clearing.domain.legs import Cover, Leg
from cornex_clearing.domain.obligations import (
    Obligation,
    Origin,
    Source,
    add_to_nets,
    due_dates,
    end_dates,
    pass_cover_check,
    postponed_dates,
)
from cornex_clearing.domain.trade_account import TradeAccount
from cornex_clearing.obligations.queries import COLUMNS, IS_OPEN, in_batches, open_obligations
from cornex_clearing.obligations.rows import leg_of
from cornex_clearing.store import obligations
from cornex_core.business_calendar import BusinessCalendar
from cornex_core.side import Side
from cornex_runtime.commit.transaction import Transaction

_COUNTER = "obligation"


def load_nets(accounts: AccountRegister, tx: Transaction) -> None:
    """Sums the open obligations into Trade Accounts that have just been loaded."""
    for row in tx.rows(obligations.select().where(IS_OPEN)):
        add_to_nets(accounts.trade_accounts[row.trade_account], leg_of(row), Origin(row.origin))


@dataclass
class Obligations:
    """The only way to make or end an obligation.

    Memory holds only the nets, so that a day's settlement reads single contracts only where one has failed.
    """

    _accounts: AccountRegister
    _changed: ChangedAccounts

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

    def mark_failed(self, tx: Transaction, failed: Iterable[Obligation]) -> None:
        for these in in_batches([each.obligation_id for each in failed]):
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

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
    move_dates,
    pass_cover_check,
    postponed_dates,
    take_over_nets,
)
from cornex_clearing.domain.trade_account import TradeAccount
from cornex_clearing.obligations.endings import (
    COLUMNS,
    IS_OPEN,
    Ending,
    begin_ending,
    copy_rows,
    finish_ending,
    unfinished_ending,
)
from cornex_clearing.obligations.queries import in_batches, open_obligations
from cornex_clearing.obligations.rows import leg_of
from cornex_clearing.store import obligations
from cornex_core.business_calendar import BusinessCalendar
from cornex_core.side import Side
from cornex_runtime.commit.transaction import Transaction

_COUNTER = "obligation"


def load_nets(accounts: AccountRegister, tx: Transaction) -> None:
    """Sums the open obligations into Trade Accounts that have just been loaded."""
    ending = unfinished_ending(tx)
    for row in tx.rows(obligations.select().where(IS_OPEN)):
        leg = leg_of(row)
        if day := ending.date_now(row.obligation_id, leg.settles_on) if ending else leg.settles_on:
            leg = leg if day == leg.settles_on else replace(leg, settles_on=day)
            add_to_nets(accounts.trade_accounts[row.trade_account], leg, Origin(row.origin), row.obligation_id)


@dataclass
class Obligations:
    """The only way to make or end an obligation.

    Memory holds only the nets, so that a day's settlement reads single contracts only where one has failed.

    `last_ending` changes whenever obligations end, for those who keep sums of the open ones.
    """

    _accounts: AccountRegister
    _changed: ChangedAccounts
    last_ending: int = 0

    def accept(
        self, tx: Transaction, trade_account: TradeAccount, legs: Iterable[Leg], source: Source, failed: bool = False
    ) -> None:
        self._changed.accounts.add(trade_account.account)
        for leg in legs:
            add_to_nets(trade_account, leg, source.origin, number := tx.next_number(_COUNTER))
            tx.add(
                obligations,
                obligation_id=number,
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
        source = Source(obligation.contract_id, Origin.TERMINATION, obligation.trade_id, default_id)
        self.accept_with_house(tx, trade_account, [obligation.leg.undoing(size)], source)

    def mark_failed(self, tx: Transaction, failed: Iterable[Obligation]) -> None:
        for these in in_batches([each.obligation_id for each in failed]):
            tx.execute(obligations.update().where(these).values(failed=True))

    def pass_check(self, tx: Transaction, trade_account: TradeAccount, last_date: date) -> None:
        """A Trade Account's early check is over for all dates up to this one."""
        finish_ending(tx)
        own = IS_OPEN, COLUMNS.trade_account == trade_account.code, COLUMNS.settlement_date <= last_date
        tx.execute(
            obligations.update().where(*own, COLUMNS.cover == int(Cover.AT_THE_CHECK)).values(cover=int(Cover.NOW))
        )
        if pass_cover_check(trade_account, last_date):
            self._changed.accounts.add(trade_account.account)

    def dates_due(self, last_date: date) -> list[date]:
        """Up to this one, those on which anything is due."""
        return sorted(day for day in due_dates(self._accounts.trade_accounts.values()) if day <= last_date)

    def settle(self, tx: Transaction, last_date: date) -> None:
        days, rows = set(self.dates_due(last_date)), 0
        for trade_account in self._accounts.trade_accounts.values():
            rows += sum(net.obligations for (_, day), net in trade_account.nets.items() if day in days)
            self._end_dates(trade_account, days)
        begin_ending(tx, Ending(self._ending_number(tx), dict.fromkeys(days)), rows)

    def take_away(self, tx: Transaction, trade_account: TradeAccount, after: date) -> list[Obligation]:
        """End the obligations that are due after a date, and return them, for others to take their place."""
        these = COLUMNS.trade_account == trade_account.code, COLUMNS.settlement_date > after
        ended = open_obligations(tx, *these)
        self._end_as_moved(tx, self._ending_number(tx), *these)
        self._end_dates(trade_account, {day for day in due_dates([trade_account]) if day > after})
        return ended

    def hand_over(self, tx: Transaction, old: TradeAccount, new: TradeAccount) -> None:
        """All of a Trade Account's obligations end, and another gets their like. These name no default."""
        ending_number, own = self._ending_number(tx), COLUMNS.trade_account == old.code
        first = _take_numbers(tx, sum(net.obligations for net in old.nets.values()))
        copy_rows(tx, [own], first, member=new.member, account=new.account, trade_account=new.code, default_id=0)
        self._end_as_moved(tx, ending_number, own)
        take_over_nets(new, {due: replace(net, first_number=first) for due, net in old.nets.items()})
        self._end_dates(old, due_dates([old]))
        self._changed.accounts.add(new.account)

    def follow_calendar(self, tx: Transaction, calendar: BusinessCalendar, today: date) -> dict[date, date]:
        """What is due on a day off moves to the next settlement day. Returns each such date with its new one."""
        everyone, rows = self._accounts.trade_accounts.values(), 0
        if new_dates := postponed_dates(due_dates(everyone), calendar, today):
            for trade_account in everyone:
                if moved := move_dates(trade_account, new_dates):
                    rows += moved
                    self._changed.accounts.add(trade_account.account)
            begin_ending(tx, Ending(self._ending_number(tx), new_dates, _take_numbers(tx, rows)), rows)
        return new_dates

    def last_number(self, tx: Transaction) -> int:
        return tx.counter(_COUNTER).last

    def point_in_time(self, tx: Transaction, earlier: int = 0) -> int:
        """A number above that of every obligation so far, and below that of any later ending.

        An `earlier` one serves again if nothing has happened since.
        """
        finish_ending(tx)
        return earlier if earlier and earlier == self.last_number(tx) else tx.next_number(_COUNTER)

    def _ending_number(self, tx: Transaction) -> int:
        self.last_ending = self.point_in_time(tx)
        return self.last_ending

    def _end_as_moved(self, tx: Transaction, ending_number: int, *conditions: ColumnElement[bool]) -> None:
        ending = obligations.update().where(IS_OPEN, *conditions)
        tx.execute(ending.values(status=api.OBLIGATION_STATUS_MOVED, ended_at_number=ending_number))

    def _end_dates(self, trade_account: TradeAccount, days: set[date]) -> None:
        if end_dates(trade_account, days):
            self._changed.accounts.add(trade_account.account)


def _take_numbers(tx: Transaction, count: int) -> int:
    """Returns the first of so many in a row. It follows the taking of an ending's number, which marks the change."""
    counter = tx.counter(_COUNTER)
    counter.last += count
    return counter.last - count + 1

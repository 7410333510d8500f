"""The register of obligations under forwards and swaps (NCC 4.2, 11.10)."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

from sqlalchemy import ColumnElement, Row, select

from cornex.api.clearing.v1 import obligations_pb2 as api
from cornex_clearing.accounts import Accounts
from cornex_clearing.domain.legs import Cover, Leg, Part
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
_COUNTER = "obligation"
_IDS_A_STATEMENT = 1000


def leg_of(row: Any) -> Leg:
    terms = row.goods, Part(row.part), row.settlement_date, row.quantity, row.price, row.vat
    return Leg(*terms, row.secured_in_goods, row.secured_in_cash, Cover(row.cover))


def obligation_message(row: Any) -> api.ContractObligation:
    same = "obligation_id contract_id member account trade_account goods part origin secured_in_goods secured_in_cash"
    return api.ContractObligation(
        **{name: getattr(row, name) for name in same.split()},
        trade_id=row.trade_id or None,
        default_id=row.default_id or None,
        settlement_date=row.settlement_date.isoformat(),
        quantity=quantity_text(row.quantity),
        price=money_text(row.price),
        amount=money_text(leg_of(row).amount),
        vat=money_text(row.vat),
        status=row.status,
        made_at=timestamp(row.made_at),
    )


@dataclass(frozen=True, slots=True)
class Source:
    """The contract that obligations come from."""

    contract_id: int
    origin: api.Origin.ValueType
    trade_id: int = 0
    default_id: int = 0


@dataclass
class Obligations:
    """Memory holds only the nets, so that a day's settlement reads single contracts only where one has failed."""

    _accounts: Accounts

    def load(self, tx: Transaction) -> None:
        for row in tx.rows(obligations.select().where(IS_OPEN)):
            _count(self._accounts.trade_accounts[row.trade_account], leg_of(row), row.origin)

    def accept(
        self, tx: Transaction, trade_account: TradeAccount, legs: Iterable[Leg], source: Source, failed: bool = False
    ) -> None:
        for leg in legs:
            _count(trade_account, leg, source.origin)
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
                origin=source.origin,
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
        self.accept(tx, self._accounts.house, [leg.opposite() for leg in legs], source)

    def terminate(self, tx: Transaction, row: Any, size: int, default_id: int = 0) -> Leg:
        """By an opposite obligation with the clearing house, so that the pool still nets to zero."""
        leg, source = (
            leg_of(row).undoing(size),
            Source(row.contract_id, api.ORIGIN_TERMINATION, row.trade_id, default_id),
        )
        self.accept_with_house(tx, self._accounts.trade_accounts[row.trade_account], [leg], source)
        return leg

    def open_rows(self, tx: Transaction, *conditions: ColumnElement[bool]) -> Sequence[Row[Any]]:
        return tx.rows(obligations.select().where(IS_OPEN, *conditions).order_by(COLUMNS.obligation_id))

    def latest_first(self, tx: Transaction, *conditions: ColumnElement[bool]) -> Iterator[Row[Any]]:
        """Open rows, read only as far as they are used."""
        query = select(COLUMNS.obligation_id).where(IS_OPEN, *conditions).order_by(COLUMNS.obligation_id.desc())
        for these in _in_batches([row.obligation_id for row in tx.rows(query)]):
            yield from tx.rows(obligations.select().where(these).order_by(COLUMNS.obligation_id.desc()))

    def mark_failed(self, tx: Transaction, rows: Iterable[Any]) -> None:
        for these in _in_batches([row.obligation_id for row in rows]):
            tx.execute(obligations.update().where(these).values(failed=True))

    def pass_check(self, tx: Transaction, last_date: date) -> None:
        """All that waited for the early check, up to this date, counts in the cover from now on."""
        waiting = IS_OPEN, COLUMNS.settlement_date <= last_date, COLUMNS.cover == int(Cover.AT_THE_CHECK)
        tx.execute(obligations.update().where(*waiting).values(cover=int(Cover.NOW)))
        for trade_account in self._accounts.trade_accounts.values():
            for (_, day), net in trade_account.nets.items():
                if day <= last_date:
                    net.covered, net.unchecked = net.covered + net.unchecked, 0

    def settle(self, tx: Transaction, last_date: date) -> None:
        self._end(tx, api.OBLIGATION_STATUS_SETTLED, COLUMNS.settlement_date <= last_date)
        for trade_account in self._accounts.trade_accounts.values():
            trade_account.nets = {due: net for due, net in trade_account.nets.items() if due[1] > last_date}

    def take_away(self, tx: Transaction, trade_account: TradeAccount, after: date = date.min) -> Sequence[Row[Any]]:
        """End the obligations that are due after a date, and return them, for others to take their place."""
        these = COLUMNS.trade_account == trade_account.code, COLUMNS.settlement_date > after
        rows = self.open_rows(tx, *these)
        self._end(tx, api.OBLIGATION_STATUS_MOVED, *these)
        trade_account.nets = {due: net for due, net in trade_account.nets.items() if due[1] <= after}
        return rows

    def follow_calendar(self, tx: Transaction, calendar: BusinessCalendar, today: date) -> list[tuple[Row[Any], date]]:
        """What is due on a day off moves to the next settlement day. Returns the old rows and their new dates.

        Nothing ever moves back, because its parties may have relied on the later date.
        """
        due_dates = {day for each in self._accounts.trade_accounts.values() for _, day in each.nets if day >= today}
        if not (days_off := {day for day in due_dates if not calendar.is_business_day(day)}):
            return []
        rows = self.open_rows(tx, COLUMNS.settlement_date.in_(days_off))
        moves = [(row, calendar.on_or_after(row.settlement_date)) for row in rows]
        for trade_account in self._accounts.trade_accounts.values():
            trade_account.nets = {due: net for due, net in trade_account.nets.items() if due[1] not in days_off}
        for these in _in_batches([row.obligation_id for row, _ in moves]):
            self._end(tx, api.OBLIGATION_STATUS_MOVED, these)
        for row, day in moves:
            leg, source = leg_of(row), Source(row.contract_id, row.origin, row.trade_id, row.default_id)
            trade_account = self._accounts.trade_accounts[row.trade_account]
            self.accept(tx, trade_account, [replace(leg, settles_on=day)], source, failed=row.failed)
        return moves

    def point_in_time(self, tx: Transaction) -> int:
        """A number above that of every obligation so far, and below that of any later ending."""
        return tx.next_number(_COUNTER)

    def _end(self, tx: Transaction, status: api.ObligationStatus.ValueType, *conditions: ColumnElement[bool]) -> None:
        ending = obligations.update().where(IS_OPEN, *conditions)
        tx.execute(ending.values(status=status, ended_at_number=self.point_in_time(tx)))


def _count(trade_account: TradeAccount, leg: Leg, origin: int) -> None:
    net = trade_account.add_leg(leg)
    if origin == api.ORIGIN_CLOSING_SALE:
        net.closing_proceeds += leg.amount
    elif origin == api.ORIGIN_CLOSING:
        net.closed_out += max(0, -leg.quantity)


def _in_batches(numbers: Sequence[int]) -> Iterator[ColumnElement[bool]]:
    for first in range(0, len(numbers), _IDS_A_STATEMENT):
        yield COLUMNS.obligation_id.in_(numbers[first : first + _IDS_A_STATEMENT])

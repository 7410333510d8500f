"""The transport forwarding fee, and the goods that wait for it (NCC 18.2.1, 18.2.2, 21.10 to 21.14)."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from sqlalchemy import select

from cornex.api.clearing.v1 import collateral_pb2 as api
from cornex.api.clearing.v1.clearing_pb2 import ENTRY_KIND_FORWARDING_FEE
from cornex.api.clearing.v1.events_pb2 import ForwardingChanged
from cornex_clearing.accounts import Accounts
from cornex_clearing.collateral.stock import Stock
from cornex_clearing.collateral.transfers import Instruction
from cornex_clearing.collateral.withdrawals import Withdrawals
from cornex_clearing.domain.legs import Leg, Part
from cornex_clearing.domain.trade_account import TradeAccount
from cornex_clearing.ledger import LEVIES, Ledger, collateral
from cornex_clearing.obligations import COLUMNS, Obligations
from cornex_clearing.registers import keep
from cornex_clearing.store import forwardings
from cornex_clearing.today import Today
from cornex_core.commodities import quantity_text, read_quantity, value_of
from cornex_core.exact import divide_rounded, money_kopecks, money_text, rounded
from cornex_core.refusal import Refusal
from cornex_core.side import Side
from cornex_core.venue import ClearingRules
from cornex_reference.directory import Directory
from cornex_runtime.commit.transaction import Transaction

_OPEN = (api.FORWARDING_STATUS_PENDING, api.FORWARDING_STATUS_UNPAID)
_SWAP = "a swap's second part"


@dataclass
class Forwardings:
    _directory: Directory
    _rules: ClearingRules
    _today: Today
    _accounts: Accounts
    _ledger: Ledger
    _stock: Stock
    _obligations: Obligations
    _withdrawals: Withdrawals

    def arise(self, tx: Transaction, trade_account: TradeAccount, leg: Leg, trade_id: int) -> None:
        record = api.Forwarding(
            member=trade_account.member,
            trade_account=trade_account.code,
            delivery_sub_account=trade_account.delivery_sub_account,
            trade_id=trade_id,
            goods=leg.goods,
            quantity=quantity_text(leg.quantity),
            fee=money_text(value_of(leg.quantity, self._directory.cleared.goods_terms(leg.goods).forwarding_fee)),
            due_date=leg.settles_on.isoformat(),
            status=api.FORWARDING_STATUS_PENDING,
            penalty=money_text(0),
        )
        _save(tx, record)

    def open_of(self, tx: Transaction, member: str) -> list[api.Forwarding]:
        return tx.records(forwardings, api.Forwarding, forwardings.c.open, forwardings.c.member == member)

    def members(self, tx: Transaction) -> set[str]:
        """Those that have any open."""
        return {row.member for row in tx.rows(select(forwardings.c.member).where(forwardings.c.open).distinct())}

    def unpaid_quantity(self, tx: Transaction, sub_account: str, goods: str) -> int:
        if not (trade_account := self._accounts.on_sub_account.get(sub_account)):
            return 0
        wanted = sub_account, goods, api.FORWARDING_STATUS_UNPAID
        records = self.open_of(tx, trade_account.member)
        return sum(read_quantity(r.quantity) for r in records if (r.delivery_sub_account, r.goods, r.status) == wanted)

    def move(self, tx: Transaction, record: api.Forwarding, target: TradeAccount) -> None:
        """The old record ends, so that neither member sees the other's."""
        moved = api.Forwarding.FromString(record.SerializeToString())
        moved.forwarding_id, moved.member, moved.trade_account = 0, target.member, target.code
        moved.delivery_sub_account = target.delivery_sub_account
        _save(tx, moved)
        _terminate(tx, record, "The client was ported.")

    def reduce(self, tx: Transaction, purchase: Any, size: int) -> None:
        """Goods that are not delivered are not forwarded. A swap's second part brings those that were put off."""
        for record in self._pending(tx, purchase.member, purchase.trade_account):
            put_off = purchase.part == Part.SECOND and record.reason and record.due_date <= self._today().isoformat()
            if size and record.goods == purchase.goods and (put_off or record.trade_id == purchase.trade_id):
                quantity = read_quantity(record.quantity)
                kept, size = max(0, quantity - size), max(0, size - quantity)
                if kept:
                    record.fee = money_text(divide_rounded(money_kopecks(record.fee) * kept, quantity))
                    record.quantity = quantity_text(kept)
                    _save(tx, record)
                else:
                    _terminate(tx, record, "The goods were not delivered.")

    def end_pending(self, tx: Transaction, trade_account: TradeAccount, reason: str) -> None:
        for record in self._pending(tx, trade_account.member, trade_account.code):
            _terminate(tx, record, reason)

    def follow_contracts(self, tx: Transaction, moves: Sequence[tuple[Any, date]]) -> None:
        """A fee is due with the purchase that brings its goods: the forward, or the swap that it waits for."""
        new_dates = {
            (
                row.trade_account,
                row.goods,
                row.settlement_date.isoformat(),
                _SWAP if row.part == Part.SECOND else row.trade_id,
            ): day
            for row, day in moves
        }
        for record in tx.records(forwardings, api.Forwarding, forwardings.c.open) if moves else ():
            brought_by = (
                record.trade_account,
                record.goods,
                record.due_date,
                _SWAP if record.reason else record.trade_id,
            )
            if record.status == api.FORWARDING_STATUS_PENDING and (day := new_dates.get(brought_by)):
                record.due_date = day.isoformat()
                _save(tx, record)

    def wait_for_swaps(self, tx: Transaction) -> None:
        """Goods that go straight into a swap are forwarded when it returns them. Call it before the pool is settled."""
        if not (due := [each for each in self._due(tx) if each.status == api.FORWARDING_STATUS_PENDING]):
            return
        sold = COLUMNS.part == int(Part.FIRST), COLUMNS.side == int(Side.SELL), COLUMNS.settlement_date <= self._today()
        starting = {row.contract_id for row in self._obligations.open_rows(tx, *sold)}
        bought_back = self._obligations.open_rows(tx, COLUMNS.part == int(Part.SECOND), COLUMNS.side == int(Side.BUY))
        returns_on: dict[tuple[str, str], date] = {}
        for row in (row for row in bought_back if row.contract_id in starting):
            place = row.trade_account, row.goods
            returns_on[place] = max(row.settlement_date, returns_on.get(place, date.min))
        for record in due:
            if day := returns_on.get((record.trade_account, record.goods)):
                record.due_date, record.reason = day.isoformat(), "The goods are in a swap until then."
                _save(tx, record)

    def collect(self, tx: Transaction, instruction: Instruction) -> None:
        for record in self._due(tx):
            trade_account = self._accounts.trade_accounts[record.trade_account]
            places, quantity = (trade_account.sub_account, record.delivery_sub_account), read_quantity(record.quantity)
            why = f"forwarding {record.forwarding_id}"
            if record.status == api.FORWARDING_STATUS_PENDING:
                try:
                    self._withdrawals.check_goods(trade_account, record.goods, quantity, on_the_way=True)
                except Refusal as refusal:
                    _terminate(tx, record, refusal.message)
                    continue
                instruction.move(*places, record.goods, quantity, why)
                record.status, record.due_date, record.reason = (
                    api.FORWARDING_STATUS_UNPAID,
                    self._today().isoformat(),
                    "",
                )
                _save(tx, record)
            if not self._pay(tx, record, trade_account) and record.due_date <= self._grace_began():
                back = min(quantity, self._stock.deliverable(record.delivery_sub_account, record.goods))
                if back < quantity and self._stock.seized(record.delivery_sub_account, record.goods):
                    continue  # It stays unpaid, or the goods could leave without their fee once the writ is lifted.
                if back:
                    instruction.move(places[1], places[0], record.goods, back, f"{why} was not paid")
                _terminate(tx, record, f"The fee was not paid within {self._rules.forwarding_days} settlement days.")

    def _grace_began(self) -> str:
        return self._today.plus(-self._rules.forwarding_days).isoformat()

    def _pay(self, tx: Transaction, record: api.Forwarding, trade_account: TradeAccount) -> bool:
        """It is paid whole or not at all, and never makes a Debt."""
        account, fee = self._accounts.by_code[trade_account.account], money_kopecks(record.fee)
        days_late = (self._today() - date.fromisoformat(record.due_date)).days
        penalty = rounded(fee * self._directory.cleared.goods_terms(record.goods).forwarding_penalty_rate * days_late)
        if fee + penalty > self._ledger.cash(account):
            return False
        for amount, what in ((fee, "fee"), (penalty, "penalty")):
            why = f"forwarding {record.forwarding_id}: {what}"
            self._ledger.post(tx, ENTRY_KIND_FORWARDING_FEE, account, collateral(account), LEVIES, amount, why)
        record.status, record.penalty = api.FORWARDING_STATUS_PAID, money_text(penalty)
        _save(tx, record)
        return True

    def _pending(self, tx: Transaction, member: str, trade_account: str) -> list[api.Forwarding]:
        wanted = trade_account, api.FORWARDING_STATUS_PENDING
        return [each for each in self.open_of(tx, member) if (each.trade_account, each.status) == wanted]

    def _due(self, tx: Transaction) -> list[api.Forwarding]:
        records = tx.records(forwardings, api.Forwarding, forwardings.c.open)
        return [record for record in records if record.due_date <= self._today().isoformat()]


def _terminate(tx: Transaction, record: api.Forwarding, reason: str) -> None:
    record.status, record.reason = api.FORWARDING_STATUS_TERMINATED, reason
    _save(tx, record)


def _save(tx: Transaction, record: api.Forwarding) -> None:
    keep(tx, forwardings, record, open=record.status in _OPEN)
    tx.emit(ForwardingChanged(forwarding=record))

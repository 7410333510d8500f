"""Keeps each forwarding in step with the contract that brings its goods."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from datetime import date

from sqlalchemy import ColumnElement, select

from cornex_clearing.accounts.register import AccountRegister
from cornex_clearing.domain import forwarding as rules
from cornex_clearing.domain.forwarding import Forwarding, ForwardingStatus
from cornex_clearing.domain.goods.stock import Stock
from cornex_clearing.domain.legs import Leg, Part
from cornex_clearing.domain.obligations import Obligation
from cornex_clearing.domain.settlement_day.pool import due_nets
from cornex_clearing.domain.trade_account import TradeAccount
from cornex_clearing.forwarding.moves import begin_moves
from cornex_clearing.forwarding.records import COLUMNS, IS_OPEN, IS_PENDING, open_forwardings, save_forwardings
from cornex_clearing.obligations.queries import swap_parts
from cornex_core.explanation import Explanation
from cornex_reference.directory import Directory
from cornex_runtime.commit.transaction import Transaction


@dataclass
class Forwardings:
    _directory: Directory
    _today: Callable[[], date]
    _accounts: AccountRegister

    def arise(self, tx: Transaction, buyer: TradeAccount, purchase: Leg, trade_id: int) -> None:
        fee_per_unit = self._directory.cleared.goods_terms(purchase.goods).forwarding_fee
        save_forwardings(tx, [rules.arisen(buyer, purchase, trade_id, fee_per_unit)])

    def has_due(self, tx: Transaction, member: str) -> bool:
        due = IS_OPEN, COLUMNS.member == member, COLUMNS.due_date <= self._today()
        return tx.row(select(COLUMNS.forwarding_id).where(*due).limit(1)) is not None

    def awaiting_fee(self, tx: Transaction, stock: Stock, goods: str) -> int:
        if not stock.trade_account:
            return 0
        unpaid = COLUMNS.member == stock.sub_account.member, COLUMNS.status == int(ForwardingStatus.UNPAID)
        return rules.awaiting_fee(open_forwardings(tx, *unpaid), stock.code, goods)

    def port(self, tx: Transaction, old: TradeAccount, new: TradeAccount) -> None:
        for forwarding in open_forwardings(tx, COLUMNS.trade_account == old.code):
            save_forwardings(tx, rules.ported(forwarding, new))

    def reduce(self, tx: Transaction, undelivered: Iterable[tuple[Obligation, int]]) -> None:
        """So much of each of these purchases will not be delivered."""
        today, trades = self._today(), dict[str, set[int]]()
        for purchase, size in undelivered:
            if (code := purchase.trade_account) not in trades:
                pending = select(COLUMNS.trade_id).where(IS_OPEN, IS_PENDING, COLUMNS.trade_account == code)
                trades[code] = {row.trade_id for row in tx.rows(pending)}
            if trades[code] and purchase.part is Part.SECOND:
                save_forwardings(tx, rules.reduced(_pending(tx, code), purchase, size, today))
            elif purchase.trade_id in trades[code]:
                of_trade = _pending(tx, code, COLUMNS.trade_id == purchase.trade_id)
                save_forwardings(tx, rules.reduced(of_trade, purchase, size, today))

    def end_pending(self, tx: Transaction, trade_account: TradeAccount, reason: Explanation) -> None:
        save_forwardings(tx, (each.terminated(reason) for each in _pending(tx, trade_account.code)))

    def follow_contracts(self, tx: Transaction, new_dates: Mapping[date, date]) -> None:
        """Put forwardings off with their contracts. `new_dates` has the dates that moved, each with its new one."""
        if new_dates:
            begin_moves(tx, new_dates)

    def wait_for_swaps(self, tx: Transaction) -> None:
        """Call it before the pool is settled."""
        today, put_off = self._today(), list[Forwarding]()
        for code, trade_account in self._accounts.trade_accounts.items():
            starts_swap = any(net.swap_sales for net in due_nets([trade_account], today))
            if starts_swap and (due := _pending(tx, code, COLUMNS.due_date <= today)):
                put_off += rules.put_off_for_swaps(due, *swap_parts(tx, code, today))
        save_forwardings(tx, sorted(put_off, key=lambda each: each.forwarding_id))


def _pending(tx: Transaction, trade_account: str, *conditions: ColumnElement[bool]) -> list[Forwarding]:
    return open_forwardings(tx, COLUMNS.trade_account == trade_account, IS_PENDING, *conditions)

"""Keeps each forwarding in step with the contract that brings its goods."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date

from sqlalchemy import select

from cornex_clearing.domain import forwarding as rules
from cornex_clearing.domain.forwarding import Forwarding
from cornex_clearing.domain.goods.stock import Stock
from cornex_clearing.domain.legs import Leg, Part
from cornex_clearing.domain.obligations import Obligation
from cornex_clearing.domain.trade_account import TradeAccount
from cornex_clearing.forwarding.records import due_forwardings, open_forwardings, save_forwardings
from cornex_clearing.obligations.queries import COLUMNS, open_obligations
from cornex_clearing.store import forwardings
from cornex_core.explanation import Explanation
from cornex_core.side import Side
from cornex_reference.directory import Directory
from cornex_runtime.commit.transaction import Transaction


@dataclass
class Forwardings:
    _directory: Directory
    _today: Callable[[], date]

    def arise(self, tx: Transaction, buyer: TradeAccount, purchase: Leg, trade_id: int) -> None:
        fee_per_unit = self._directory.cleared.goods_terms(purchase.goods).forwarding_fee
        save_forwardings(tx, [rules.arisen(buyer, purchase, trade_id, fee_per_unit)])

    def members(self, tx: Transaction) -> set[str]:
        """The members that have an open forwarding."""
        return {row.member for row in tx.rows(select(forwardings.c.member).where(forwardings.c.open).distinct())}

    def awaiting_fee(self, tx: Transaction, stock: Stock, goods: str) -> int:
        if not stock.trade_account:
            return 0
        return rules.awaiting_fee(_of_member(tx, stock.sub_account.member), stock.code, goods)

    def port(self, tx: Transaction, old: TradeAccount, new: TradeAccount) -> None:
        for forwarding in _of_trade_account(tx, old):
            save_forwardings(tx, rules.ported(forwarding, new))

    def reduce(self, tx: Transaction, purchase: Obligation, size: int) -> None:
        """This much of the purchase will not be delivered."""
        save_forwardings(tx, rules.reduced(_of_member(tx, purchase.member), purchase, size, self._today()))

    def end_pending(self, tx: Transaction, trade_account: TradeAccount, reason: Explanation) -> None:
        pending = (each for each in _of_trade_account(tx, trade_account) if each.is_pending)
        save_forwardings(tx, (each.terminated(reason) for each in pending))

    def follow_contracts(self, tx: Transaction, moves: Sequence[tuple[Obligation, date]]) -> None:
        """Put forwardings off with their contracts.

        `moves` are the obligations that the calendar has put off, with their new dates.
        """
        if moves:
            save_forwardings(tx, rules.postponed(open_forwardings(tx), moves))

    def wait_for_swaps(self, tx: Transaction) -> None:
        """Call it before the pool is settled."""
        today = self._today()
        if due := [each for each in due_forwardings(tx, today) if each.is_pending]:
            sold = COLUMNS.part == int(Part.FIRST), COLUMNS.side == int(Side.SELL), COLUMNS.settlement_date <= today
            bought_back = COLUMNS.part == int(Part.SECOND), COLUMNS.side == int(Side.BUY)
            swaps = open_obligations(tx, *sold), open_obligations(tx, *bought_back)
            save_forwardings(tx, rules.put_off_for_swaps(due, *swaps))


def _of_member(tx: Transaction, member: str) -> list[Forwarding]:
    return open_forwardings(tx, forwardings.c.member == member)


def _of_trade_account(tx: Transaction, trade_account: TradeAccount) -> list[Forwarding]:
    return [each for each in _of_member(tx, trade_account.member) if each.trade_account == trade_account.code]

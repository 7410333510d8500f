"""Gives the rules each sub-account's stock, and stores what they change in the register of goods."""

from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cache
from typing import NamedTuple

from cornex.api.clearing.v1 import collateral_pb2 as api
from cornex.api.clearing.v1.events_pb2 import SeizureChanged, TransferInstructed
from cornex_clearing import store
from cornex_clearing.accounts.register import AccountRegister
from cornex_clearing.calls.records import reason_fields
from cornex_clearing.domain.goods.register import GoodsRegister
from cornex_clearing.domain.goods.stock import Seizure, Stock
from cornex_clearing.domain.goods.sub_accounts import SubAccount, SubAccounts
from cornex_clearing.domain.goods.transfers import Move
from cornex_clearing.ledger.journal import Ledger
from cornex_clearing.stock.records import move_from, seizure_from, seizure_record, sub_account_from, sub_account_record
from cornex_core.commodities import quantity_text
from cornex_core.explanation import Explanation
from cornex_runtime.commit.memory import Kept
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.wire import timestamp
from cornex_sentences import sentence


def load_goods(tx: Transaction) -> GoodsRegister:
    register = GoodsRegister(SubAccounts(map(sub_account_from, tx.records(store.sub_accounts, api.SubAccount))))
    for line in tx.records(store.transfers, api.Transfer, store.transfers.c.open):
        register.instructed(line.transfer_id, move_from(line))
    for record in tx.records(store.seizures, api.Seizure, store.seizures.c.open):
        register.put_seizure(seizure_from(record))
    return register


class _Reason(NamedTuple):
    """Why goods are moved, as a line stores it and as its event tells it. A pool gives thousands of lines the same."""

    explanation: Explanation
    stored: api.Transfer
    words: str


@dataclass
class Stocks:
    """Gives the rules each sub-account's stock, and stores what they change about it.

    `_excluded_goods` gives those that are no collateral for a member.

    Each of `watchers` is told of a sub-account whose stock has changed other than in the ledger.
    """

    _kept: Kept[GoodsRegister]
    ledger: Ledger
    _accounts: AccountRegister
    _today: Callable[[], date]
    _excluded_goods: Callable[[str], Collection[str]]
    watchers: list[Callable[[str], None]] = field(default_factory=list)
    _last_reason: _Reason | None = None

    @property
    def register(self) -> GoodsRegister:
        return self._kept.state

    @property
    def sub_accounts(self) -> SubAccounts:
        return self._kept.state.sub_accounts

    def of(self, code: str) -> Stock:
        trade_account = self._accounts.book.on_sub_account.get(code)
        stock = self.register.stock(code, self.ledger.balances, trade_account, self._today())
        excluded = self._excluded_goods(stock.sub_account.member)
        return replace(stock, excluded=excluded) if excluded else stock

    def find(self, code: str) -> Stock:
        """The stock of an open sub-account that a request names."""
        return self.of(self.sub_accounts.find(code).code)

    def seized_among(self, accounts: Iterable[str]) -> Iterator[str]:
        """These accounts' trading sub-accounts that are under a writ. What it takes depends on their contracts."""
        if seized := self.register.seizures:
            for account in filter(None, map(self._accounts.by_code.get, accounts)):
                yield from (each.sub_account for each in account.trade_accounts if each.sub_account in seized)

    def note_change(self, *codes: str) -> None:
        for watcher in self.watchers:
            for code in codes:
                watcher(code)

    def save_sub_account(self, tx: Transaction, sub_account: SubAccount) -> None:
        self.sub_accounts.put(sub_account)
        record = sub_account_record(sub_account)
        tx.put(store.sub_accounts, sub_account=record.code, record=record.SerializeToString())
        self.note_change(record.code)

    def save_seizure(self, tx: Transaction, seizure: Seizure) -> api.Seizure:
        record = seizure_record(seizure)
        store.put_record(tx, store.seizures, record, open=not seizure.ended)
        self.register.put_seizure(replace(seizure, seizure_id=record.seizure_id))
        tx.emit(SeizureChanged(seizure=record))
        self.note_change(seizure.sub_account)
        return record

    def instruct(self, tx: Transaction, instruction_id: int, move: Move) -> None:
        line = api.Transfer(
            instruction_id=instruction_id,
            member=self.sub_accounts.by_code[move.members_side].member,
            from_sub_account=move.source,
            to_sub_account=move.target,
            goods=move.goods,
            quantity=quantity_text(move.quantity),
            issued_at=timestamp(tx.now),
        )
        line.MergeFrom((reason := self._reason(move.reason)).stored)
        store.put_record(tx, store.transfers, line, open=True, instruction_id=instruction_id)
        self.register.instructed(line.transfer_id, move)
        line.reason = reason.words
        tx.emit(TransferInstructed(transfer=line))
        self.note_change(move.source, move.target)

    def book_execution(self, tx: Transaction, instruction_id: int, lines: Iterable[api.Transfer]) -> None:
        """Most lines share their reason, which is read and worded once."""
        reasons: dict[tuple[str, bytes], tuple[Explanation, str]] = {}
        concerned, executed_at = cache(lambda code: self.of(code).concerned), timestamp(tx.now)
        for line in lines:
            if (stored := (line.reason, line.explanation.SerializeToString())) not in reasons:
                first = move_from(line)
                reasons[stored] = first.reason, sentence(first.reference(instruction_id))
            reason, reference = reasons[stored]
            self.register.executed(line.transfer_id, move := move_from(line, reason))
            self.ledger.enter(tx, move.executed(concerned(move.members_side), reference))
            line.executed_at.CopyFrom(executed_at)
            store.put_record(tx, store.transfers, line, open=False, instruction_id=instruction_id)

    def _reason(self, explanation: Explanation) -> _Reason:
        if not self._last_reason or self._last_reason.explanation is not explanation:
            self._last_reason = _Reason(explanation, api.Transfer(**reason_fields(explanation)), sentence(explanation))
        return self._last_reason

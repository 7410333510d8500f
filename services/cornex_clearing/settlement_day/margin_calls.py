"""Calls to make up a negative Single Limit, the default fund or stress collateral (NCC 10.4, 14)."""

from collections.abc import Iterator
from dataclasses import dataclass

from cornex.api.clearing.v1 import obligations_pb2 as api
from cornex.api.clearing.v1.events_pb2 import MarginCallChanged
from cornex.api.clearing.v1.members_pb2 import CATEGORY_B
from cornex_clearing.accounts import Accounts
from cornex_clearing.domain.single_limit import Account
from cornex_clearing.membership.members import Members
from cornex_clearing.registers import keep
from cornex_clearing.risk.valuation import Valuation
from cornex_clearing.store import margin_calls
from cornex_core.exact import money_text
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.wire import enum_words, timestamp

_LIMIT = api.CALL_KIND_SINGLE_LIMIT


@dataclass
class MarginCalls:
    _accounts: Accounts
    _members: Members
    _valuation: Valuation

    def load(self, tx: Transaction) -> None:
        self._open = {_key(call): call for call in tx.records(margin_calls, api.MarginCall, margin_calls.c.open)}

    def is_called(self, account: Account) -> bool:
        return (_LIMIT, account.code) in self._open

    def mark_to_market(self, tx: Transaction) -> None:
        for account in self._accounts.in_order():
            self._raise(tx, api.MarginCall(member=account.member, account=account.code, kind=_LIMIT))
        for code, member in sorted(self._members.by_code.items()):
            if member.category == CATEGORY_B:
                self.call_contributions(tx, code)

    def call_contributions(self, tx: Transaction, member: str) -> None:
        for kind in self._members.shortfalls(member):
            self._raise(tx, api.MarginCall(member=member, kind=kind))

    def review(self, tx: Transaction) -> None:
        """A call ends once nothing is short, whether money, goods, a trade or a price made it up (14.2.1)."""
        for call in list(self._open.values()):
            self._restate(tx, call)

    def account_changed(self, tx: Transaction, account: str) -> None:
        if self._open and (call := self._open.get((_LIMIT, account))):
            self._restate(tx, call)

    def pass_deadline(self, tx: Transaction) -> Iterator[tuple[Account, bool]]:
        """Yields each account to close out, and whether its call has only now been missed."""
        self.review(tx)
        for _, call in sorted(self._open.items()):
            if is_new := not call.missed:
                call.missed = True
                self._save(tx, call)
            if call.kind == _LIMIT:
                yield self._accounts.by_code[call.account], is_new
            else:
                words = enum_words(api.CallKind.DESCRIPTOR, call.kind)
                self._members.demote(tx, call.member, f"It did not meet a margin call for the {words} (NCC 10.4).")

    def _short(self, call: api.MarginCall) -> int:
        if call.kind == _LIMIT:
            return -self._valuation.single_limit(self._accounts.by_code[call.account])
        return self._members.shortfalls(call.member)[call.kind]

    def _raise(self, tx: Transaction, call: api.MarginCall) -> None:
        if _key(call) not in self._open and (short := self._short(call)) > 0:
            call.MergeFrom(api.MarginCall(amount=money_text(short), raised_at=timestamp(tx.now)))
            self._open[_key(call)] = call
            self._save(tx, call)

    def _restate(self, tx: Transaction, call: api.MarginCall) -> None:
        short, first = self._short(call), call.first_amount or call.amount
        if money_text(short) == call.amount:
            return
        call.amount, call.first_amount = money_text(short) if short > 0 else first, first
        if call.amount == first:
            call.ClearField("first_amount")
        if short <= 0:
            call.ended_at.FromDatetime(tx.now)
            del self._open[_key(call)]
        self._save(tx, call)

    def _save(self, tx: Transaction, call: api.MarginCall) -> None:
        keep(tx, margin_calls, call, open=not call.HasField("ended_at"))
        tx.emit(MarginCallChanged(call=call))


def _key(call: api.MarginCall) -> tuple[int, str]:
    return call.kind, call.account or call.member

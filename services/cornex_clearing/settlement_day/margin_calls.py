"""Raises, restates and stores margin calls (NCC 10.4, 14)."""

from dataclasses import dataclass

from cornex.api.clearing.v1 import obligations_pb2 as api
from cornex.api.clearing.v1.events_pb2 import MarginCallChanged
from cornex_clearing.accounts.register import AccountRegister
from cornex_clearing.domain.account import Account
from cornex_clearing.domain.changed_accounts import ChangedAccounts
from cornex_clearing.domain.settlement_day.margin_calls import (
    CONTRIBUTIONS,
    CallKind,
    CloseOut,
    Demotion,
    MarginCall,
    OpenCalls,
    Requirement,
    at_the_deadline,
)
from cornex_clearing.membership.members import Members
from cornex_clearing.risk.valuation import Valuation
from cornex_clearing.settlement_day.records import call_from, call_message
from cornex_clearing.store import margin_calls, put_record
from cornex_runtime.commit.memory import Kept
from cornex_runtime.commit.transaction import Transaction


def load_calls(tx: Transaction) -> OpenCalls:
    calls = OpenCalls()
    for record in tx.records(margin_calls, api.MarginCall, margin_calls.c.open):
        calls.put(call_from(record))
    return calls


@dataclass
class MarginCalls:
    _accounts: AccountRegister
    _members: Members
    _valuation: Valuation
    _changed: ChangedAccounts
    open: Kept[OpenCalls]

    def is_called(self, account: Account) -> bool:
        return account.code in self.open.state.on_limits

    def called_accounts(self) -> list[str]:
        """In order of code."""
        return sorted(self.open.state.on_limits)

    def on_contributions(self, member: str) -> list[MarginCall]:
        calls = (self.open.state.by_requirement.get(Requirement(kind, "", member)) for kind in CONTRIBUTIONS)
        return [call for call in calls if call]

    def call_limit(self, tx: Transaction, account: Account) -> None:
        self._call_if_short(tx, Requirement(CallKind.SINGLE_LIMIT, account.code, account.member))

    def call_all_contributions(self, tx: Transaction) -> None:
        """Only category B owes them."""
        for code, member in sorted(self._members.by_code.items()):
            if member.is_category_b:
                self.call_contributions(tx, code)

    def call_contributions(self, tx: Transaction, member: str) -> None:
        for kind in CONTRIBUTIONS:
            self._call_if_short(tx, Requirement(kind, "", member))

    def restate(self, tx: Transaction, call_id: int) -> None:
        """Bring a call up to date, unless it has ended."""
        if call := self.open.state.by_number.get(call_id):
            self._restate(tx, call)

    def pass_deadline_of(self, tx: Transaction, account: str) -> CloseOut | None:
        """None if the account has met its call."""
        call = self.open.state.on_limits.get(account)
        consequence = self._pass_deadline(tx, call) if call else None
        return consequence if isinstance(consequence, CloseOut) else None

    def pass_contribution_deadline(self, tx: Transaction) -> None:
        """Demotes the members whose contributions are still short."""
        for call in self.open.state.in_order_of_deadline():
            if not call.requirement.account and isinstance(demotion := self._pass_deadline(tx, call), Demotion):
                self._members.demote(tx, demotion.member, demotion.reason)

    def _pass_deadline(self, tx: Transaction, call: MarginCall) -> CloseOut | Demotion | None:
        if (call := self._restate(tx, call)).ended_at:
            return None
        missed, consequence = at_the_deadline(call)
        if missed != call:
            self._save(tx, missed)
        return consequence

    def _short(self, requirement: Requirement) -> int:
        if requirement.kind is CallKind.SINGLE_LIMIT:
            return -self._valuation.single_limit(self._accounts.by_code[requirement.account])
        return self._members.shortfall(requirement.member, CONTRIBUTIONS[requirement.kind])

    def _call_if_short(self, tx: Transaction, requirement: Requirement) -> None:
        if self.open.state.needs_call(requirement, short := self._short(requirement)):
            self._save(tx, MarginCall(tx.next_number("call_id"), requirement, short, short, tx.now))

    def _restate(self, tx: Transaction, call: MarginCall) -> MarginCall:
        if (restated := call.restated(self._short(call.requirement), tx.now)) is not call:
            self._save(tx, restated)
        return restated

    def _save(self, tx: Transaction, call: MarginCall) -> None:
        calls, account = self.open.state, call.requirement.account
        if account and (call.ended_at or account not in calls.on_limits):
            self._changed.accounts.add(account)  # Its statement tells whether it is under a call.
        calls.put(call)
        record = call_message(call)
        put_record(tx, margin_calls, record, open=not call.ended_at)
        tx.emit(MarginCallChanged(call=record))

"""The register of clearing members, and the changes of category that come about by themselves."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import date, datetime

from cornex.api.clearing.v1 import members_pb2 as api
from cornex.api.clearing.v1.events_pb2 import ClearingMemberChanged
from cornex.api.registry.v1.events_pb2 import MemberChanged
from cornex_clearing.accounts.register import AccountRegister, stop_orders
from cornex_clearing.calls.records import worded
from cornex_clearing.domain.ledger import fund, stress
from cornex_clearing.domain.membership.members import ClearingMember, Contribution, demoted, rescheduled, restored
from cornex_clearing.ledger.journal import Ledger
from cornex_clearing.membership.records import member_from, member_record
from cornex_clearing.store import clearing_members
from cornex_core.exact import money_text
from cornex_core.explanation import Explanation
from cornex_core.refusal import unknown
from cornex_core.venue import ClearingRules
from cornex_reference.directory import Directory
from cornex_runtime.commit.memory import Kept
from cornex_runtime.commit.transaction import Transaction


def load_members(tx: Transaction) -> dict[str, ClearingMember]:
    return {record.member: member_from(record) for record in tx.records(clearing_members, api.ClearingMember)}


@dataclass
class Members:
    """Keeps and stores the clearing members, and moves them between categories.

    A member that only trades futures is not in `by_code`. Each of `watchers` is told of a member whose
    `terms` change, and each of `record_watchers` of any change.
    """

    _kept: Kept[dict[str, ClearingMember]]
    _directory: Directory
    _rules: ClearingRules
    _accounts: AccountRegister
    _ledger: Ledger
    watchers: list[Callable[[str], None]] = field(default_factory=list)
    record_watchers: list[Callable[[str], None]] = field(default_factory=list)

    @property
    def by_code(self) -> Mapping[str, ClearingMember]:
        return self._kept.state

    def get(self, code: str) -> ClearingMember:
        return self._kept.state.get(code) or ClearingMember(code)

    def find(self, code: str) -> ClearingMember:
        if code not in self.by_code:
            raise unknown("clearing member", code)
        return self.by_code[code]

    def is_suspended(self, code: str) -> bool:
        """From trading or from clearing, for now or for good."""
        trading = self._directory.members[code]
        return self.get(code).is_suspended or trading.suspended or trading.terminated

    def shortfall(self, code: str, contribution: Contribution) -> int:
        return self.get(code).shortfall(contribution, self._ledger.balances)

    def excluded_goods(self, code: str) -> frozenset[str]:
        """The goods that lie at a basis where the member's goods are no collateral."""
        if not ((member := self.by_code.get(code)) and member.excluded_bases):
            return frozenset()
        listed = self._directory.cleared.goods.values()
        return frozenset(goods.code for goods in listed if goods.basis in member.excluded_bases)

    def shown(self, code: str) -> api.ClearingMember:
        message, balances = worded(member_record(self.by_code[code])), self._ledger.balances
        message.fund, message.stress = money_text(balances.of(fund(code))), money_text(balances.of(stress(code)))
        return message

    def save(self, tx: Transaction, member: ClearingMember) -> api.ClearingMember:
        before, self._kept.state[member.code] = self.get(member.code), member
        tx.put(clearing_members, member=member.code, record=member_record(member).SerializeToString())
        if member.order_terms != before.order_terms:
            for trade_account in self._accounts.book.trade_accounts_of(member.code):
                stop_orders(tx, trade_account)
        for watcher in self.record_watchers + (self.watchers if member.terms != before.terms else []):
            watcher(member.code)
        return self._announce(tx, member.code)

    def demote(self, tx: Transaction, code: str, reason: Explanation, restore_by: date | None = None) -> None:
        if member := demoted(self.get(code), reason, restore_by):
            self.save(tx, member)

    def restore(self, tx: Transaction, today: date) -> None:
        for waiting in [each for each in self.by_code.values() if each.restore_by]:
            if member := restored(waiting, today, self._rules, self._ledger.balances):
                self.save(tx, member)

    def follow_calendar(self, tx: Transaction, today: date) -> None:
        for waiting in [each for each in self.by_code.values() if each.restore_by]:
            if member := rescheduled(waiting, today, self._directory.schedule.calendar):
                self.save(tx, member)

    def member_changed(self, tx: Transaction, event: MemberChanged, _: datetime) -> None:
        """Monthly fees turn on a suspension in trading too, and fees needs it in order with the settlement days."""
        if event.member.code in self.by_code:
            self._announce(tx, event.member.code)

    def _announce(self, tx: Transaction, code: str) -> api.ClearingMember:
        message = self.shown(code)
        tx.emit(ClearingMemberChanged(member=message, suspended=self.is_suspended(code)))
        return message

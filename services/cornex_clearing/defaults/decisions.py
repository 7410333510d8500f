"""Stores notices of force majeure and the operator's decisions, and tells the circumstances of an account."""

from dataclasses import dataclass, replace

from cornex.api.clearing.v1 import defaults_pb2 as api
from cornex_clearing.accounts.register import AccountRegister
from cornex_clearing.accounts.today import Today
from cornex_clearing.charges.collection import Charges
from cornex_clearing.defaults.records import decision_from, decision_message
from cornex_clearing.domain.changed_accounts import ChangedAccounts
from cornex_clearing.domain.defaults.decisions import Circumstances, Decision, LatestDecisions
from cornex_clearing.domain.ledger import Concerned
from cornex_clearing.membership.members import Members
from cornex_clearing.store import decisions, put_record
from cornex_core.explanation import Explanation
from cornex_core.refusal import unknown
from cornex_runtime.commit.command import Command
from cornex_runtime.commit.memory import Kept
from cornex_runtime.commit.transaction import Transaction


def load_decisions(today: Today, tx: Transaction) -> LatestDecisions:
    return LatestDecisions(map(decision_from, tx.records(decisions, api.DefaultDecision, decisions.c.date >= today())))


@dataclass
class Decisions:
    """Keeps the notices of force majeure and the operator's decisions about defaults.

    A decision's row is `open` while a penalty for missing documents may still follow.
    """

    _today: Today
    _accounts: AccountRegister
    _members: Members
    _charges: Charges
    _changed: ChangedAccounts
    _latest: Kept[LatestDecisions]

    def circumstances(self, account: Concerned) -> Circumstances:
        member = self._members.get(account.member)
        suspended = member.suspension_expected or self._members.is_suspended(account.member)
        return Circumstances(member.insolvent, suspended, self._latest.state.of(account.code, self._today()))

    def accept_documents(self, tx: Transaction, command: Command[api.AcceptDocumentsRequest]) -> api.DefaultDecision:
        number = command.request.decision_id
        record = tx.record(decisions, api.DefaultDecision, number)
        if not record or not (notice := decision_from(record)).documents_due:
            raise unknown("decision", number, "force majeure")
        return self.save(tx, notice.with_documents(self._today()))

    def charge_for_missing_documents(self, tx: Transaction) -> None:
        for notice in map(decision_from, tx.records(decisions, api.DefaultDecision, decisions.c.open)):
            if (penalty := notice.penalty_due(self._today())) is not None:
                reference = Explanation("default_reference.no_documents", decision_id=notice.decision_id)
                self._charges.penalise(tx, self._accounts.by_code[notice.account], penalty, reference)
                self.save(tx, replace(notice, penalty=penalty))

    def save(self, tx: Transaction, decision: Decision) -> api.DefaultDecision:
        self._latest.state.put(decision)
        self._changed.accounts.add(decision.account)
        record = decision_message(decision)
        put_record(tx, decisions, record, open=decision.may_bring_penalty, date=decision.made_on)
        return record

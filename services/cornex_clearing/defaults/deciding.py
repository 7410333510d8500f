"""The commands that declare force majeure, and that decide on an account's default (NCC 16.16, 17.4, 17.7 to 17.9)."""

from dataclasses import dataclass

from cornex.api.clearing.v1 import defaults_pb2 as api
from cornex_clearing.accounts.register import AccountRegister
from cornex_clearing.defaults.acceleration import Acceleration
from cornex_clearing.defaults.decisions import Decisions
from cornex_clearing.domain.account import Account
from cornex_clearing.domain.defaults.decisions import Decision, DecisionKind
from cornex_clearing.settlement_day.timetable import Timetable
from cornex_core.explanation import Explanation
from cornex_core.refusal import invalid
from cornex_core.text import required
from cornex_core.venue import ClearingRules
from cornex_runtime.commit.command import Command
from cornex_runtime.commit.transaction import Transaction


@dataclass
class Deciding:
    _rules: ClearingRules
    _accounts: AccountRegister
    _timetable: Timetable
    _decisions: Decisions
    _acceleration: Acceleration

    def declare_force_majeure(
        self, tx: Transaction, command: Command[api.DeclareForceMajeureRequest]
    ) -> api.DefaultDecision:
        account, kind = self._accounts.find(command.actor, command.request.account), DecisionKind.FORCE_MAJEURE
        self._timetable.check_ahead(kind.deadline, Explanation("asked.force_majeure"), "NCC 17.7")
        return self._decisions.save(tx, self._make(tx, account, kind, command.request.reason))

    def decide(self, tx: Transaction, command: Command[api.DecideOnDefaultRequest]) -> api.DefaultDecision:
        account = self._accounts.find(command.actor, command.request.account)
        if not command.request.kind or command.request.kind not in api.DecisionKind.values():
            raise invalid("BAD_KIND.decision")
        kind = DecisionKind(command.request.kind)
        self._timetable.check_ahead(kind.deadline, Explanation("asked.decision"), "NCC 17")
        if kind is DecisionKind.ACCELERATION:
            self._decisions.circumstances(account).check_may_accelerate(account.member)
        decision = self._make(tx, account, kind, command.request.reason)
        answer = self._decisions.save(tx, decision)
        if kind is DecisionKind.ACCELERATION:
            self._acceleration.accelerate(tx, account, decision.made_on)
        return answer

    def _make(self, tx: Transaction, account: Account, kind: DecisionKind, reason: str) -> Decision:
        required(reason, "reason")
        self._decisions.circumstances(account).check_undecided(account.code, kind)
        day = self._timetable.day
        assert day  # The deadline was checked, so it is today's.
        number, documents_due = tx.next_number("decision_id"), kind.documents_due(day.on, self._rules)
        return Decision(number, account.member, account.code, kind, day.on, reason, documents_due)

"""Force majeure, and the operator's decisions that change the course of a default (NCC 16.16, 17.4, 17.7 to 17.9)."""

from dataclasses import dataclass
from datetime import date, timedelta
from fractions import Fraction

from cornex.api.clearing.v1 import defaults_pb2 as api
from cornex_clearing.accounts import Accounts
from cornex_clearing.charges import Charges
from cornex_clearing.domain.single_limit import Account
from cornex_clearing.membership.members import Members
from cornex_clearing.registers import keep
from cornex_clearing.store import decisions
from cornex_clearing.today import Today
from cornex_core.commodities import DAYS_A_YEAR
from cornex_core.exact import KOPECKS_PER_ROUBLE, decimal_text, money_text, rounded
from cornex_core.refusal import unknown
from cornex_core.refusal_text import against_rules
from cornex_core.text import required
from cornex_core.venue import ClearingRules
from cornex_runtime.commit.transaction import Transaction


@dataclass
class Decisions:
    """A decision is `open` while a penalty for missing documents may still follow."""

    _rules: ClearingRules
    _today: Today
    _accounts: Accounts
    _members: Members
    _charges: Charges

    def of_today(self, tx: Transaction, account: Account) -> dict[int, api.DefaultDecision]:
        made = tx.records(decisions, api.DefaultDecision, decisions.c.date == self._today())
        return {each.kind: each for each in made if each.account == account.code}

    def bars_contracts(self, tx: Transaction, account: Account) -> bool:
        """Whether the operator has decided that no contract is forced today (16.16)."""
        return api.DECISION_KIND_NO_CONTRACTS in self.of_today(tx, account)

    def bars_buy_in(self, default: api.Default) -> bool:
        """No goods are bought in for an insolvent member (16.2.1). Its positions and goods are still sold."""
        return default.kind == api.DEFAULT_KIND_DELIVERY and self._members.get(default.member).insolvent

    def excuses_second_failure(self, tx: Transaction, account: Account) -> bool:
        """A member's own word is not enough for that (17.4)."""
        made = self.of_today(tx, account)
        return api.DECISION_KIND_LATE_CREDIT in made or any(each.documents_accepted for each in made.values())

    def swap_rate(self, tx: Transaction, account: Account, usual: Fraction, value: int) -> Fraction:
        """Zero, if the member is not at fault. What force majeure saves is noted, in case no documents come."""
        made = self.of_today(tx, account)
        if api.DECISION_KIND_NO_FAULT in made:
            return Fraction(0)
        if not (notice := made.get(api.DECISION_KIND_FORCE_MAJEURE)):
            return usual
        saved = Fraction(notice.yearly_interest or 0) + usual * value / KOPECKS_PER_ROUBLE
        notice.yearly_interest = decimal_text(saved, 2)
        self._save(tx, notice)
        return Fraction(0)

    def make(
        self, tx: Transaction, account: Account, kind: api.DecisionKind.ValueType, reason: str
    ) -> api.DefaultDecision:
        required(reason, "reason")
        if kind in self.of_today(tx, account):
            raise against_rules("ALREADY_DECIDED", f"{account.code} has such a decision for today already.")
        today = self._today()
        decision = api.DefaultDecision(
            member=account.member, account=account.code, kind=kind, date=today.isoformat(), reason=reason
        )
        if kind == api.DECISION_KIND_FORCE_MAJEURE:
            decision.documents_due = (today + timedelta(days=self._rules.force_majeure_days)).isoformat()
        return self._save(tx, decision)

    def accept_documents(self, tx: Transaction, request: api.AcceptDocumentsRequest) -> api.DefaultDecision:
        notice = tx.record(decisions, api.DefaultDecision, request.decision_id)
        if not notice or not notice.documents_due:
            raise unknown("decision", request.decision_id, "force majeure")
        if notice.documents_due < self._today().isoformat():
            raise against_rules("DEADLINE_MISSED", f"The documents were due by {notice.documents_due}.", "NCC 17.7")
        notice.documents_accepted = True
        return self._save(tx, notice)

    def charge_for_missing_documents(self, tx: Transaction) -> None:
        """The swap's usual price, from its first part to the day of the penalty (17.7)."""
        for notice in tx.records(decisions, api.DefaultDecision, decisions.c.open):
            if notice.documents_due < self._today().isoformat():
                days = (self._today() - date.fromisoformat(notice.date)).days
                amount = rounded(Fraction(notice.yearly_interest) * KOPECKS_PER_ROUBLE * days / DAYS_A_YEAR)
                why = f"penalty: no documents for force majeure notice {notice.decision_id}"
                self._charges.penalise(tx, self._accounts.by_code[notice.account], amount, why)
                notice.penalty = money_text(amount)
                self._save(tx, notice)

    def _save(self, tx: Transaction, decision: api.DefaultDecision) -> api.DefaultDecision:
        is_open = bool(decision.yearly_interest) and not (decision.documents_accepted or decision.penalty)
        keep(tx, decisions, decision, open=is_open, date=date.fromisoformat(decision.date))
        return decision

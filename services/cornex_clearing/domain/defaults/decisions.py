"""Force majeure, and the operator's decisions that change the course of a default (NCC 16.16, 17.4, 17.7 to 17.9)."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from enum import IntEnum
from fractions import Fraction

from cornex_clearing.domain.settlement_day.timetable import DayStep
from cornex_core.commodities import DAYS_A_YEAR
from cornex_core.exact import rounded
from cornex_core.refusal import against_rules
from cornex_core.venue import ClearingRules


class DecisionKind(IntEnum):
    """What was notified or decided about an account's defaults. The numbers are the API's."""

    FORCE_MAJEURE = 1
    NO_FAULT = 2
    LATE_CREDIT = 3
    NO_CONTRACTS = 4
    ACCELERATION = 5

    @property
    def deadline(self) -> DayStep:
        """The step that it must come before. Accelerated contracts have to be in the reports on the pool."""
        return DayStep.POOL if self is DecisionKind.ACCELERATION else DayStep.PAYMENT

    def documents_due(self, today: date, rules: ClearingRules) -> date | None:
        """Only force majeure needs documents, within so many calendar days (17.7)."""
        return today + timedelta(days=rules.force_majeure_days) if self is DecisionKind.FORCE_MAJEURE else None


@dataclass(frozen=True, slots=True)
class Decision:
    """A notice of force majeure, or a decision of the operator, that changes the course of a default.

    It holds for one account and day. `reason` is in its author's own words.

    For force majeure, `yearly_interest` is what the swaps that it made free would cost for a year, in exact kopecks.
    """

    decision_id: int
    member: str
    account: str
    kind: DecisionKind
    made_on: date
    reason: str
    documents_due: date | None = None
    documents_accepted: bool = False
    yearly_interest: Fraction | None = None
    penalty: int | None = None

    @property
    def may_bring_penalty(self) -> bool:
        return self.yearly_interest is not None and not self.documents_accepted and self.penalty is None

    def with_interest_waived(self, yearly_interest: Fraction) -> "Decision":
        return replace(self, yearly_interest=(self.yearly_interest or Fraction(0)) + yearly_interest)

    def with_documents(self, today: date) -> "Decision":
        if self.documents_due and self.documents_due < today:
            raise against_rules("DEADLINE_MISSED.documents", "NCC 17.7", due=self.documents_due)
        return replace(self, documents_accepted=True)

    def penalty_due(self, today: date) -> int | None:
        """If no documents came: the swap's usual price, from its first part to the day of the penalty (17.7)."""
        if not (self.may_bring_penalty and self.documents_due and self.documents_due < today):
            return None
        return rounded((self.yearly_interest or Fraction(0)) * (today - self.made_on).days / DAYS_A_YEAR)


@dataclass(frozen=True, slots=True)
class Circumstances:
    """What bears on an account's defaults today: how its member stands, and the day's decisions.

    A member that is expected to be suspended tomorrow counts as `suspended` (17.1.3).
    """

    insolvent: bool = False
    suspended: bool = False
    decisions: Mapping[DecisionKind, Decision] = field(default_factory=dict)

    @property
    def bars_contracts(self) -> bool:
        """The operator may decide that no contract is forced today (16.16)."""
        return DecisionKind.NO_CONTRACTS in self.decisions

    @property
    def excuses_second_failure(self) -> bool:
        """A late credit does, and so does force majeure, but not on the member's own word (17.4)."""
        proven = any(each.documents_accepted for each in self.decisions.values())
        return proven or DecisionKind.LATE_CREDIT in self.decisions

    @property
    def swap_is_free(self) -> bool:
        """If the member is not at fault (17.7, 17.8)."""
        return DecisionKind.NO_FAULT in self.decisions or DecisionKind.FORCE_MAJEURE in self.decisions

    @property
    def notice_relied_on(self) -> Decision | None:
        """The notice of force majeure, if a swap is free only because of it."""
        return None if DecisionKind.NO_FAULT in self.decisions else self.decisions.get(DecisionKind.FORCE_MAJEURE)

    def check_may_accelerate(self, member: str) -> None:
        if not (self.insolvent or self.suspended):
            raise against_rules("NOT_SUSPENDED.acceleration", "NCC 17.9", member=member)

    def check_undecided(self, account: str, kind: DecisionKind) -> None:
        if kind in self.decisions:
            raise against_rules("ALREADY_DECIDED.default", account=account)


class LatestDecisions:
    """The decisions of the last day that had any. Those of earlier days no longer bear on a default."""

    def __init__(self, decisions: Iterable[Decision] = ()) -> None:
        self._day = date.min
        self._by_account: dict[str, dict[DecisionKind, Decision]] = {}
        for decision in decisions:
            self.put(decision)

    def of(self, account: str, today: date) -> Mapping[DecisionKind, Decision]:
        return dict(self._by_account.get(account, {})) if today == self._day else {}

    def put(self, decision: Decision) -> None:
        if decision.made_on > self._day:
            self._day, self._by_account = decision.made_on, {}
        if decision.made_on == self._day:
            self._by_account.setdefault(decision.account, {})[decision.kind] = decision

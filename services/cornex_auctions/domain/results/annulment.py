"""Recognising an agreement that came of a technical failure as not concluded (NAMEX 3.6.11)."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date, datetime
from enum import Enum, auto
from typing import NamedTuple

from cornex_auctions.domain.deadlines import check_by_end_of
from cornex_auctions.domain.results.delivery import Delivery
from cornex_core.explanation import Term
from cornex_core.refusal import against_rules, invalid
from cornex_core.text import required
from cornex_core.timetable import Schedule


class AnnulmentStatus(Enum):
    PENDING = auto()
    GRANTED = auto()
    REJECTED = auto()


class Decision(NamedTuple):
    """The exchange's answer to an application for annulment."""

    reason: str
    made_at: datetime
    is_late: bool


@dataclass(frozen=True)
class Annulment:
    """A party's application to have an agreement annulled. Its `annulment_id` is 0 until it is entered."""

    agreement_id: int
    applicant: str
    counterparty: str
    reason: str
    applied_at: datetime
    # The last day for the exchange's decision.
    decide_by: date
    annulment_id: int = 0
    status: AnnulmentStatus = AnnulmentStatus.PENDING
    decision: Decision | None = None


@dataclass(frozen=True)
class AnnulmentRules:
    """Accepts and decides applications for annulment, within their time limits.

    A party has five business days to apply, and the exchange five more to decide.
    """

    schedule: Schedule
    business_days: int

    def application(
        self,
        agreement: Delivery,
        concluded_on: date,
        earlier: Iterable[Annulment],
        applicant: str,
        reason: str,
        now: datetime,
    ) -> Annulment:
        """Each party applies once, and not while the other's application is pending."""
        agreement.check_stands()
        required(reason, "reason")
        paper = Term("An application for annulment")
        check_by_end_of(self.schedule, now, self._last_day_after(concluded_on), paper, "NAMEX 3.6.11")
        for each in earlier:
            if each.status is AnnulmentStatus.PENDING or each.applicant == applicant:
                raise against_rules(
                    "ALREADY_APPLIED.annulment", annulment_id=each.annulment_id, applicant=each.applicant
                )
        counterparty = agreement.winner if applicant == agreement.client else agreement.client
        decide_by = self._last_day_after(self.schedule.date_of(now))
        return Annulment(agreement.agreement_id, applicant, counterparty, reason, now, decide_by)

    def on_this_calendar(self, annulment: Annulment) -> Annulment:
        if annulment.status is not AnnulmentStatus.PENDING:
            return annulment
        return replace(annulment, decide_by=self._last_day_after(self.schedule.date_of(annulment.applied_at)))

    def decided(self, annulment: Annulment, status: AnnulmentStatus | None, reason: str, now: datetime) -> Annulment:
        """A late decision is marked, not refused: the parties would otherwise never get one."""
        if status is None or status is AnnulmentStatus.PENDING:
            raise invalid("BAD_STATUS.annulment")
        if annulment.status is not AnnulmentStatus.PENDING:
            raise against_rules("ALREADY_DECIDED.annulment", annulment_id=annulment.annulment_id)
        is_late = self.schedule.date_of(now) > annulment.decide_by
        return replace(annulment, status=status, decision=Decision(required(reason, "reason"), now, is_late))

    def _last_day_after(self, day: date) -> date:
        return self.schedule.calendar.shift(day, self.business_days)

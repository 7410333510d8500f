"""The commands that apply for an annulment and decide it, and the record of each application."""

from dataclasses import dataclass, replace
from datetime import date, datetime
from typing import ClassVar

from sqlalchemy import select

from cornex.api.auctions.v1 import auctions_pb2 as api
from cornex.api.auctions.v1.events_pb2 import AnnulmentChanged
from cornex.api.registry.v1.events_pb2 import CalendarChanged
from cornex_auctions.commands.backlog import Area, Backlog, Chore, Step
from cornex_auctions.domain.results.annulment import Annulment, AnnulmentRules, AnnulmentStatus, Decision
from cornex_auctions.proposals.entries import find_entry
from cornex_auctions.records.fields import EnumNumbers
from cornex_auctions.results.deliveries import delivery_from, find_delivery, save_delivery
from cornex_auctions.results.register_rows import mark_annulled
from cornex_auctions.store import annulments
from cornex_core.refusal import unknown
from cornex_reference.directory import Directory
from cornex_runtime.commit.command import Command
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.wire import moment, timestamp

_STATUSES = EnumNumbers(AnnulmentStatus, api.AnnulmentStatus)
_ANNULMENTS_A_STEP = 50
_ANNULMENT_MICROSECONDS = 100


@dataclass(frozen=True)
class MoveDecisionDeadlines(Chore):
    """For the applications that are pending, after a change to the calendar."""

    KIND: ClassVar[str] = "move_decision_deadlines"
    AREA: ClassVar[Area] = Area.ANNULMENTS

    after_id: int = 0


class Annulments:
    def __init__(self, directory: Directory, business_days: int, backlog: Backlog) -> None:
        self._directory = directory
        self._business_days = business_days
        self._backlog = backlog
        backlog.register(MoveDecisionDeadlines, self._move_some)

    def apply(self, tx: Transaction, command: Command[api.ApplyForAnnulmentRequest]) -> api.Annulment:
        request = command.request
        agreement = find_delivery(tx, command.actor, request.agreement_id)
        earlier = tx.records(annulments, api.Annulment, annulments.c.agreement_id == request.agreement_id)
        application = self._rules().application(
            delivery_from(agreement),
            concluded_on=find_entry(tx, agreement.auction_id).day,
            earlier=map(_annulment_from, earlier),
            applicant=command.actor.member,
            reason=request.reason,
            now=tx.now,
        )
        return _save(tx, replace(application, annulment_id=tx.next_number("annulment")))

    def decide(self, tx: Transaction, command: Command[api.DecideAnnulmentRequest]) -> api.Annulment:
        request = command.request
        if not (record := tx.record(annulments, api.Annulment, request.annulment_id)):
            raise unknown("annulment", request.annulment_id)
        rules = self._rules()
        # The backlog may not have moved its deadline yet.
        pending = rules.on_this_calendar(_annulment_from(record))
        annulment = rules.decided(pending, _STATUSES.get(request.status), request.reason, tx.now)
        if annulment.status is AnnulmentStatus.GRANTED:
            agreement = find_delivery(tx, command.actor, annulment.agreement_id)
            save_delivery(tx, delivery_from(agreement).annulled(), agreement)
            mark_annulled(tx, annulment.agreement_id, tx.now)
        return _save(tx, annulment)

    def calendar_changed(self, tx: Transaction, _: CalendarChanged, __: datetime) -> None:
        self._backlog.add(tx, MoveDecisionDeadlines())

    def _move_some(self, tx: Transaction, chore: MoveDecisionDeadlines) -> Step:
        columns = annulments.c
        query = select(columns.record).where(columns.pending, columns.annulment_id > chore.after_id)
        rows = tx.rows(query.order_by(columns.annulment_id).limit(_ANNULMENTS_A_STEP))
        page = [_annulment_from(api.Annulment.FromString(row.record)) for row in rows]
        for old in page:
            if (new := self._rules().on_this_calendar(old)) != old:
                _save(tx, new)
        rest = MoveDecisionDeadlines(page[-1].annulment_id) if len(page) == _ANNULMENTS_A_STEP else None
        return Step((1 + len(page)) * _ANNULMENT_MICROSECONDS, rest)

    def _rules(self) -> AnnulmentRules:
        return AnnulmentRules(self._directory.schedule, self._business_days)


def _annulment_from(record: api.Annulment) -> Annulment:
    decision = Decision(record.decision_reason, moment(record.decided_at), record.decided_late)
    return Annulment(
        annulment_id=record.annulment_id,
        agreement_id=record.agreement_id,
        applicant=record.applicant,
        counterparty=record.counterparty,
        reason=record.reason,
        applied_at=moment(record.applied_at),
        decide_by=date.fromisoformat(record.decide_by),
        status=_STATUSES.member(record.status),
        decision=decision if record.HasField("decided_at") else None,
    )


def _save(tx: Transaction, annulment: Annulment) -> api.Annulment:
    decision = annulment.decision
    record = api.Annulment(
        annulment_id=annulment.annulment_id,
        agreement_id=annulment.agreement_id,
        applicant=annulment.applicant,
        counterparty=annulment.counterparty,
        reason=annulment.reason,
        applied_at=timestamp(annulment.applied_at),
        decide_by=annulment.decide_by.isoformat(),
        status=_STATUSES.number(annulment.status),
        decision_reason=decision.reason if decision else None,
        decided_at=timestamp(decision.made_at) if decision else None,
        decided_late=decision.is_late if decision else False,
    )
    tx.put(
        annulments,
        annulment_id=annulment.annulment_id,
        agreement_id=annulment.agreement_id,
        applicant=annulment.applicant,
        counterparty=annulment.counterparty,
        pending=annulment.status is AnnulmentStatus.PENDING,
        record=record.SerializeToString(),
    )
    tx.emit(AnnulmentChanged(annulment=record))
    return record

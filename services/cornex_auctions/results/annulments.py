"""Recognising an agreement that came of a technical failure as not concluded (NAMEX 3.6.11)."""

from datetime import date, datetime

from cornex.api.auctions.v1 import auctions_pb2 as api
from cornex.api.auctions.v1.events_pb2 import AnnulmentChanged
from cornex.api.registry.v1.events_pb2 import CalendarChanged
from cornex_auctions.domain.deadlines import check_by_end_of
from cornex_auctions.proposals.list_versions import entry
from cornex_auctions.results.deliveries import find_delivery, save_delivery
from cornex_auctions.results.registers import amend_agreement
from cornex_auctions.store import annulments
from cornex_core.refusal import unknown
from cornex_core.refusal_text import against_rules, invalid
from cornex_core.text import required
from cornex_reference.directory import Directory
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.identity.caller import Caller
from cornex_runtime.wire import changed, moment, timestamp


class Annulments:
    def __init__(self, directory: Directory, business_days: int) -> None:
        self._directory = directory
        self._business_days = business_days

    def apply(self, tx: Transaction, caller: Caller, request: api.ApplyForAnnulmentRequest) -> api.Annulment:
        """A party has five business days to apply, and the exchange five more to decide."""
        schedule, delivery = self._directory.schedule, find_delivery(tx, caller, request.agreement_id)
        reason, concluded_on = required(request.reason, "reason"), entry(tx, delivery.auction_id).date
        last_day = schedule.calendar.shift(date.fromisoformat(concluded_on), self._business_days)
        check_by_end_of(schedule, tx.now, last_day, "An application for annulment", "NAMEX 3.6.11")
        for earlier in tx.records(annulments, api.Annulment, annulments.c.agreement_id == request.agreement_id):
            if earlier.status == api.ANNULMENT_STATUS_PENDING or earlier.applicant == caller.member:
                message = f"Application {earlier.annulment_id}, by {earlier.applicant}, is about this agreement."
                raise against_rules("ALREADY_APPLIED", message)
        annulment = api.Annulment(
            annulment_id=tx.next_number("annulment"),
            agreement_id=request.agreement_id,
            applicant=caller.member,
            counterparty=delivery.winner if caller.member == delivery.client else delivery.client,
            reason=reason,
            applied_at=timestamp(tx.now),
            decide_by=self._decide_by(tx.now),
            status=api.ANNULMENT_STATUS_PENDING,
        )
        return _save(tx, annulment)

    def _decide_by(self, applied_at: datetime) -> str:
        schedule = self._directory.schedule
        return schedule.calendar.shift(schedule.date_of(applied_at), self._business_days).isoformat()

    def calendar_changed(self, tx: Transaction, _: CalendarChanged, __: datetime) -> None:
        for annulment in tx.records(annulments, api.Annulment):
            last_day = self._decide_by(moment(annulment.applied_at))
            if annulment.status == api.ANNULMENT_STATUS_PENDING and last_day != annulment.decide_by:
                _save(tx, changed(annulment, decide_by=last_day))

    def decide(self, tx: Transaction, caller: Caller, request: api.DecideAnnulmentRequest) -> api.Annulment:
        """A late decision is marked, not refused: the parties would otherwise never get one."""
        if not (annulment := tx.record(annulments, api.Annulment, request.annulment_id)):
            raise unknown("annulment", request.annulment_id)
        if request.status not in (api.ANNULMENT_STATUS_GRANTED, api.ANNULMENT_STATUS_REJECTED):
            raise invalid("BAD_STATUS", "The status must be granted or rejected.")
        if annulment.status != api.ANNULMENT_STATUS_PENDING:
            raise against_rules("ALREADY_DECIDED", f"Application {request.annulment_id} has been decided.")
        annulment = changed(
            annulment,
            status=request.status,
            decision_reason=required(request.reason, "reason"),
            decided_at=timestamp(tx.now),
            decided_late=self._directory.schedule.date_of(tx.now) > date.fromisoformat(annulment.decide_by),
        )
        if request.status == api.ANNULMENT_STATUS_GRANTED:
            delivery = find_delivery(tx, caller, annulment.agreement_id)
            save_delivery(tx, changed(delivery, status=api.DELIVERY_STATUS_ANNULLED))
            change = {"annulled_at": annulment.decided_at}
            amend_agreement(tx, annulment.agreement_id, change, change)
        return _save(tx, annulment)


def _save(tx: Transaction, annulment: api.Annulment) -> api.Annulment:
    tx.put(
        annulments,
        annulment_id=annulment.annulment_id,
        agreement_id=annulment.agreement_id,
        applicant=annulment.applicant,
        counterparty=annulment.counterparty,
        record=annulment.SerializeToString(),
    )
    tx.emit(AnnulmentChanged(annulment=annulment))
    return annulment

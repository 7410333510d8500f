"""The record of each agreement's delivery, and the command that reports its result."""

from datetime import datetime

from cornex.api.auctions.v1 import auctions_pb2 as api
from cornex.api.auctions.v1.events_pb2 import DeliveryReported
from cornex.api.matching.v1.events_pb2 import AgreementMade
from cornex_auctions.domain.results.delivery import Delivery, DeliveryStatus
from cornex_auctions.records.fields import EnumNumbers, moment_field, moment_from
from cornex_auctions.store import deliveries
from cornex_core.refusal import unknown
from cornex_runtime.commit.command import Command
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.identity.caller import Caller
from cornex_runtime.wire import changed

_STATUSES = EnumNumbers(DeliveryStatus, api.DeliveryStatus)


def await_delivery(tx: Transaction, event: AgreementMade, _: datetime) -> None:
    made = event.agreement
    record = api.Delivery(auction_id=made.auction_id, value=made.value)
    save_delivery(tx, Delivery(made.agreement_id, made.client, made.winner), record)


def report_delivery(tx: Transaction, command: Command[api.ReportDeliveryRequest]) -> api.Delivery:
    request, member = command.request, None if command.actor.is_staff else command.actor.member
    record = find_delivery(tx, command.actor, request.agreement_id)
    delivery = delivery_from(record).reported(member, _STATUSES.get(request.status), request.reason, tx.now)
    record = save_delivery(tx, delivery, record)
    tx.emit(DeliveryReported(delivery=record))
    return record


def find_delivery(tx: Transaction, caller: Caller, agreement_id: int) -> api.Delivery:
    record = tx.record(deliveries, api.Delivery, agreement_id)
    if not record or not caller.sees(record.client, record.winner):
        raise unknown("agreement", agreement_id)
    return record


def delivery_from(record: api.Delivery) -> Delivery:
    status, reported_at = _STATUSES.member(record.status), moment_from(record.reported_at)
    return Delivery(record.agreement_id, record.client, record.winner, status, record.reason, reported_at)


def save_delivery(tx: Transaction, delivery: Delivery, old: api.Delivery) -> api.Delivery:
    """The auction and the value, on which no rule works, are taken from the `old` record."""
    record = changed(
        old,
        agreement_id=delivery.agreement_id,
        client=delivery.client,
        winner=delivery.winner,
        status=_STATUSES.number(delivery.status),
        reason=delivery.reason,
        reported_at=moment_field(delivery.reported_at),
    )
    found_by = {"client": delivery.client, "winner": delivery.winner}
    tx.put(deliveries, agreement_id=delivery.agreement_id, record=record.SerializeToString(), **found_by)
    return record

"""Delivery results (NAMEX 5.5)."""

from datetime import datetime

from cornex.api.auctions.v1 import auctions_pb2 as api
from cornex.api.auctions.v1.events_pb2 import DeliveryReported
from cornex.api.matching.v1.events_pb2 import AgreementMade
from cornex_auctions.store import deliveries
from cornex_core.refusal import unknown
from cornex_core.refusal_text import against_rules, denied, invalid
from cornex_core.text import required
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.identity.caller import Caller


def await_delivery(tx: Transaction, event: AgreementMade, _: datetime) -> None:
    agreement = event.agreement
    delivery = api.Delivery(
        agreement_id=agreement.agreement_id,
        auction_id=agreement.auction_id,
        client=agreement.client,
        winner=agreement.winner,
        value=agreement.value,
        status=api.DELIVERY_STATUS_PENDING,
    )
    save_delivery(tx, delivery)


def find_delivery(tx: Transaction, caller: Caller, agreement_id: int) -> api.Delivery:
    delivery = tx.record(deliveries, api.Delivery, agreement_id)
    if not delivery or not caller.sees(delivery.client, delivery.winner):
        raise unknown("agreement", agreement_id)
    if delivery.status == api.DELIVERY_STATUS_ANNULLED:
        raise against_rules("AGREEMENT_ANNULLED", f"Agreement {agreement_id} has been annulled.", "NAMEX 3.6.11")
    return delivery


def report(tx: Transaction, caller: Caller, request: api.ReportDeliveryRequest) -> api.Delivery:
    delivery = find_delivery(tx, caller, request.agreement_id)
    if not caller.sees(delivery.client):
        raise denied("NOT_THE_CLIENT", f"Delivery is reported by the auction's client, {delivery.client}.", "NAMEX 5.5")
    if request.status == api.DELIVERY_STATUS_NOT_DELIVERED:
        required(request.reason, "reason for non-delivery")
    elif request.status != api.DELIVERY_STATUS_DELIVERED:
        raise invalid("BAD_STATUS", "The status must be delivered or not_delivered.")
    if delivery.status != api.DELIVERY_STATUS_PENDING:
        raise against_rules("ALREADY_REPORTED", f"The result of agreement {request.agreement_id} has been given.")
    delivery.status = request.status
    delivery.reason = request.reason
    delivery.reported_at.FromDatetime(tx.now)
    save_delivery(tx, delivery)
    tx.emit(DeliveryReported(delivery=delivery))
    return delivery


def save_delivery(tx: Transaction, delivery: api.Delivery) -> None:
    tx.put(
        deliveries,
        agreement_id=delivery.agreement_id,
        client=delivery.client,
        winner=delivery.winner,
        record=delivery.SerializeToString(),
    )

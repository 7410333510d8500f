"""The stored rows of the registers of orders and agreements, which mini sessions and lot sessions share.

Names stay as they were when a row was entered.
"""

from datetime import date, datetime
from typing import Any

from cornex.api.auctions.v1 import registers_pb2 as api
from cornex_auctions.records.queries import stored_record
from cornex_auctions.records.reasons import text_field, typed_field
from cornex_auctions.results.extract_issuing import review_extracts
from cornex_auctions.store import agreement_register, order_register
from cornex_core.explanation import Explanation
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.wire import changed, set_fields, timestamp

OPPOSITE = {api.DIRECTION_SALE: api.DIRECTION_PURCHASE, api.DIRECTION_PURCHASE: api.DIRECTION_SALE}


def agreement_row_of(order: api.RegisteredOrder) -> api.RegisteredAgreement:
    """What a party's row of an agreement has in common with its order."""
    return api.RegisteredAgreement(
        exchange=order.exchange,
        auction_id=order.auction_id,
        mini_session=order.mini_session,
        auction_type=order.auction_type,
        member=order.member,
        member_name=order.member_name,
        member_id=order.member_id,
        direction=order.direction,
        commodity_name=order.commodity_name,
        unit=order.unit,
        order_id=order.order_id,
    )


def save_order(tx: Transaction, day: date, row: api.RegisteredOrder) -> None:
    tx.put(order_register, order_id=row.order_id, date=day, **_columns(row))


def ended(row: api.RegisteredOrder, at: datetime, annulled_for: Explanation | None) -> api.RegisteredOrder:
    """For an order that has been executed, or annulled in whole or in part."""
    text, typed = text_field(annulled_for), typed_field(annulled_for)
    return changed(row, ended_at=timestamp(at), annulment_reason=text, annulment_explanation=typed)


def annul_order(tx: Transaction, day: date, order_id: int, reason: Explanation, at: datetime) -> None:
    """For an order that one agreement had filled whole."""
    if row := stored_record(tx, order_register, api.RegisteredOrder, order_id):
        row = changed(row, status=api.REGISTERED_ORDER_STATUS_ANNULLED, balance=row.quantity)
        save_order(tx, day, ended(row, at, reason))


def enter_agreement(tx: Transaction, clients: api.RegisteredAgreement, winners: api.RegisteredAgreement) -> None:
    """In a lot session, the lot's owner has the client's row."""
    for row_id, row in zip(_row_ids(clients.agreement_id), (clients, winners), strict=True):
        _save_agreement(tx, row_id, row)


def mark_annulled(tx: Transaction, agreement_id: int, at: datetime) -> None:
    for row_id in _row_ids(agreement_id):
        _amend(tx, row_id, api.RegisteredAgreement(annulled_at=timestamp(at)))


def enter_fees(tx: Transaction, agreement_id: int, clients_fee: str, winners_fee: str) -> None:
    for row_id, fee in zip(_row_ids(agreement_id), (clients_fee, winners_fee), strict=True):
        _amend(tx, row_id, api.RegisteredAgreement(fee=fee))


def _amend(tx: Transaction, row_id: int, changes: api.RegisteredAgreement) -> None:
    """The day's extracts then follow. An agreement that is older than the register has no rows."""
    if row := stored_record(tx, agreement_register, api.RegisteredAgreement, row_id):
        _save_agreement(tx, row_id, changed(row, **set_fields(changes)))
        review_extracts(tx, date.fromisoformat(row.date))


def _row_ids(agreement_id: int) -> tuple[int, int]:
    return 2 * agreement_id - 1, 2 * agreement_id


def _save_agreement(tx: Transaction, row_id: int, row: api.RegisteredAgreement) -> None:
    tx.put(agreement_register, row_id=row_id, date=date.fromisoformat(row.date), **_columns(row))


def _columns(row: api.RegisteredOrder | api.RegisteredAgreement) -> dict[str, Any]:
    found_by = {"member": row.member, "auction_id": row.auction_id, "lot_session_id": row.lot_session_id or None}
    return found_by | {"record": row.SerializeToString()}

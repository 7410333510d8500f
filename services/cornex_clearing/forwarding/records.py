"""Forwardings are kept only as rows. This reads and writes them."""

from collections.abc import Iterable
from datetime import date

from sqlalchemy import ColumnElement, select, true

from cornex.api.clearing.v1 import collateral_pb2 as api
from cornex.api.clearing.v1.events_pb2 import ForwardingChanged
from cornex_clearing.calls.records import reason_fields, reason_of, worded
from cornex_clearing.domain.forwarding import Forwarding, ForwardingStatus
from cornex_clearing.store import forwardings, put_record
from cornex_core.commodities import quantity_text, read_quantity
from cornex_core.exact import money_kopecks, money_text
from cornex_core.explanation import Explanation
from cornex_runtime.commit.transaction import Transaction

COLUMNS = forwardings.c
IS_OPEN = COLUMNS.open == true()
IS_PENDING = COLUMNS.status == int(ForwardingStatus.PENDING)


def open_forwardings(tx: Transaction, *conditions: ColumnElement[bool]) -> list[Forwarding]:
    """In order of number."""
    rows = tx.rows(select(COLUMNS.forwarding_id, COLUMNS.record).where(IS_OPEN, *conditions))
    return [forwarding_from(api.Forwarding.FromString(row.record)) for row in sorted(rows)]


def first_forwardings(tx: Transaction, most: int, *conditions: ColumnElement[bool]) -> list[Forwarding]:
    """Of the open ones, in order of number."""
    query = select(COLUMNS.record).where(IS_OPEN, *conditions).order_by(COLUMNS.forwarding_id).limit(most)
    return [forwarding_from(api.Forwarding.FromString(row.record)) for row in tx.rows(query)]


def save_forwardings(tx: Transaction, changed: Iterable[Forwarding]) -> None:
    for each in changed:
        record = forwarding_record(each)
        found_by = {"trade_account": each.trade_account, "trade_id": each.trade_id, "due_date": each.due_date}
        put_record(tx, forwardings, record, open=each.is_open, status=int(each.status), **found_by)
        tx.emit(ForwardingChanged(forwarding=worded(record)))


def forwarding_from(record: api.Forwarding) -> Forwarding:
    """A pending one has a reason only if it was put off for a swap."""
    status, reason = ForwardingStatus(record.status), reason_of(record)
    return Forwarding(
        forwarding_id=record.forwarding_id,
        member=record.member,
        trade_account=record.trade_account,
        delivery_sub_account=record.delivery_sub_account,
        trade_id=record.trade_id,
        goods=record.goods,
        quantity=read_quantity(record.quantity),
        fee=money_kopecks(record.fee),
        due_date=date.fromisoformat(record.due_date),
        status=status,
        awaits_swap=status is ForwardingStatus.PENDING and reason is not None,
        penalty=money_kopecks(record.penalty),
        why_terminated=reason if status is ForwardingStatus.TERMINATED else None,
    )


def forwarding_record(forwarding: Forwarding) -> api.Forwarding:
    reason = Explanation("forwarding.in_a_swap") if forwarding.awaits_swap else forwarding.why_terminated
    return api.Forwarding(
        forwarding_id=forwarding.forwarding_id,
        member=forwarding.member,
        trade_account=forwarding.trade_account,
        delivery_sub_account=forwarding.delivery_sub_account,
        trade_id=forwarding.trade_id,
        goods=forwarding.goods,
        quantity=quantity_text(forwarding.quantity),
        fee=money_text(forwarding.fee),
        due_date=forwarding.due_date.isoformat(),
        status=api.ForwardingStatus.ValueType(forwarding.status),
        penalty=money_text(forwarding.penalty),
        **reason_fields(reason),
    )

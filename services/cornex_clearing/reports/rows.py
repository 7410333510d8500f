"""The rows of a report that are read again from the registers, whose past never changes."""

from typing import Any

from sqlalchemy import ColumnElement, Table, or_

from cornex.api.clearing.v1 import clearing_pb2 as ledger_api
from cornex.api.clearing.v1 import reports_pb2 as api
from cornex.api.clearing.v1.obligations_pb2 import ContractPart, Origin
from cornex_clearing.obligations import obligation_message
from cornex_clearing.store import ledger_entries, obligations
from cornex_core.exact import money_text
from cornex_runtime.wire import enum_words, timestamp

_FEE_KINDS = (
    ledger_api.ENTRY_KIND_CHARGE,
    ledger_api.ENTRY_KIND_LEVY,
    ledger_api.ENTRY_KIND_PENALTY,
    ledger_api.ENTRY_KIND_FORWARDING_FEE,
    ledger_api.ENTRY_KIND_CHARGE_PAYMENT,
    ledger_api.ENTRY_KIND_MAKER_COMPENSATION,
)


def selection(kind: int, bounds: Any) -> tuple[Table, list[ColumnElement[bool]]] | None:
    """The register and the conditions, for all members. `bounds` has a report's date and numbers."""
    if kind in (api.REPORT_KIND_OBLIGATIONS, api.REPORT_KIND_CLEARING):
        columns, at = obligations.c, bounds["at_number"]
        as_it_stood = [columns.obligation_id < at, or_(columns.ended_at_number.is_(None), columns.ended_at_number > at)]
        due = [columns.settlement_date <= bounds["date"]] if kind == api.REPORT_KIND_CLEARING else []
        return obligations, [*as_it_stood, *due]
    columns = ledger_entries.c
    since = [columns.entry_id > bounds["after_entry"], columns.entry_id <= bounds["last_entry"]]
    if kind == api.REPORT_KIND_FEES:
        return ledger_entries, [*since, columns.kind.in_(_FEE_KINDS)]
    if kind == api.REPORT_KIND_CASH_FLOW:
        return ledger_entries, [*since, or_(columns.debit.like("collateral:%"), columns.credit.like("collateral:%"))]
    return None


def row_from(table: Table, row: Any) -> api.ReportRow:
    return _obligation_row(row) if table is obligations else _entry_row(row)


def _obligation_row(row: Any) -> api.ReportRow:
    obligation = obligation_message(row)
    return api.ReportRow(
        **{
            name: getattr(obligation, name)
            for name in ("account", "trade_account", "settlement_date", "quantity", "price", "amount", "vat")
        },
        item=enum_words(ContractPart.DESCRIPTOR, row.part),
        number=row.obligation_id,
        trade_id=row.trade_id or None,
        time=obligation.made_at,
        asset=row.goods,
        note=enum_words(Origin.DESCRIPTOR, row.origin),
    )


def _entry_row(row: Any) -> api.ReportRow:
    is_taken = row.debit.startswith(("collateral:", "charges:"))
    return api.ReportRow(
        account=row.account,
        item=enum_words(ledger_api.EntryKind.DESCRIPTOR, row.kind),
        number=row.entry_id,
        time=timestamp(row.time),
        asset=row.asset,
        amount=money_text(-row.amount if is_taken else row.amount),
        note=row.reference,
    )

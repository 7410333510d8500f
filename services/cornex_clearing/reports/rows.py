"""The rows of a report: its summary, and those that are read again from the registers, whose past never changes."""

from datetime import date
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Table, or_

from cornex.api.clearing.v1 import clearing_pb2 as ledger_api
from cornex.api.clearing.v1 import reports_pb2 as api
from cornex.api.clearing.v1.obligations_pb2 import ContractPart, Origin
from cornex_clearing.domain.ledger import BalanceKind
from cornex_clearing.domain.reports import FEE_KINDS, Figure, ReportLine, signed_for_member
from cornex_clearing.ledger.names import is_of_kind, ledger_account_named
from cornex_clearing.obligations.rows import obligation_message
from cornex_clearing.store import ledger_entries, obligations
from cornex_core.exact import money_text
from cornex_runtime.wire import enum_words, timestamp
from cornex_sentences import plain_text, sentence


class Bounds(NamedTuple):
    """What a report covers: obligations as they stood at a number of their counter, and a run of ledger entries.

    None of those obligations is below `from_number`.
    """

    date: date
    at_number: int
    after_entry: int = 0
    last_entry: int = 0
    from_number: int = 0

    def past(self, number: int) -> "Bounds":
        """What is left after the obligation or the entry with this number."""
        return self._replace(after_entry=max(self.after_entry, number), from_number=max(self.from_number, number + 1))


def selection(kind: int, bounds: Bounds) -> tuple[Table, list[ColumnElement[bool]]] | None:
    """The register and the conditions, for all members."""
    if kind in (api.REPORT_KIND_OBLIGATIONS, api.REPORT_KIND_CLEARING):
        columns, at = obligations.c, bounds.at_number
        as_it_stood = [
            columns.obligation_id.between(bounds.from_number, at - 1),
            or_(columns.ended_at_number.is_(None), columns.ended_at_number > at),
        ]
        due = [columns.settlement_date <= bounds.date] if kind == api.REPORT_KIND_CLEARING else []
        return obligations, [*as_it_stood, *due]
    columns = ledger_entries.c
    since = [columns.entry_id > bounds.after_entry, columns.entry_id <= bounds.last_entry]
    if kind == api.REPORT_KIND_FEES:
        return ledger_entries, [*since, columns.kind.in_([int(each) for each in FEE_KINDS])]
    if kind == api.REPORT_KIND_CASH_FLOW:
        of_cash = (is_of_kind(side, BalanceKind.COLLATERAL) for side in (columns.debit, columns.credit))
        return ledger_entries, [*since, or_(*of_cash)]
    return None


def line_row(line: ReportLine) -> api.ReportRow:
    """A report is a document, so it is worded as it is issued."""
    return api.ReportRow(
        account=line.account,
        item=line.item.name,
        asset=line.asset,
        trade_account=line.trade_account,
        sub_account=line.sub_account,
        amount=_text(line.amount),
        opening=_text(line.opening),
        credited=_text(line.credited),
        debited=_text(line.debited),
        closing=_text(line.closing),
        note=None if line.notes is None else "; ".join(map(sentence, line.notes)),
    )


def _text(figure: Figure | None) -> str | None:
    return None if figure is None else plain_text(figure)


def row_from(table: Table, row: Any) -> api.ReportRow:
    return _obligation_row(row) if table is obligations else _entry_row(row)


def _obligation_row(row: Any) -> api.ReportRow:
    obligation = obligation_message(row)
    return api.ReportRow(
        account=obligation.account,
        trade_account=obligation.trade_account,
        settlement_date=obligation.settlement_date,
        quantity=obligation.quantity,
        price=obligation.price,
        amount=obligation.amount,
        vat=obligation.vat,
        item=enum_words(ContractPart.DESCRIPTOR, row.part),
        number=row.obligation_id,
        trade_id=row.trade_id or None,
        time=obligation.made_at,
        asset=row.goods,
        note=enum_words(Origin.DESCRIPTOR, row.origin),
    )


def _entry_row(row: Any) -> api.ReportRow:
    return api.ReportRow(
        account=row.account,
        item=enum_words(ledger_api.EntryKind.DESCRIPTOR, row.kind),
        number=row.entry_id,
        time=timestamp(row.time),
        asset=row.asset,
        amount=money_text(signed_for_member(ledger_account_named(row.debit), row.amount)),
        note=row.reference,
    )

"""The register of invoices. A number is taken in the commit that stores its invoice, so a series has no gaps."""

from dataclasses import dataclass
from typing import Any

from sqlalchemy import ColumnElement

from cornex.api.fees.v1 import invoices_pb2 as api
from cornex.api.fees.v1.events_pb2 import InvoiceIssued
from cornex_core.exact import money_kopecks, money_text
from cornex_core.refusal_text import invalid
from cornex_fees.billing.parties import EXCHANGE, Parties
from cornex_fees.store import invoices
from cornex_reference.directory import Directory
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.storage.reader import matching
from cornex_runtime.wire import changed, timestamp

# A member numbers its own invoices, so each has its own series.
_SERIES = {
    api.INVOICE_KIND_SERVICES: "INV",
    api.INVOICE_KIND_CREDIT_NOTE: "CN",
    api.INVOICE_KIND_PURCHASE: "VAT",
    api.INVOICE_KIND_SALE: "VAT-{member}",
    api.INVOICE_KIND_MAKER_SERVICES: "MM-{member}",
}
_FROM_THE_MEMBER = (api.INVOICE_KIND_SALE, api.INVOICE_KIND_MAKER_SERVICES)


def invoice_from(row: Any) -> api.Invoice:
    invoice = api.Invoice.FromString(row.record)
    invoice.outstanding = money_text(row.outstanding)
    return invoice


def summary_of(invoice: api.Invoice) -> api.Invoice:
    return changed(invoice, seller=None, buyer=None, lines=None)


def named_in(
    request: api.GetInvoiceRequest | api.DownloadInvoiceRequest | api.ReviseInvoiceRequest,
) -> list[ColumnElement[bool]]:
    if not (named := matching((invoices.c.invoice_id, request.invoice_id), (invoices.c.number, request.number))):
        raise invalid("MISSING_FIELD", "Give the invoice's id or its number.")
    return named


def lower_outstanding(tx: Transaction, row: Any, kopecks: int) -> None:
    tx.execute(
        invoices.update().where(invoices.c.invoice_id == row.invoice_id).values(outstanding=row.outstanding - kopecks)
    )


@dataclass
class Register:
    _directory: Directory
    _parties: Parties
    _days_to_pay: int

    def draft(self, tx: Transaction, kind: api.InvoiceKind.ValueType, member: str, day: str) -> api.Invoice:
        seller, buyer = (member, EXCHANGE) if kind in _FROM_THE_MEMBER else (EXCHANGE, member)
        return api.Invoice(
            kind=kind, member=member, date=day, seller=self._parties.of(tx, seller), buyer=self._parties.of(tx, buyer)
        )

    def issue(self, tx: Transaction, invoice: api.Invoice, by_transfer: int = 0) -> int:
        """Totals the lines, and returns the invoice's id."""
        series = f"{_SERIES[invoice.kind].format(member=invoice.member)}-{invoice.date[:4]}"
        invoice.invoice_id, invoice.number = tx.next_number("invoice"), f"{series}-{tx.next_number(series):06}"
        invoice.issued_at.CopyFrom(timestamp(tx.now))
        for name in ("net", "vat", "total"):
            setattr(invoice, name, money_text(sum(money_kopecks(getattr(line, name)) for line in invoice.lines)))
        invoice.through_clearing = money_text(money_kopecks(invoice.total) - by_transfer)
        invoice.by_transfer, invoice.outstanding = money_text(by_transfer), money_text(max(0, by_transfer))
        if by_transfer > 0:
            schedule = self._directory.schedule
            invoice.due_date = schedule.calendar.shift(schedule.date_of(tx.now), self._days_to_pay).isoformat()
        summary = summary_of(invoice)
        tx.add(
            invoices,
            **{name: getattr(invoice, name) for name in ("invoice_id", "number", "member", "kind")},
            month=invoice.date[:7],
            outstanding=max(0, by_transfer),
            record=summary.SerializeToString(),
            whole=invoice.SerializeToString(),
        )
        tx.emit(InvoiceIssued(invoice=summary))
        return invoice.invoice_id

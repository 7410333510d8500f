"""The register of invoices. A number is taken in the commit that stores its invoice, so a series has no gaps."""

from dataclasses import dataclass

from sqlalchemy import ColumnElement, func, select

from cornex.api.fees.v1 import invoices_pb2 as api
from cornex.api.fees.v1.events_pb2 import InvoiceIssued, InvoiceRevised
from cornex_core.months import month_of
from cornex_core.refusal import invalid
from cornex_fees.domain.invoices.invoice import Draft, Invoice, Summary
from cornex_fees.invoices.records import invoice_from, invoice_message, stored_message, summary_from, summary_message
from cornex_fees.store import invoices, superseded_invoices
from cornex_reference.directory import Directory
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.storage.reader import matching


@dataclass
class InvoiceIssuer:
    """Gives a draft its number and due date, and stores the invoice."""

    _directory: Directory
    _days_to_pay: int

    def issue(self, tx: Transaction, draft: Draft) -> Summary:
        invoice_id, serial = tx.next_number("invoice"), tx.next_number(draft.subject.series)
        invoice = draft.issued(invoice_id, serial, tx.now, self._directory.schedule, self._days_to_pay)
        summary = summary_message(invoice.summary)
        tx.add(
            invoices,
            invoice_id=invoice_id,
            number=invoice.summary.number,
            member=draft.subject.member,
            kind=int(draft.subject.kind),
            month=month_of(draft.subject.day),
            outstanding=invoice.summary.outstanding,
            record=summary.SerializeToString(),
            whole=invoice_message(invoice).SerializeToString(),
        )
        tx.emit(InvoiceIssued(invoice=summary))
        return invoice.summary


def named_in(
    request: api.GetInvoiceRequest | api.DownloadInvoiceRequest | api.ReviseInvoiceRequest,
) -> list[ColumnElement[bool]]:
    if not (named := matching((invoices.c.invoice_id, request.invoice_id), (invoices.c.number, request.number))):
        raise invalid("MISSING_FIELD.invoice")
    return named


def find_summaries(tx: Transaction, *conditions: ColumnElement[bool]) -> list[Summary]:
    query = select(invoices.c.record, invoices.c.outstanding).where(*conditions).order_by(invoices.c.invoice_id)
    return [summary_from(stored_message(row.record, row.outstanding)) for row in tx.rows(query)]


def find_invoices(tx: Transaction, *conditions: ColumnElement[bool]) -> list[Invoice]:
    query = select(invoices.c.whole, invoices.c.outstanding).where(*conditions).order_by(invoices.c.invoice_id)
    return [invoice_from(stored_message(row.whole, row.outstanding)) for row in tx.rows(query)]


def invoice_by_id(tx: Transaction, invoice_id: int) -> Invoice:
    (invoice,) = find_invoices(tx, invoices.c.invoice_id == invoice_id)
    return invoice


def save_outstanding(tx: Transaction, summary: Summary) -> None:
    is_this = invoices.c.invoice_id == summary.invoice_id
    tx.execute(invoices.update().where(is_this).values(outstanding=summary.outstanding))


def save_revision(tx: Transaction, revised: Invoice) -> None:
    """The revision before it stays readable, byte for byte."""
    summary, is_this = summary_message(revised.summary), invoices.c.invoice_id == revised.summary.invoice_id
    (before,) = tx.rows(select(invoices.c.whole).where(is_this))
    tx.add(superseded_invoices, invoice_id=summary.invoice_id, revision=summary.revision - 1, whole=before.whole)
    record, whole = summary.SerializeToString(), invoice_message(revised).SerializeToString()
    tx.execute(invoices.update().where(is_this).values(record=record, whole=whole))
    tx.emit(InvoiceRevised(invoice=summary))


def last_invoice_id(tx: Transaction) -> int:
    return tx.rows(select(func.max(invoices.c.invoice_id)))[0][0] or 0

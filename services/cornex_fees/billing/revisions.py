"""Numbered revisions of an invoice. One corrects its parties' details or its due date, and never its sums."""

from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

from cornex.api.fees.v1 import invoices_pb2 as api
from cornex.api.fees.v1.events_pb2 import InvoiceRevised
from cornex.api.registry.v1.events_pb2 import CalendarChanged
from cornex_core.business_calendar import dates_between
from cornex_core.exact import money_text
from cornex_core.refusal import unknown
from cornex_core.refusal_text import invalid
from cornex_core.text import required
from cornex_fees.billing.parties import Parties
from cornex_fees.billing.register import named_in, summary_of
from cornex_fees.store import invoices, superseded_invoices
from cornex_reference.directory import Directory
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.wire import changed, moment

_SIDES = {
    api.INVOICE_PARTY_UNSPECIFIED: ("seller", "buyer"),
    api.INVOICE_PARTY_SELLER: ("seller",),
    api.INVOICE_PARTY_BUYER: ("buyer",),
}


@dataclass
class Revisions:
    _directory: Directory
    _parties: Parties

    def load(self, _: Transaction) -> None:
        self._calendar = self._directory.schedule.calendar

    def correct_parties(self, tx: Transaction, request: api.ReviseInvoiceRequest) -> api.Invoice:
        """An exemption from VAT stays as it was, since the sums rest on it."""
        reason = required(request.reason, "reason")
        if request.party not in _SIDES:
            raise invalid("BAD_OPTION", "The party must be seller or buyer; leave it out for both.")
        if not (row := tx.row(invoices.select().where(*named_in(request)))):
            raise unknown("invoice", request.number or request.invoice_id)
        invoice, corrected = api.Invoice.FromString(row.whole), {}
        for side in _SIDES[request.party]:
            stated: api.BillingDetails = getattr(invoice, side)
            present = changed(self._parties.of(tx, stated.member), vat_exempt=stated.vat_exempt or None)
            if present != changed(stated, vat_exempt=stated.vat_exempt or None):
                corrected[side] = present
        if corrected:
            invoice = self._revise(tx, row, reason, **corrected)
        return changed(invoice, outstanding=money_text(row.outstanding))

    def calendar_changed(self, tx: Transaction, event: CalendarChanged, _: datetime) -> None:
        """An unpaid invoice keeps the number of business days that it gave."""
        schedule = self._directory.schedule
        before, self._calendar = self._calendar, schedule.calendar
        days = (date.fromisoformat(each.date) for each in event.days)
        if not (moved := [day for day in days if before.is_business_day(day) != self._calendar.is_business_day(day)]):
            return
        for row in tx.rows(invoices.select().where(invoices.c.outstanding != 0).order_by(invoices.c.invoice_id)):
            invoice = api.Invoice.FromString(row.record)
            if row.outstanding < 0 or not invoice.due_date:
                continue
            issued, due = schedule.date_of(moment(invoice.issued_at)), date.fromisoformat(invoice.due_date)
            given = sum(before.is_business_day(day) for day in dates_between(issued, due) if day > issued)
            cause = next((day for day in moved if issued < day <= due), None)
            if cause and (new := self._calendar.shift(issued, given)) != due:
                made = "a business day" if self._calendar.is_business_day(cause) else "a day off"
                self._revise(tx, row, f"The due date moves, since {cause} was made {made}", due_date=new.isoformat())

    def _revise(self, tx: Transaction, row: Any, reason: str, **changes: Any) -> api.Invoice:
        old = api.Invoice.FromString(row.whole)
        tx.add(superseded_invoices, invoice_id=row.invoice_id, revision=old.revision, whole=row.whole)
        today = self._directory.schedule.date_of(tx.now).isoformat()
        new = changed(old, **changes, revision=old.revision + 1, revision_date=today, revision_reason=reason)
        summary = summary_of(new)
        stored = {"record": summary.SerializeToString(), "whole": new.SerializeToString()}
        tx.execute(invoices.update().where(invoices.c.invoice_id == row.invoice_id).values(**stored))
        tx.emit(InvoiceRevised(invoice=changed(summary, outstanding=money_text(row.outstanding))))
        return new

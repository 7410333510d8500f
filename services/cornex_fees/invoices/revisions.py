"""Revises invoices: their parties at the operator's command, and their due dates when the calendar changes."""

from dataclasses import dataclass, replace
from datetime import date, datetime

from cornex.api.fees.v1 import invoices_pb2 as api
from cornex.api.registry.v1.events_pb2 import CalendarChanged
from cornex_core.business_calendar import BusinessCalendar
from cornex_core.explanation import Quoted
from cornex_core.refusal import invalid, unknown
from cornex_core.text import required
from cornex_fees.domain.invoices.revisions import CalendarChange, Corrected, with_present_parties
from cornex_fees.invoices.records import invoice_message
from cornex_fees.invoices.register import find_invoices, find_summaries, invoice_by_id, named_in, save_revision
from cornex_fees.parties.register import PartyRegister
from cornex_fees.store import invoices
from cornex_reference.directory import Directory
from cornex_runtime.commit.command import Command
from cornex_runtime.commit.memory import Kept
from cornex_runtime.commit.transaction import Transaction

_CORRECTED = {
    api.INVOICE_PARTY_UNSPECIFIED: Corrected.SELLER | Corrected.BUYER,
    api.INVOICE_PARTY_SELLER: Corrected.SELLER,
    api.INVOICE_PARTY_BUYER: Corrected.BUYER,
}


@dataclass
class Revisions:
    """Issues corrected versions of invoices.

    The directory takes a change of the calendar first, so `_calendar` keeps the one that the due dates follow.
    """

    _directory: Directory
    _parties: PartyRegister
    _calendar: Kept[BusinessCalendar]

    def revise_invoice(self, tx: Transaction, command: Command[api.ReviseInvoiceRequest], _: None) -> api.Invoice:
        request, today = command.request, self._directory.schedule.date_of(tx.now)
        reason = Quoted(required(request.reason, "reason"))
        if request.party not in _CORRECTED:
            raise invalid("BAD_OPTION.invoice_party")
        if not (found := find_invoices(tx, *named_in(request))):
            raise unknown("invoice", request.number or request.invoice_id)
        if revised := with_present_parties(
            found[0], _CORRECTED[request.party], self._parties.finder(tx), today, reason
        ):
            save_revision(tx, revised)
        return invoice_message(revised or found[0])

    def calendar_changed(self, tx: Transaction, event: CalendarChanged, _: datetime) -> None:
        schedule = self._directory.schedule
        change = CalendarChange(self._calendar.state, schedule, [date.fromisoformat(each.date) for each in event.days])
        self._calendar.state = schedule.calendar
        if not change.switched_days:
            return
        for unpaid in find_summaries(tx, invoices.c.outstanding != 0):
            if moved := change.with_due_date_moved(unpaid, schedule.date_of(tx.now)):
                save_revision(tx, replace(invoice_by_id(tx, moved.invoice_id), summary=moved))

"""Revises invoices: their parties at the operator's command, and their due dates when the calendar changes."""

from dataclasses import dataclass, replace
from datetime import date, datetime

from cornex.api.fees.v1 import invoices_pb2 as api
from cornex.api.registry.v1.events_pb2 import CalendarChanged
from cornex_core.business_calendar import BusinessCalendar
from cornex_core.explanation import Quoted
from cornex_core.refusal import invalid, unknown
from cornex_core.text import required
from cornex_fees.charges.backlog import INVOICE_COST, Backlog, Slice
from cornex_fees.domain.invoices.revisions import CalendarChange, Corrected, with_present_parties
from cornex_fees.invoices.records import invoice_message
from cornex_fees.invoices.register import (
    find_invoices,
    find_summaries,
    invoice_by_id,
    last_invoice_id,
    named_in,
    save_revision,
)
from cornex_fees.parties.register import PartyRegister
from cornex_fees.store import invoices
from cornex_reference.directory import Directory
from cornex_runtime.commit.command import Command
from cornex_runtime.commit.memory import Kept
from cornex_runtime.commit.transaction import Transaction

_INVOICES_A_QUERY = 25
_CORRECTED = {
    api.INVOICE_PARTY_UNSPECIFIED: Corrected.SELLER | Corrected.BUYER,
    api.INVOICE_PARTY_SELLER: Corrected.SELLER,
    api.INVOICE_PARTY_BUYER: Corrected.BUYER,
}


@dataclass
class DueDatesMoved:
    """The job of moving due dates after a change of the calendar, for the invoices that were issued before it.

    `before` and `after` are the calendars' set days. Those up to `done_through` have been looked at.
    """

    before: dict[date, bool]
    after: dict[date, bool]
    switched_days: list[date]
    today: date
    last_invoice_id: int
    done_through: int = 0


@dataclass
class Revisions:
    """Issues corrected versions of invoices.

    The directory takes a change of the calendar first, so `_calendar` keeps the one that the due dates follow.
    """

    _directory: Directory
    _parties: PartyRegister
    _calendar: Kept[BusinessCalendar]
    _backlog: Backlog

    def revise_invoice(self, tx: Transaction, command: Command[api.ReviseInvoiceRequest], _: None) -> api.Invoice:
        request, today = command.request, self._directory.schedule.date_of(tx.now)
        reason = Quoted(required(request.reason, "reason"))
        if request.party not in _CORRECTED:
            raise invalid("BAD_OPTION.invoice_party")
        if not (found := find_invoices(tx, *named_in(request))):
            raise unknown("invoice", request.number or request.invoice_id)
        if revised := with_present_parties(found[0], _CORRECTED[request.party], self._parties.find, today, reason):
            save_revision(tx, revised)
        return invoice_message(revised or found[0])

    def calendar_changed(self, tx: Transaction, event: CalendarChanged, _: datetime) -> None:
        schedule = self._directory.schedule
        change = CalendarChange(self._calendar.state, schedule, [date.fromisoformat(each.date) for each in event.days])
        self._calendar.state = schedule.calendar
        if switched := change.switched_days:
            before, after = dict(change.before.set_days), dict(schedule.calendar.set_days)
            self._backlog.add(tx, DueDatesMoved(before, after, switched, schedule.date_of(tx.now), last_invoice_id(tx)))

    def move_due_dates(self, tx: Transaction, job: DueDatesMoved, work: Slice) -> bool:
        schedule = replace(self._directory.schedule, calendar=BusinessCalendar(job.after))
        change = CalendarChange(BusinessCalendar(job.before), schedule, job.switched_days)
        while job.done_through < job.last_invoice_id and work.has_room:
            last = min(job.done_through + _INVOICES_A_QUERY, job.last_invoice_id)
            wanted = invoices.c.invoice_id.between(job.done_through + 1, last), invoices.c.outstanding != 0
            work.spend(_INVOICES_A_QUERY)
            for unpaid in find_summaries(tx, *wanted):
                if moved := change.with_due_date_moved(unpaid, job.today):
                    save_revision(tx, replace(invoice_by_id(tx, moved.invoice_id), summary=moved))
                    work.spend(INVOICE_COST)
            job.done_through = last
        return job.done_through == job.last_invoice_id

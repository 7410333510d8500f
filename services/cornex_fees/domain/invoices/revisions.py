"""Numbered revisions of an invoice. One corrects its parties' details or its due date, and never its sums."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from enum import Flag, auto

from cornex_core.business_calendar import BusinessCalendar, dates_between
from cornex_core.explanation import Explanation
from cornex_core.timetable import Schedule
from cornex_fees.domain.invoices.invoice import Invoice, Parties, PartyOf, Revision, Summary
from cornex_fees.domain.parties import Party


class Corrected(Flag):
    """Whose details a revision corrects."""

    SELLER = auto()
    BUYER = auto()


def with_present_parties(
    invoice: Invoice, whose: Corrected, party_of: PartyOf, today: date, reason: Explanation
) -> Invoice | None:
    """The next revision, unless it would say the same. An exemption from VAT stays, since the sums rest on it."""

    def present(stated: Party) -> Party:
        return replace(party_of(stated.member), vat_exempt=stated.vat_exempt)

    seller, buyer = invoice.parties
    parties = Parties(
        present(seller) if Corrected.SELLER in whose else seller,
        present(buyer) if Corrected.BUYER in whose else buyer,
    )
    if parties == invoice.parties:
        return None
    return Invoice(_revised(invoice.summary, today, reason), parties, invoice.lines)


@dataclass(frozen=True)
class CalendarChange:
    """A change of business days, which may move invoices' due dates.

    The calendar `before`, the `schedule` with the new one, and the days that were set.
    """

    before: BusinessCalendar
    schedule: Schedule
    set_days: Sequence[date]

    @property
    def switched_days(self) -> list[date]:
        """Business days that became days off, and the reverse."""
        after = self.schedule.calendar
        return [day for day in self.set_days if self.before.is_business_day(day) != after.is_business_day(day)]

    def with_due_date_moved(self, invoice: Summary, today: date) -> Summary | None:
        """The next revision, if an unpaid invoice needs one to keep the number of business days that it gave."""
        if invoice.outstanding <= 0 or not invoice.due_date:
            return None
        issued, after = self.schedule.date_of(invoice.issued_at), self.schedule.calendar
        if not (cause := next((day for day in self.switched_days if issued < day <= invoice.due_date), None)):
            return None
        given = sum(self.before.is_business_day(day) for day in dates_between(issued, invoice.due_date) if day > issued)
        if (due_date := after.shift(issued, given)) == invoice.due_date:
            return None
        reason = Explanation("revision.business_day" if after.is_business_day(cause) else "revision.day_off", day=cause)
        return replace(_revised(invoice, today, reason), due_date=due_date)


def _revised(invoice: Summary, today: date, reason: Explanation) -> Summary:
    return replace(invoice, revision=Revision(invoice.revision_number + 1, today, reason))

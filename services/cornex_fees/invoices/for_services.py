"""Issues a month's invoices for its charges, and credit notes for charges that are taken back."""

from dataclasses import dataclass
from datetime import date, datetime
from fractions import Fraction

from cornex.api.auctions.v1.auctions_pb2 import ANNULMENT_STATUS_GRANTED
from cornex.api.auctions.v1.events_pb2 import AnnulmentChanged
from cornex.api.registry.v1.commodities_pb2 import VAT_CLASS_STANDARD
from cornex_core.months import last_day
from cornex_fees.charges import register as charges
from cornex_fees.charges.auctions import charges_of_agreement
from cornex_fees.domain.charges.charge import Charge
from cornex_fees.domain.invoices.invoice import InvoiceKind
from cornex_fees.domain.invoices.services import CHARGES_BY_INVOICE, credit_note, month_invoices
from cornex_fees.invoices.register import InvoiceIssuer, find_invoices, invoice_by_id, save_outstanding
from cornex_fees.parties.register import PartyRegister
from cornex_fees.store import invoices
from cornex_reference.directory import Directory
from cornex_runtime.commit.transaction import Transaction


@dataclass
class ServiceInvoices:
    _directory: Directory
    _parties: PartyRegister
    _issuer: InvoiceIssuer

    def issue_for(self, tx: Transaction, month: str) -> int:
        """For all that is not invoiced, up to the month's end. Returns how many invoices that made."""
        totals = charges.uninvoiced_through(tx, last_day(month))
        drafts = list(month_invoices(month, totals, self._parties.finder(tx), self._standard_vat_on))
        for draft in drafts:
            invoice_id, subject = self._issuer.issue(tx, draft), draft.subject
            charges.put_on_invoice(tx, invoice_id, subject.member, CHARGES_BY_INVOICE[subject.kind], last_day(month))
        return len(drafts)

    def annulment_changed(self, tx: Transaction, event: AnnulmentChanged, at: datetime) -> None:
        """An annulled agreement was never concluded, so its fees are taken back (NAMEX 3.6.11)."""
        if event.annulment.status == ANNULMENT_STATUS_GRANTED:
            for charge_id in charges_of_agreement(tx, event.annulment.agreement_id):
                self._take_back(tx, charge_id, self._directory.schedule.date_of(at))

    def _take_back(self, tx: Transaction, charge_id: int, today: date) -> None:
        """A charge that is invoiced gets a credit note. One that is not yet, never will be."""
        charge, invoice_id = charges.find_charge(tx, charge_id)
        if invoice_id:
            note_id = self._credit(tx, charge, invoice_id, today)
        else:
            note_id = charges.NEEDS_NO_INVOICE
            charges.keep_off_invoices(tx, charge_id)
        charges.raise_charge(tx, charge.reversal(charge_id, today), note_id)

    def _credit(self, tx: Transaction, charge: Charge, invoice_id: int, today: date) -> int:
        invoice = invoice_by_id(tx, invoice_id)
        notes = find_invoices(tx, invoices.c.member == charge.member, invoices.c.kind == int(InvoiceKind.CREDIT_NOTE))
        note = credit_note(charge, invoice, notes, today, self._parties.finder(tx), self._standard_vat_on)
        save_outstanding(tx, invoice.summary.less(charge.amount))
        return self._issuer.issue(tx, note)

    def _standard_vat_on(self, day: date) -> Fraction:
        return self._directory.cleared.class_rate(VAT_CLASS_STANDARD, day)

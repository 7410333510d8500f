"""Takes back the fees of an annulled agreement, with a credit note for each that was invoiced."""

from dataclasses import dataclass
from datetime import date, datetime

from cornex.api.auctions.v1.auctions_pb2 import ANNULMENT_STATUS_GRANTED
from cornex.api.auctions.v1.events_pb2 import AnnulmentChanged
from cornex_fees.charges.auctions import charges_of_agreement
from cornex_fees.charges.backlog import INVOICE_COST, Backlog, Slice
from cornex_fees.charges.register import NEEDS_NO_INVOICE, ChargeRegister, find_charge
from cornex_fees.charges.sums import MemberSums
from cornex_fees.domain.charges.charge import Charge
from cornex_fees.domain.invoices.invoice import InvoiceKind
from cornex_fees.domain.invoices.services import credit_note
from cornex_fees.invoices.register import InvoiceIssuer, find_invoices, invoice_by_id, save_outstanding
from cornex_fees.parties.register import PartyRegister
from cornex_fees.store import invoices
from cornex_reference.directory import Directory
from cornex_runtime.commit.memory import Kept
from cornex_runtime.commit.transaction import Transaction


@dataclass
class ChargeAnnulled:
    """The job of taking a charge back. It is short, but must wait for a closing that may be invoicing the charge."""

    charge_id: int
    day: date


@dataclass
class Annulments:
    _directory: Directory
    _parties: PartyRegister
    _issuer: InvoiceIssuer
    _charges: ChargeRegister
    _sums: Kept[MemberSums]
    _backlog: Backlog

    def annulment_changed(self, tx: Transaction, event: AnnulmentChanged, at: datetime) -> None:
        """An annulled agreement was never concluded, so its fees are taken back (NAMEX 3.6.11)."""
        if event.annulment.status == ANNULMENT_STATUS_GRANTED:
            for charge_id in charges_of_agreement(tx, event.annulment.agreement_id):
                self._backlog.add(tx, ChargeAnnulled(charge_id, self._directory.schedule.date_of(at)))

    def take_back(self, tx: Transaction, job: ChargeAnnulled, work: Slice) -> bool:
        """A charge that is invoiced gets a credit note. One that is not yet, never will be."""
        charge, invoice_id = find_charge(tx, job.charge_id)
        if invoice_id is None:
            self._charges.keep_off_invoices(tx, job.charge_id, charge)
        note_id = self._credit(tx, charge, invoice_id, job.day) if invoice_id else NEEDS_NO_INVOICE
        self._charges.raise_charge(tx, charge.reversal(job.charge_id, job.day), note_id)
        work.spend(2 * INVOICE_COST)
        return True

    def _credit(self, tx: Transaction, charge: Charge, invoice_id: int, today: date) -> int:
        invoice = invoice_by_id(tx, invoice_id)
        notes = find_invoices(tx, invoices.c.member == charge.member, invoices.c.kind == int(InvoiceKind.CREDIT_NOTE))
        draft = credit_note(
            charge, invoice, notes, today, self._parties.find, self._directory.cleared.standard_vat_rate
        )
        save_outstanding(tx, invoice.summary.less(charge.amount))
        note = self._issuer.issue(tx, draft)
        self._sums.state.to_change(charge.member).add_invoice(note)
        return note.invoice_id

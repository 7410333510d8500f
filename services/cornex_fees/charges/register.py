"""The register of charges. Each is stored and announced, and waits there for its invoice."""

from dataclasses import dataclass
from typing import NamedTuple

from sqlalchemy import func, select

from cornex.api.fees.v1 import fees_pb2 as api
from cornex.api.fees.v1.events_pb2 import ChargeRaised
from cornex_fees.charges.records import charge_from, charge_record, with_note_told
from cornex_fees.charges.sums import MemberSums
from cornex_fees.domain.charges.charge import Charge, ChargeKind
from cornex_fees.store import charges
from cornex_runtime.commit.memory import Kept
from cornex_runtime.commit.transaction import Transaction

# In the column `invoice_id`: a charge of zero, or one that was taken back in time, never gets an invoice.
NEEDS_NO_INVOICE = 0


class StoredCharge(NamedTuple):
    charge: Charge
    invoice_id: int | None


@dataclass
class ChargeRegister:
    """Raises charges and takes them back, and keeps their members' sums in step."""

    _sums: Kept[MemberSums]

    def raise_charge(self, tx: Transaction, charge: Charge, invoice_id: int | None = None) -> int:
        """Returns its number. Only a charge that takes another back has its `invoice_id` from the start."""
        record = charge_record(tx.next_number("charge"), charge)
        stored, told = record.SerializeToString(), with_note_told(record)
        tx.add(
            charges,
            charge_id=record.charge_id,
            member=charge.member,
            day=charge.day,
            amount=charge.amount,
            record=stored,
            kind=int(charge.kind),
            item=told.note if charge.kind is ChargeKind.MAKER_COMPENSATION else "",
            cleared=bool(charge.account),
            invoice_id=invoice_id if charge.amount else NEEDS_NO_INVOICE,
        )
        if charge.amount and invoice_id is None:
            self._sums.state.to_change(charge.member).add_charges(charge.amount, bool(charge.account))
        tx.emit(ChargeRaised(charge=told))
        return record.charge_id

    def keep_off_invoices(self, tx: Transaction, charge_id: int, charge: Charge) -> None:
        """For a charge that awaits its invoice."""
        tx.execute(charges.update().where(charges.c.charge_id == charge_id).values(invoice_id=NEEDS_NO_INVOICE))
        self._sums.state.to_change(charge.member).remove_charges(charge.amount, bool(charge.account))


def find_charge(tx: Transaction, charge_id: int) -> StoredCharge:
    (row,) = tx.rows(select(charges.c.record, charges.c.invoice_id).where(charges.c.charge_id == charge_id))
    return StoredCharge(charge_from(api.Charge.FromString(row.record)), row.invoice_id)


def last_charge_id(tx: Transaction) -> int:
    return tx.rows(select(func.max(charges.c.charge_id)))[0][0] or 0

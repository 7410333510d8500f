"""The register of charges."""

from datetime import date

from cornex.api.fees.v1.events_pb2 import ChargeRaised
from cornex.api.fees.v1.fees_pb2 import Charge
from cornex_core.exact import money_text
from cornex_fees.store import charges
from cornex_runtime.transaction import Transaction


def raise_charge(tx: Transaction, charge: Charge, kopecks: int) -> None:
    """Gives the charge its number and amount."""
    charge.charge_id = tx.next_number("charge")
    charge.amount = money_text(kopecks)
    tx.add(
        charges,
        charge_id=charge.charge_id,
        member=charge.member,
        day=date.fromisoformat(charge.day),
        amount=kopecks,
        record=charge.SerializeToString(),
    )
    tx.emit(ChargeRaised(charge=charge))

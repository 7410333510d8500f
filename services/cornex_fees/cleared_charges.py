"""What clearing charges by itself, since a limit or a delivery waits on it, and what it collects and pays."""

from dataclasses import dataclass
from datetime import datetime

from cornex.api.clearing.v1 import clearing_pb2 as ledger
from cornex.api.clearing.v1 import collateral_pb2 as levies
from cornex.api.clearing.v1.events_pb2 import ChargeLevied, LedgerEntryPosted
from cornex.api.fees.v1 import fees_pb2 as api
from cornex.api.fees.v1.invoices_pb2 import FEE_PAYMENT_KIND_COLLECTION, FEE_PAYMENT_KIND_COMPENSATION, FeePayment
from cornex_core.exact import money_kopecks, money_text
from cornex_fees.accounts import Accounts
from cornex_fees.billing.payments import record_payment
from cornex_fees.charges import raise_sum
from cornex_reference.directory import Directory
from cornex_runtime.commit.transaction import Transaction

_LEVIES = {
    levies.LEVY_KIND_DELIVERY_OPERATOR_FEE: api.CHARGE_KIND_DELIVERY_OPERATOR_FEE,
    levies.LEVY_KIND_DELIVERY_OPERATOR_MONTHLY_FEE: api.CHARGE_KIND_DELIVERY_OPERATOR_MONTHLY_FEE,
    levies.LEVY_KIND_TECHNICAL_CENTRE_FEE: api.CHARGE_KIND_TECHNICAL_CENTRE_FEE,
    levies.LEVY_KIND_DELIVERY_OPERATOR_FINE: api.CHARGE_KIND_DELIVERY_OPERATOR_FINE,
}
_PAYMENTS = {
    ledger.ENTRY_KIND_CHARGE_PAYMENT: FEE_PAYMENT_KIND_COLLECTION,
    ledger.ENTRY_KIND_FORWARDING_FEE: FEE_PAYMENT_KIND_COLLECTION,
    ledger.ENTRY_KIND_MAKER_COMPENSATION: FEE_PAYMENT_KIND_COMPENSATION,
}


@dataclass
class ClearedCharges:
    _directory: Directory
    _accounts: Accounts

    def charge_levied(self, tx: Transaction, event: ChargeLevied, at: datetime) -> None:
        self._note(tx, _LEVIES[event.levy.kind], event.levy, at)

    def entry_posted(self, tx: Transaction, event: LedgerEntryPosted, at: datetime) -> None:
        """A forwarding fee can lapse unpaid (NCC 21.12), so it becomes a charge as it is paid."""
        entry = event.entry
        if entry.kind == ledger.ENTRY_KIND_PENALTY:
            self._note(tx, api.CHARGE_KIND_PENALTY, entry, at)
        elif entry.kind == ledger.ENTRY_KIND_FORWARDING_FEE:
            is_late = entry.reference.endswith("penalty")
            self._note(tx, api.CHARGE_KIND_FORWARDING_PENALTY if is_late else api.CHARGE_KIND_FORWARDING_FEE, entry, at)
        if kind := _PAYMENTS.get(entry.kind):
            sign = 1 if entry.debit.startswith("collateral:") else -1
            payment = FeePayment(
                kind=kind,
                member=self._accounts.member_of[entry.account],
                amount=money_text(sign * money_kopecks(entry.amount)),
                reference=entry.reference,
                time=entry.time,
                account=entry.account,
            )
            record_payment(tx, payment)

    def _note(
        self, tx: Transaction, kind: api.ChargeKind.ValueType, posted: levies.Levy | ledger.LedgerEntry, at: datetime
    ) -> None:
        charge = api.Charge(
            kind=kind,
            member=self._accounts.member_of[posted.account],
            account=posted.account,
            day=self._directory.schedule.date_of(at).isoformat(),
            note=posted.reference,
            from_clearing=True,
        )
        raise_sum(tx, charge, money_kopecks(posted.amount))

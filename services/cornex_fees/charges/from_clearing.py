"""Records what clearing has charged by itself, because a limit or a delivery waits on it (NCC 21.1, 16.7)."""

from dataclasses import dataclass
from datetime import datetime

from cornex.api.clearing.v1 import collateral_pb2 as levies
from cornex.api.clearing.v1.clearing_pb2 import ENTRY_KIND_FORWARDING_FEE, ENTRY_KIND_PENALTY, LedgerEntry
from cornex.api.clearing.v1.events_pb2 import ChargeLevied, LedgerEntryPosted
from cornex_core.exact import money_kopecks
from cornex_fees.charges.accounts import AccountHolders
from cornex_fees.charges.register import ChargeRegister
from cornex_fees.domain.charges.charge import Charge, ChargeKind
from cornex_reference.directory import Directory
from cornex_runtime.commit.memory import Kept
from cornex_runtime.commit.transaction import Transaction

_LEVIES = {
    levies.LEVY_KIND_DELIVERY_OPERATOR_FEE: ChargeKind.DELIVERY_OPERATOR_FEE,
    levies.LEVY_KIND_DELIVERY_OPERATOR_MONTHLY_FEE: ChargeKind.DELIVERY_OPERATOR_MONTHLY_FEE,
    levies.LEVY_KIND_TECHNICAL_CENTRE_FEE: ChargeKind.TECHNICAL_CENTRE_FEE,
    levies.LEVY_KIND_DELIVERY_OPERATOR_FINE: ChargeKind.DELIVERY_OPERATOR_FINE,
}


def forwarding_charge_kind(event: LedgerEntryPosted) -> ChargeKind:
    """Clearing's log may hold unread events that are older than the flag. In those, only the reference tells."""
    is_flagged = event.HasField("forwarding_penalty")
    is_penalty = event.forwarding_penalty if is_flagged else event.entry.reference.endswith("penalty")
    return ChargeKind.FORWARDING_PENALTY if is_penalty else ChargeKind.FORWARDING_FEE


@dataclass
class ClearingsCharges:
    _directory: Directory
    _holders: Kept[AccountHolders]
    _charges: ChargeRegister

    def charge_levied(self, tx: Transaction, event: ChargeLevied, at: datetime) -> None:
        self._record(tx, _LEVIES[event.levy.kind], event.levy, at)

    def entry_posted(self, tx: Transaction, event: LedgerEntryPosted, at: datetime) -> None:
        """A forwarding fee can lapse unpaid (NCC 21.12), so it becomes a charge as it is paid."""
        entry = event.entry
        if (kind := entry.kind) == ENTRY_KIND_PENALTY:
            self._record(tx, ChargeKind.PENALTY, entry, at)
        elif kind == ENTRY_KIND_FORWARDING_FEE:
            self._record(tx, forwarding_charge_kind(event), entry, at)

    def _record(self, tx: Transaction, kind: ChargeKind, posted: levies.Levy | LedgerEntry, at: datetime) -> None:
        member, day = self._holders.state.member_of[posted.account], self._directory.schedule.date_of(at)
        amount, note = money_kopecks(posted.amount), posted.reference
        charge = Charge(kind, member, day, amount, account=posted.account, note=note, from_clearing=True)
        self._charges.raise_charge(tx, charge)

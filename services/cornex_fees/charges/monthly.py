"""Clearing members' monthly fees. They follow clearing's events alone, so they are the same however late those come."""

from dataclasses import dataclass
from datetime import datetime

from cornex.api.clearing.v1.events_pb2 import ClearingMemberChanged, ClearingMonthEnded, LastSettlementDayBegan
from cornex.api.clearing.v1.members_pb2 import CLEARING_STATUS_ADMITTED
from cornex_core.months import month_of
from cornex_fees.charges.accounts import AccountHolders
from cornex_fees.charges.register import raise_charge
from cornex_fees.domain.charges.membership import MonthlyPayer, monthly_fees
from cornex_fees.domain.tariffs.history import TariffHistory
from cornex_fees.store import clearing_members
from cornex_reference.directory import Directory
from cornex_runtime.commit.memory import Kept
from cornex_runtime.commit.transaction import Transaction


def load_monthly_payers(tx: Transaction) -> dict[str, MonthlyPayer]:
    rows = tx.rows(clearing_members.select())
    return {row.member: MonthlyPayer(row.member, row.admitted, row.charged_through) for row in rows}


@dataclass
class MonthlyCharges:
    _directory: Directory
    _tariffs: Kept[TariffHistory]
    _holders: Kept[AccountHolders]
    _payers: Kept[dict[str, MonthlyPayer]]

    def clearing_member_changed(self, tx: Transaction, event: ClearingMemberChanged, at: datetime) -> None:
        member, today = event.member.member, self._directory.schedule.date_of(at)
        payer = self._payers.state.setdefault(member, MonthlyPayer(member))
        if payer.set_admitted(event.member.status == CLEARING_STATUS_ADMITTED and not event.suspended, today):
            self._charge(tx, member, month_of(today), at)
        _save(tx, payer)

    def charge_all(self, tx: Transaction, event: LastSettlementDayBegan | ClearingMonthEnded, at: datetime) -> None:
        """As the month's last settlement day begins, and at its end for those that were admitted since."""
        for member, payer in sorted(self._payers.state.items()):
            if payer.take_month(event.month):
                self._charge(tx, member, event.month, at)
                _save(tx, payer)

    def _charge(self, tx: Transaction, member: str, month: str, at: datetime) -> None:
        account = self._holders.state.main_account_of.get(member, "")
        for charge in monthly_fees(member, account, month, at, self._tariffs.state, self._directory.schedule):
            raise_charge(tx, charge)


def _save(tx: Transaction, payer: MonthlyPayer) -> None:
    tx.put(clearing_members, member=payer.member, admitted=payer.is_admitted, charged_through=payer.charged_through)

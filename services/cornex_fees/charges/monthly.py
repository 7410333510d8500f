"""Clearing members' monthly fees. They follow clearing's events alone, so they are the same however late those come."""

from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime

from cornex.api.clearing.v1.events_pb2 import ClearingMemberChanged, ClearingMonthEnded, LastSettlementDayBegan
from cornex.api.clearing.v1.members_pb2 import CLEARING_STATUS_ADMITTED
from cornex_core.months import month_of
from cornex_fees.charges.accounts import AccountHolders
from cornex_fees.charges.backlog import CHARGE_COST, Backlog, Slice
from cornex_fees.charges.register import ChargeRegister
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
class MonthlyFeesDue:
    """The job of raising a month's fees, due `at` one time. `payers` has each member with its main account."""

    month: str
    at: datetime
    payers: deque[tuple[str, str]]


@dataclass
class MonthlyCharges:
    _directory: Directory
    _tariffs: Kept[TariffHistory]
    _holders: Kept[AccountHolders]
    _payers: Kept[dict[str, MonthlyPayer]]
    _charges: ChargeRegister
    _backlog: Backlog

    def clearing_member_changed(self, tx: Transaction, event: ClearingMemberChanged, at: datetime) -> None:
        member, today = event.member.member, self._directory.schedule.date_of(at)
        payer = self._payers.state.setdefault(member, MonthlyPayer(member))
        if payer.set_admitted(event.member.status == CLEARING_STATUS_ADMITTED and not event.suspended, today):
            self._charge(tx, [member], month_of(today), at)
        _save(tx, payer)

    def charge_all(self, tx: Transaction, event: LastSettlementDayBegan | ClearingMonthEnded, at: datetime) -> None:
        """As the month's last settlement day begins, and at its end for those that were admitted since."""
        due = [payer for _, payer in sorted(self._payers.state.items()) if payer.take_month(event.month)]
        for payer in due:
            _save(tx, payer)
        self._charge(tx, [payer.member for payer in due], event.month, at)

    def raise_fees(self, tx: Transaction, job: MonthlyFeesDue, work: Slice) -> bool:
        while job.payers and work.has_room:
            member, account = job.payers.popleft()
            fees = monthly_fees(member, account, job.month, job.at, self._tariffs.state, self._directory.schedule)
            work.spend(CHARGE_COST * (1 + len(fees)))
            for charge in fees:
                self._charges.raise_charge(tx, charge)
        return not job.payers

    def _charge(self, tx: Transaction, members: Iterable[str], month: str, at: datetime) -> None:
        main_accounts = self._holders.state.main_account_of
        if payers := deque((member, main_accounts.get(member, "")) for member in members):
            self._backlog.add(tx, MonthlyFeesDue(month, at, payers))


def _save(tx: Transaction, payer: MonthlyPayer) -> None:
    tx.put(clearing_members, member=payer.member, admitted=payer.is_admitted, charged_through=payer.charged_through)

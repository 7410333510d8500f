"""The technical centre's and the delivery operator's monthly fees, by the tariff (NCC 21.5, 21.6, 21.6.1)."""

from dataclasses import asdict, dataclass
from datetime import datetime

from cornex.api.clearing.v1.events_pb2 import ClearingMemberChanged, ClearingMonthEnded, LastSettlementDayBegan
from cornex.api.clearing.v1.members_pb2 import CLEARING_STATUS_ADMITTED
from cornex.api.fees.v1 import fees_pb2 as api
from cornex_core.exact import money_kopecks
from cornex_core.months import last_day, month_of
from cornex_fees.accounts import Accounts
from cornex_fees.charges import raise_sum
from cornex_fees.store import clearing_members
from cornex_fees.tariffs import Tariffs
from cornex_reference.directory import Directory
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.wire import MICROSECOND


@dataclass
class Payer:
    member: str
    admitted: bool = False
    charged_through: str = ""


@dataclass
class MonthlyCharges:
    """A month is due in full from a member that could trade and clear at any time in it.

    All of this follows clearing's events alone, so it comes out the same however late they are read.
    """

    _directory: Directory
    _tariffs: Tariffs
    _accounts: Accounts

    def load(self, tx: Transaction) -> None:
        self._payers = {row.member: Payer(**row._asdict()) for row in tx.rows(clearing_members.select())}

    def clearing_member_changed(self, tx: Transaction, event: ClearingMemberChanged, at: datetime) -> None:
        code, month = event.member.member, month_of(self._directory.schedule.date_of(at))
        payer = self._payers.setdefault(code, Payer(code))
        if event.member.status == CLEARING_STATUS_ADMITTED and not event.suspended:
            payer.admitted = True
        else:
            self._charge(tx, payer, month, at)
            payer.admitted = False
        tx.put(clearing_members, **asdict(payer))

    def charge_all(self, tx: Transaction, event: LastSettlementDayBegan | ClearingMonthEnded, at: datetime) -> None:
        """As the month's last settlement day begins, and at its end for those that were admitted since."""
        for _, payer in sorted(self._payers.items()):
            self._charge(tx, payer, event.month, at)

    def _charge(self, tx: Transaction, payer: Payer, month: str, at: datetime) -> None:
        if not payer.admitted or month <= payer.charged_through:
            return
        payer.charged_through, schedule = month, self._directory.schedule
        tx.put(clearing_members, **asdict(payer))
        moment = min(at, schedule.end_of(last_day(month)) - MICROSECOND)
        tariff, day = self._tariffs.at(moment), schedule.date_of(moment).isoformat()
        for kind, amount in (
            (api.CHARGE_KIND_TECHNICAL_CENTRE_FEE, tariff.technical_centre_fee),
            (api.CHARGE_KIND_DELIVERY_OPERATOR_MONTHLY_FEE, tariff.delivery_operator_fee),
        ):
            if kopecks := money_kopecks(amount):
                account = self._accounts.main_of.get(payer.member)
                raise_sum(tx, api.Charge(kind=kind, member=payer.member, account=account, day=day, note=month), kopecks)

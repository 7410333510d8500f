"""A charge lowers the limit at once, and is collected from collateral on its day (NCC 21)."""

from calendar import monthrange
from collections import defaultdict
from dataclasses import dataclass
from datetime import date, datetime, timedelta

from cornex.api.clearing.v1 import clearing_pb2 as ledger_api
from cornex.api.clearing.v1 import collateral_pb2 as api
from cornex.api.clearing.v1.events_pb2 import ChargeLevied
from cornex.api.common.v1.options_pb2 import ROLE_OPERATOR
from cornex.api.fees.v1.events_pb2 import ChargeRaised
from cornex.api.fees.v1.fees_pb2 import ChargeKind
from cornex_clearing.accounts import Accounts
from cornex_clearing.collateral.payments import parse_amount
from cornex_clearing.collateral.stock import Stock
from cornex_clearing.domain.single_limit import Account
from cornex_clearing.ledger import FEES, LEVIES, OWN_FUNDS, Ledger, charges, collateral
from cornex_clearing.membership.members import Members
from cornex_clearing.store import unpaid_charges
from cornex_clearing.today import Today
from cornex_core.exact import money_kopecks, money_text
from cornex_core.refusal import against_rules, denied, invalid
from cornex_core.text import required
from cornex_runtime.access import Caller
from cornex_runtime.directory import Directory
from cornex_runtime.transaction import Transaction
from cornex_runtime.wire import enum_words

_MONTHLY = (api.LEVY_KIND_DELIVERY_OPERATOR_MONTHLY_FEE, api.LEVY_KIND_TECHNICAL_CENTRE_FEE)
# The "day" of penalties, which are collected after the fees, from any member that is solvent.
_PENALTIES = date(1970, 1, 1)


@dataclass
class Charges:
    _directory: Directory
    _today: Today
    _accounts: Accounts
    _members: Members
    _stock: Stock
    _ledger: Ledger

    def load(self, tx: Transaction) -> None:
        self._unpaid: dict[date, dict[str, int]] = defaultdict(dict)
        for row in tx.rows(unpaid_charges.select()):
            self._unpaid[row.trading_day][row.account] = row.amount

    def charge_raised(self, tx: Transaction, event: ChargeRaised, _: datetime) -> None:
        """A trade's fees are collected on the settlement day after it (21.4)."""
        charge = event.charge
        if charge.account and (amount := money_kopecks(charge.amount)):
            account, day = self._accounts.by_code[charge.account], date.fromisoformat(charge.day)
            why = (
                f"charge {charge.charge_id}: {enum_words(ChargeKind.DESCRIPTOR, charge.kind)}, trade {charge.trade_id}"
            )
            self._ledger.post(tx, ledger_api.ENTRY_KIND_CHARGE, account, charges(account), FEES, amount, why)
            self._owe(tx, day, account, amount)

    def levy(self, tx: Transaction, caller: Caller, request: api.LevyChargeRequest) -> api.Levy:
        """A daily fee or a fine falls on the sub-account's settlement account, and a monthly fee on the main one."""
        if not request.kind or request.kind not in api.LevyKind.values():
            raise invalid("BAD_KIND", "The kind must be one of the delivery operator's, or technical_centre_fee.")
        if request.kind == api.LEVY_KIND_TECHNICAL_CENTRE_FEE and caller.role != ROLE_OPERATOR:
            raise denied("NOT_ALLOWED", "Only the operator levies the technical centre's fee.")
        amount, day = parse_amount(request.amount), self._today()
        if request.kind in _MONTHLY:
            account = self._accounts.check_has_own(self._directory.member(required(request.member, "member")).code)
            day = day.replace(day=monthrange(day.year, day.month)[1])
        elif not (
            account := self._stock.account_of(self._stock.find(required(request.sub_account, "sub-account")).code)
        ).code:
            raise against_rules("NO_ACCOUNT", f"{request.sub_account} is part of no Trade Account.", "NCC 21.5")
        why = f"{enum_words(api.LevyKind.DESCRIPTOR, request.kind)}: {request.reference}"
        self._ledger.post(tx, ledger_api.ENTRY_KIND_LEVY, account, charges(account), LEVIES, amount, why)
        self._owe(tx, day, account, amount)
        levy = api.Levy(
            member=account.member,
            account=account.code,
            kind=request.kind,
            amount=money_text(amount),
            reference=request.reference,
            due_date=self._directory.schedule.calendar.shift(day, 1).isoformat(),
        )
        tx.emit(ChargeLevied(levy=levy))
        return levy

    def penalise(self, tx: Transaction, failed: Account, amount: int, why: str) -> None:
        """A penalty is the member's own, whichever of its accounts failed (16.7), unless it has no own account."""
        account = self._accounts.main_account(failed.member) or failed
        self._ledger.post(tx, ledger_api.ENTRY_KIND_PENALTY, account, charges(account), OWN_FUNDS, amount, why)
        self._owe(tx, _PENALTIES, account, amount)

    def collect_due(self, tx: Transaction) -> None:
        """What the collateral does not cover becomes Debt (21.9.3)."""
        for day in sorted(self._unpaid, key=lambda day: (day == _PENALTIES, day)):
            for account in [self._accounts.by_code[code] for code in sorted(self._unpaid[day])]:
                if self._is_due(day, account.member):
                    self._collect(tx, day, account)

    def collect_all(self, tx: Transaction, account: Account) -> None:
        for day in sorted(day for day, owed in self._unpaid.items() if account.code in owed):
            self._collect(tx, day, account)

    def _is_due(self, day: date, member: str) -> bool:
        if day == _PENALTIES:
            return not self._members.get(member).insolvent  # 16.8
        # A member that is no longer admitted pays the month's fees without waiting for its end (21.6.1).
        is_monthly = (day + timedelta(days=1)).day == 1
        return day < self._today() or (is_monthly and self._members.is_suspended(member))

    def _owe(self, tx: Transaction, day: date, account: Account, amount: int) -> None:
        owed = self._unpaid[day][account.code] = self._unpaid[day].get(account.code, 0) + amount
        if owed:
            tx.put(unpaid_charges, trading_day=day, account=account.code, amount=owed)
            return
        tx.delete(unpaid_charges, day, account.code)
        del self._unpaid[day][account.code]
        if not self._unpaid[day]:
            del self._unpaid[day]

    def _collect(self, tx: Transaction, day: date, account: Account) -> None:
        """A penalty is only netted against roubles that are there (16.8), so no fund ever pays one."""
        amount, why = self._unpaid[day][account.code], f"fees of {day}"
        if day == _PENALTIES:
            amount, why = max(0, min(amount, self._ledger.cash(account))), "penalties"
        kind = ledger_api.ENTRY_KIND_CHARGE_PAYMENT
        self._ledger.post(tx, kind, account, collateral(account), charges(account), amount, why)
        self._owe(tx, day, account, -amount)

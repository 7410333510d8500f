"""Fees lower the limit when they are charged, and are collected on the next business day (NCC 21.4)."""

from collections import defaultdict
from datetime import date, datetime, time

from cornex.api.clearing.v1.clearing_pb2 import ENTRY_KIND_CHARGE, ENTRY_KIND_CHARGE_PAYMENT
from cornex.api.fees.v1.events_pb2 import ChargeRaised
from cornex_clearing.accounts import Accounts
from cornex_clearing.ledger import FEES, Ledger, charges, collateral
from cornex_clearing.store import unpaid_charges
from cornex_core.exact import money_kopecks
from cornex_runtime.directory import Directory
from cornex_runtime.transaction import Transaction

COLLECTION_TIMER = "collect_charges"


class Charges:
    def __init__(self, directory: Directory, accounts: Accounts, ledger: Ledger, collected_at: time) -> None:
        self._directory = directory
        self._accounts = accounts
        self._ledger = ledger
        self._collected_at = collected_at

    def load(self, tx: Transaction) -> None:
        self._unpaid: dict[date, dict[str, int]] = defaultdict(dict)
        for row in tx.rows(unpaid_charges.select()):
            self._unpaid[row.trading_day][row.account] = row.amount

    def charge_raised(self, tx: Transaction, event: ChargeRaised, _: datetime) -> None:
        charge = event.charge
        if not charge.account or not (amount := money_kopecks(charge.amount)):
            return
        account, day = self._accounts.by_code[charge.account], date.fromisoformat(charge.day)
        self._ledger.post(tx, ENTRY_KIND_CHARGE, account, charges(account), FEES, amount, f"charge {charge.charge_id}")
        if day not in self._unpaid:
            schedule = self._directory.schedule
            tx.timers.set(
                COLLECTION_TIMER, charge.day, schedule.at(schedule.calendar.shift(day, 1), self._collected_at)
            )
        owed = self._unpaid[day][account.code] = self._unpaid[day].get(account.code, 0) + amount
        tx.put(unpaid_charges, trading_day=day, account=account.code, amount=owed)

    def collect(self, tx: Transaction, trading_day: str) -> None:
        """What the collateral does not cover becomes Debt (NCC 21.9.3)."""
        day = date.fromisoformat(trading_day)
        for code, amount in sorted(self._unpaid.pop(day).items()):
            account, why = self._accounts.by_code[code], f"fees of {trading_day}"
            self._ledger.post(
                tx, ENTRY_KIND_CHARGE_PAYMENT, account, collateral(account), charges(account), amount, why
            )
            tx.delete(unpaid_charges, day, code)

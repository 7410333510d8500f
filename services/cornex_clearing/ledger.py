"""The double-entry ledger of roubles. Every entry lowers one balance and raises another by the same amount."""

from typing import Any

from cornex.api.clearing.v1.clearing_pb2 import EntryKind, LedgerEntry
from cornex.api.clearing.v1.events_pb2 import LedgerEntryPosted
from cornex_clearing.domain.single_limit import Account
from cornex_clearing.store import balances, ledger_entries
from cornex_core.exact import money_text
from cornex_runtime.transaction import Transaction
from cornex_runtime.wire import timestamp

BANK = "house:bank"
VARIATION_MARGIN = "house:variation_margin"
FEES = "house:fees"


def collateral(account: Account) -> str:
    """Below zero, it is the account's Debt (NCC 16.13)."""
    return f"collateral:{account.code}"


def charges(account: Account) -> str:
    """Below zero by what has been charged and not yet collected."""
    return f"charges:{account.code}"


def entry_message(row: Any) -> LedgerEntry:
    return LedgerEntry(
        entry_id=row["entry_id"],
        time=timestamp(row["time"]),
        kind=row["kind"],
        account=row["account"],
        debit=row["debit"],
        credit=row["credit"],
        amount=money_text(row["amount"]),
        reference=row["reference"],
    )


class Ledger:
    def load(self, tx: Transaction) -> None:
        self._balances: dict[str, int] = {row.ledger_account: row.amount for row in tx.rows(balances.select())}

    def balance(self, ledger_account: str) -> int:
        return self._balances.get(ledger_account, 0)

    def funds(self, account: Account) -> int:
        return self.balance(collateral(account)) + self.balance(charges(account))

    def post(
        self,
        tx: Transaction,
        kind: EntryKind.ValueType,
        account: Account,
        debit: str,
        credit: str,
        amount: int,
        why: str,
    ) -> LedgerEntry:
        """A negative amount goes the other way."""
        if amount < 0:
            debit, credit, amount = credit, debit, -amount
        for name, change in ((debit, -amount), (credit, amount)):
            self._balances[name] = self.balance(name) + change
            tx.put(balances, ledger_account=name, amount=self._balances[name])
        row = {
            "entry_id": tx.next_number("ledger_entry"),
            "time": tx.now,
            "kind": kind,
            "member": account.member,
            "account": account.code,
            "debit": debit,
            "credit": credit,
            "amount": amount,
            "reference": why,
        }
        tx.add(ledger_entries, **row)
        entry = entry_message(row)
        tx.emit(LedgerEntryPosted(entry=entry))
        return entry

"""The double-entry ledger. Every entry lowers one balance of an asset and raises another by the same amount.

An asset is roubles, a foreign currency or goods. A balance in anything but roubles has the asset's code after its name.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from cornex.api.clearing.v1.clearing_pb2 import EntryKind, LedgerEntry
from cornex.api.clearing.v1.events_pb2 import AssetEntryPosted, LedgerEntryPosted
from cornex_clearing.domain.single_limit import Account
from cornex_clearing.store import balances, ledger_entries
from cornex_core.commodities import RUB, is_currency, quantity_text
from cornex_core.exact import money_text
from cornex_runtime.commit.serialised import Parts, counted, headers, nesting, parts, times
from cornex_runtime.commit.transaction import Transaction

BANK = "house:bank"
WAREHOUSE = "house:warehouse"
VARIATION_MARGIN = "house:variation_margin"
FEES = "house:fees"
LEVIES = "house:levies"
VAT = "house:vat"
OWN_FUNDS = "house:own_funds"
CAPITAL = "house:capital"
# Money only passes through these, so that no entry names two members.
SETTLEMENT = "house:settlement"
TRANSIT = "house:transit"
_AS_ENTRY = {event: nesting(event, "entry") for event in (LedgerEntryPosted, AssetEntryPosted)}


def collateral(account: Account) -> str:
    """Below zero, it is the account's Debt (NCC 16.13)."""
    return f"collateral:{account.code}"


def charges(account: Account) -> str:
    """Below zero by what has been charged and not yet collected."""
    return f"charges:{account.code}"


def fund(member: str) -> str:
    return f"fund:{member}"


def stress(member: str) -> str:
    return f"stress:{member}"


def goods_on(sub_account: str) -> str:
    return f"goods:{sub_account}"


def withheld_for(sub_account: str) -> str:
    """Goods that the clearing house keeps until they are paid for. Its own is below zero by them all."""
    return f"withheld:{sub_account}"


def of_member(member: str) -> Account:
    """For an entry that concerns a member and none of its accounts."""
    return Account("", member, member)


HOUSE = of_member("")


def full_name(ledger_account: str, asset: str) -> str:
    return ledger_account if asset == RUB else f"{ledger_account}:{asset}"


def asset_text(asset: str, amount: int) -> str:
    return money_text(amount) if is_currency(asset) else quantity_text(amount)


def entry_message(row: Any) -> LedgerEntry:
    return LedgerEntry.FromString(_serialised_entry(row))


def _serialised_entry(row: Any) -> bytes:
    asset, reference = row["asset"], row["reference"].encode()
    owner = row["account"], row["member"] or None
    return b"".join(
        (
            _id_part(row["entry_id"]),
            _TIMES[row["time"]],
            _SIDES[row["kind"], *owner, row["debit"], row["credit"]],
            _AMOUNTS[asset, row["amount"]],
            _AS_REFERENCE[len(reference)],
            reference,
        )
    )


def _amount_part(key: tuple[str, int]) -> bytes:
    asset, amount = key
    return LedgerEntry(amount=asset_text(asset, amount), asset=None if asset == RUB else asset).SerializeToString()


_id_part, _AS_REFERENCE = counted(LedgerEntry, "entry_id"), headers(LedgerEntry, "reference")
_SIDES, _AMOUNTS = parts(LedgerEntry, "kind", "account", "member", "debit", "credit"), Parts(_amount_part)
_TIMES = times(LedgerEntry, "time")


class Ledger:
    def load(self, tx: Transaction) -> None:
        self._standings: dict[str, tuple[int, bool]] = {}
        self._roubles: dict[str, int] = {}
        self._others: dict[str, dict[str, int]] = defaultdict(dict)
        for row in tx.rows(balances.select()):
            name = row.ledger_account if row.asset == RUB else row.ledger_account.rpartition(":")[0]
            self._change(name, row.asset, row.amount)

    def balance(self, ledger_account: str, asset: str = RUB) -> int:
        return self._roubles.get(ledger_account, 0) if asset == RUB else self.other_assets(ledger_account).get(asset, 0)

    def other_assets(self, ledger_account: str) -> Mapping[str, int]:
        """All but roubles. A balance that has gone back to zero is still there."""
        return self._others.get(ledger_account, {})

    def cash(self, account: Account) -> int:
        return self.balance(collateral(account))

    def unpaid(self, account: Account) -> int:
        return -self.balance(charges(account))

    def standing(self, account: Account) -> tuple[int, bool]:
        """Its cash less what is unpaid, and whether its collateral has anything else. Each limit starts here."""
        if not (standing := self._standings.get(account.code)):
            standing = self.cash(account) - self.unpaid(account), collateral(account) in self._others
            self._standings[account.code] = standing
        return standing

    @contextmanager
    def supposing(self, ledger_account: str, asset: str, change: int) -> Iterator[None]:
        is_new = asset != RUB and asset not in self.other_assets(ledger_account)
        self._change(ledger_account, asset, change)
        try:
            yield
        finally:
            self._change(ledger_account, asset, -change)
            if is_new:
                del self._others[ledger_account][asset]

    def post(
        self,
        tx: Transaction,
        kind: EntryKind.ValueType,
        account: Account,
        debit: str,
        credit: str,
        amount: int,
        why: str,
        asset: str = RUB,
    ) -> bytes:
        """A negative amount goes the other way, and nothing is posted for zero. Returns a serialised LedgerEntry."""
        if not amount:
            return b""
        if amount < 0:
            debit, credit, amount = credit, debit, -amount
        debit_name, credit_name = full_name(debit, asset), full_name(credit, asset)
        for name, balance in (
            (debit_name, self._change(debit, asset, -amount)),
            (credit_name, self._change(credit, asset, amount)),
        ):
            tx.put_row(balances, name, {"ledger_account": name, "amount": balance, "asset": asset})
        row = {
            "entry_id": tx.next_number("ledger_entry"),
            "time": tx.now,
            "kind": kind,
            "member": account.member,
            "account": account.code,
            "debit": debit_name,
            "credit": credit_name,
            "amount": amount,
            "reference": why,
            "asset": asset,
        }
        tx.add_row(ledger_entries, row)
        entry = _serialised_entry(row)
        event = LedgerEntryPosted if asset == RUB else AssetEntryPosted
        tx.emit_serialised(event, _AS_ENTRY[event](entry))
        return entry

    def pass_on(
        self,
        tx: Transaction,
        kind: EntryKind.ValueType,
        payer: tuple[Account, str],
        payee: tuple[Account, str],
        amount: int,
        why: str,
        asset: str = RUB,
    ) -> None:
        """Each side gets its own entry, which does not name the other."""
        self.post(tx, kind, *payer, TRANSIT, amount, why, asset)
        self.post(tx, kind, payee[0], TRANSIT, payee[1], amount, why, asset)

    def _change(self, name: str, asset: str, change: int) -> int:
        self._standings.pop(name.partition(":")[2], None)
        held, key = (self._roubles, name) if asset == RUB else (self._others[name], asset)
        held[key] = held.get(key, 0) + change
        return held[key]

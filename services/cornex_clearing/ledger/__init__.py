"""Stores and publishes the ledger, whose rules are in `domain.ledger`."""

# TRANSITIONAL: all below. Use `domain.ledger`, `ledger.journal.Ledger`, `ledger.names` and `ledger.entries`.
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cache

from cornex_clearing.domain import ledger as typed
from cornex_clearing.domain.single_limit import Account
from cornex_clearing.ledger import journal
from cornex_clearing.ledger.entries import entry_message as entry_message
from cornex_clearing.ledger.names import asset_text as asset_text
from cornex_clearing.ledger.names import ledger_account_named
from cornex_core.commodities import RUB
from cornex_runtime.commit.transaction import Transaction

BANK = "house:bank"
WAREHOUSE = "house:warehouse"
VARIATION_MARGIN = "house:variation_margin"
FEES = "house:fees"
LEVIES = "house:levies"
VAT = "house:vat"
OWN_FUNDS = "house:own_funds"
CAPITAL = "house:capital"
SETTLEMENT = "house:settlement"
TRANSIT = "house:transit"


def collateral(account: typed.Concerned) -> str:
    return f"collateral:{account.code}"


def charges(account: typed.Concerned) -> str:
    return f"charges:{account.code}"


def fund(member: str) -> str:
    return f"fund:{member}"


def stress(member: str) -> str:
    return f"stress:{member}"


def goods_on(sub_account: str) -> str:
    return f"goods:{sub_account}"


def withheld_for(sub_account: str) -> str:
    return f"withheld:{sub_account}"


def of_member(member: str) -> Account:
    return Account("", member, member)


HOUSE = of_member("")


def full_name(ledger_account: str, asset: str) -> str:
    return ledger_account if asset == RUB else f"{ledger_account}:{asset}"


@cache
def _typed(name: str, asset: str = RUB) -> typed.LedgerAccount:
    return ledger_account_named(name).in_asset(asset)


class Ledger(journal.Ledger):
    def balance(self, ledger_account: str, asset: str = RUB) -> int:
        return self.balances.of(_typed(ledger_account, asset))

    def other_assets(self, ledger_account: str) -> Mapping[str, int]:
        return self.balances.other_assets(*_typed(ledger_account)[:2])

    def cash(self, account: typed.Concerned) -> int:
        return self.balances.cash(account)

    def unpaid(self, account: typed.Concerned) -> int:
        return self.balances.unpaid(account)

    def standing(self, account: typed.Concerned) -> tuple[int, bool]:
        return self.balances.standing(account)

    @contextmanager
    def supposing(self, ledger_account: str, asset: str, change: int) -> Iterator[None]:
        place, balances = _typed(ledger_account, asset), self.balances
        is_new = asset != RUB and place not in balances.all()
        balances._change(place, change)
        try:
            yield
        finally:
            balances._change(place, -change)
            if is_new:
                del balances._amounts[place], balances._other_assets[place.kind, place.holder][asset]

    def post(
        self,
        tx: Transaction,
        kind: int,
        account: typed.Concerned,
        debit: str,
        credit: str,
        amount: int,
        why: str,
        asset: str = RUB,
    ) -> bytes:
        made = typed.posting(typed.EntryKind(kind), account, _typed(debit, asset), _typed(credit, asset), amount, why)
        return self._enter(tx, made) if amount else b""

    def pass_on(
        self,
        tx: Transaction,
        kind: int,
        payer: tuple[Account, str],
        payee: tuple[Account, str],
        amount: int,
        why: str,
        asset: str = RUB,
    ) -> None:
        self.post(tx, kind, *payer, TRANSIT, amount, why, asset)
        self.post(tx, kind, payee[0], TRANSIT, payee[1], amount, why, asset)

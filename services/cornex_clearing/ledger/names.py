"""How ledger accounts and amounts are written in rows, answers and events. Nothing else makes or reads these names.

A name is "KIND:HOLDER", or "house:KIND" for the clearing house's own. Any asset but roubles follows after a colon.
"""

from functools import lru_cache

from sqlalchemy import ColumnElement

from cornex_clearing.domain.ledger import BalanceKind, LedgerAccount
from cornex_core.commodities import RUB, is_currency, quantity_text
from cornex_core.exact import money_text

_HOUSE = "house"


@lru_cache(65_536)
def name_of(ledger_account: LedgerAccount) -> str:
    kind, holder, asset = ledger_account
    name = f"{_HOUSE}:{kind.name.lower()}" if kind >= BalanceKind.BANK else f"{kind.name.lower()}:{holder}"
    return name if asset == RUB else f"{name}:{asset}"


@lru_cache(65_536)
def ledger_account_named(name: str) -> LedgerAccount:
    first, second, *asset = name.split(":", 2)
    kind, holder = (second, "") if first == _HOUSE else (first, second)
    return LedgerAccount(BalanceKind[kind.upper()], holder, *asset)


def is_of_kind(column: ColumnElement[str], kind: BalanceKind) -> ColumnElement[bool]:
    """A condition on a column of names, for a kind that has holders."""
    return column.like(f"{kind.name.lower()}:%")


def asset_text(asset: str, amount: int) -> str:
    return money_text(amount) if is_currency(asset) else quantity_text(amount)

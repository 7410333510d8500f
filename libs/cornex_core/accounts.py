"""Which account a request means when it names none."""

from collections.abc import Sequence
from typing import TypeVar

from cornex_core.refusal import against_rules, invalid

T = TypeVar("T")


def only_account(member: str, accounts: Sequence[T]) -> T:
    if not accounts:
        raise against_rules("NO_ACCOUNT", f"{member} has no settlement account; the operator can open one.")
    if len(accounts) > 1:
        raise invalid("ACCOUNT_NEEDED", f"{member} has {len(accounts):,} settlement accounts; name one.")
    return accounts[0]

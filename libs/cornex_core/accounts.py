"""Which account a request means when it names none."""

from collections.abc import Sequence
from typing import TypeVar

from cornex_core.refusal import Code, Refusal
from cornex_core.refusal_text import against_rules, invalid, worded

T = TypeVar("T")


def only_account(holder: str, accounts: Sequence[T], noun: str = "settlement account") -> T:
    if not accounts:
        raise against_rules("NO_ACCOUNT", f"{holder} has no {noun}; the operator can open one.")
    if len(accounts) > 1:
        raise invalid("ACCOUNT_NEEDED", f"{holder} has {len(accounts):,} {noun}s; name one.")
    return accounts[0]


def no_trade_account(holder: str, code: str) -> Refusal:
    """`holder` is the member, or the settlement account if one was named."""
    return worded(Code.NOT_FOUND, "UNKNOWN_TRADE_ACCOUNT", f"{holder} has no open Trade Account {code!r}.")

"""Which account a request means when it names none."""

from collections.abc import Sequence
from typing import TypeVar

from cornex_core.explanation import Term
from cornex_core.refusal import Refusal, against_rules, invalid, not_found

T = TypeVar("T")


def only_account(holder: str, accounts: Sequence[T], noun: str = "settlement account") -> T:
    if not accounts:
        raise against_rules("NO_ACCOUNT.none_open", holder=holder, kind=Term(noun))
    if len(accounts) > 1:
        raise invalid("ACCOUNT_NEEDED", holder=holder, count=len(accounts), kind=Term(noun))
    return accounts[0]


def no_trade_account(holder: str, code: str) -> Refusal:
    """`holder` is the member, or the settlement account if one was named. It is empty if the whole market was meant."""
    if not holder:
        return not_found("UNKNOWN_TRADE_ACCOUNT.anywhere", trade_account=code)
    return not_found("UNKNOWN_TRADE_ACCOUNT.of_holder", holder=holder, trade_account=code)

"""A charge lowers the limit at once, and is collected from collateral on its day (NCC 21). Money is in kopecks."""

from collections.abc import Iterable, Mapping
from datetime import date
from enum import IntEnum
from typing import NamedTuple

from cornex_clearing.domain.account import Account, AccountKind
from cornex_clearing.domain.goods.stock import Stock
from cornex_clearing.domain.ledger import (
    FEES,
    LEVIES,
    OWN_FUNDS,
    BalanceView,
    Concerned,
    EntryKind,
    Posting,
    charges,
    collateral,
    posting,
)
from cornex_core.business_calendar import BusinessCalendar
from cornex_core.explanation import Explanation, Money
from cornex_core.months import last_day, month_of
from cornex_core.refusal import against_rules, denied, invalid
from cornex_core.unusual import needs_confirmation


class Collected(IntEnum):
    """When a charge is collected, in the order of collection. The numbers are stored."""

    NEXT_DAY = 1
    NEXT_MONTH = 2
    AS_A_PENALTY = 3


class LevyKind(IntEnum):
    """What the clearing house collects for others (21.5, 21.6, 21.15). The numbers are published."""

    DELIVERY_OPERATOR_FEE = 1
    DELIVERY_OPERATOR_MONTHLY_FEE = 2
    TECHNICAL_CENTRE_FEE = 3
    DELIVERY_OPERATOR_FINE = 4

    @property
    def is_monthly(self) -> bool:
        return self in (LevyKind.DELIVERY_OPERATOR_MONTHLY_FEE, LevyKind.TECHNICAL_CENTRE_FEE)


# When a charge is collected, and the day that this counts from.
Due = tuple[Collected, date]
# Every trade brings fees, and finding a member in its enum is slow.
_CHARGE, _NEXT_DAY = EntryKind.CHARGE, Collected.NEXT_DAY


class Owing(NamedTuple):
    """A posting on an account's charges. It raises what is due by `change`; below zero, it pays that off."""

    posting: Posting
    due: Due
    change: int


def trade_fee(account: Concerned, amount: int, day: date, reference: str) -> Owing:
    """Charge the fee for a trade. It is collected on the settlement day after the trade (21.4)."""
    charged = posting(_CHARGE, account, charges(account), FEES, amount, reference)
    return tuple.__new__(Owing, (charged, (_NEXT_DAY, day), amount))


def levy(account: Concerned, amount: int, day: date, reference: str | Explanation, *, monthly: bool) -> Owing:
    """A monthly fee is for the month of `day`, and is collected in the next."""
    due = (Collected.NEXT_MONTH, last_day(month_of(day))) if monthly else (Collected.NEXT_DAY, day)
    return Owing(posting(EntryKind.LEVY, account, charges(account), LEVIES, amount, reference), due, amount)


def penalty(failed: Account, main: Account | None, amount: int, today: date, reference: Explanation) -> Owing:
    """A penalty is the member's own, whichever of its accounts failed (16.7), unless it has no `main` own account."""
    account = main or failed
    charged = posting(EntryKind.PENALTY, account, charges(account), OWN_FUNDS, amount, reference)
    return Owing(charged, (Collected.AS_A_PENALTY, today), amount)


def maker_compensation(account: Account, main: Account | None, client: str, amount: int, reference: str) -> Posting:
    """The posting that pays a market maker its compensation.

    It is paid at once. A member's own never goes to a client's account, nor any to one that porting has closed.
    """
    is_right = account.owner == client if client else account.kind is AccountKind.OWN
    payee = account if is_right and not account.closed else main or account
    return posting(EntryKind.MAKER_COMPENSATION, payee, FEES, collateral(payee), amount, reference)


def is_due(due: Due, today: date, *, insolvent: bool, suspended: bool) -> bool:
    """An insolvent member pays no penalties (16.8). A suspended one pays the month's fees before its end (21.6.1)."""
    collected, day = due
    if collected is Collected.AS_A_PENALTY:
        return not insolvent
    return day < today or (collected is Collected.NEXT_MONTH and suspended)


def collection_day(due: Due, calendar: BusinessCalendar) -> date:
    """For a fee or a levy, by the calendar as it stands."""
    return calendar.shift(due[1], 1)


def collection(account: Concerned, due: Due, owed: int, balances: BalanceView) -> Owing:
    """What the collateral does not cover becomes Debt (21.9.3).

    But a penalty is only netted against roubles that are there (16.8), so no fund ever pays one.
    """
    collected, day = due
    if collected is Collected.AS_A_PENALTY:
        amount, why = max(0, min(owed, balances.cash(account))), Explanation("cash_entry.penalties")
    else:
        amount, why = owed, Explanation("cash_entry.fees", day=day)
    paid = posting(EntryKind.CHARGE_PAYMENT, account, collateral(account), charges(account), amount, why)
    return Owing(paid, due, -amount)


class OwedCharges:
    """What each account has yet to pay, by when it is due."""

    def __init__(self, owed: Iterable[tuple[Due, str, int]] = ()) -> None:
        self._amounts: dict[Due, dict[str, int]] = {}
        self._changes: dict[tuple[Due, str], int] = {}
        for due, account, amount in owed:
            self._amounts.setdefault(due, {})[account] = amount

    def add(self, due: Due, account: str, change: int) -> None:
        by_account = self._amounts.get(due) or self._amounts.setdefault(due, {})
        owed = by_account[account] = self._changes[due, account] = by_account.get(account, 0) + change
        if not owed:
            del by_account[account]
            if not by_account:
                del self._amounts[due]

    def take_changes(self) -> dict[tuple[Due, str], int]:
        """The sums that have changed since it was last asked, as they stand now. One that is paid off is zero."""
        changes, self._changes = self._changes, {}
        return changes

    def dues(self) -> list[Due]:
        """In the order of collection."""
        return sorted(self._amounts)

    def by_account(self, due: Due) -> Mapping[str, int]:
        return self._amounts.get(due, {})


def levy_kind(kind: LevyKind | None, by_operator: bool) -> LevyKind:
    if kind is None:
        raise invalid("BAD_KIND.levy")
    if kind is LevyKind.TECHNICAL_CENTRE_FEE and not by_operator:
        raise denied("NOT_ALLOWED.technical_centre_fee")
    return kind


def daily_payer(stock: Stock) -> Concerned:
    """A daily fee or a fine falls on the settlement account of the sub-account that it concerns (21.5)."""
    if not stock.trade_account:
        raise against_rules("NO_ACCOUNT.levy", "NCC 21.5", sub_account=stock.code)
    return stock.concerned


def check_usual_levy(account: Concerned, amount: int, bound: int) -> None:
    if amount > bound:
        change = Explanation("unusual_cash.levy", account=account.code, amount=Money(amount))
        raise needs_confirmation(change, Explanation("unusual_cash.levy_is_final", bound=Money(bound)))

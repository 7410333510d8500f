"""When a Trade Account may be opened, restricted and closed (NCC 7.4 to 7.8, 8, 9.3)."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from cornex_clearing.domain.account import Account, AccountKind
from cornex_clearing.domain.account_book import AccountBook
from cornex_clearing.domain.goods.stock import Stock
from cornex_clearing.domain.goods.sub_accounts import SubAccount, SubAccountKind
from cornex_clearing.domain.ledger import BalanceView
from cornex_clearing.domain.membership.members import ClearingMember
from cornex_clearing.domain.trade_account import TradeAccount
from cornex_core.explanation import Explanation, Money
from cornex_core.refusal import against_rules, check_free, denied
from cornex_core.text import check_code

# Each order values all of an account's open Trade Accounts, and closed ones stay in memory.
MAX_OPEN_FOR_AN_ACCOUNT = 100
MAX_EVER_FOR_A_MEMBER = 20_000


class TradeAccountHistory:
    """Every Trade Account that there has been, by what the opening of a new one must know."""

    def __init__(self, registered: Iterable[TradeAccount] = ()) -> None:
        self.by_capitals: dict[str, str] = {}
        self.by_sub_account: dict[str, list[TradeAccount]] = {}
        self.sub_accounts_of: dict[str, set[str]] = {}
        self.count_of: Counter[str] = Counter()
        for each in registered:
            self.add(each)

    def add(self, opened: TradeAccount) -> None:
        self.by_capitals[opened.code.upper()] = opened.code
        self.by_sub_account.setdefault(opened.sub_account, []).append(opened)
        self.sub_accounts_of.setdefault(opened.account, set()).add(opened.sub_account)
        self.count_of[opened.member] += 1


def new_trade_account(
    code: str,
    account: Account,
    sub_account: SubAccount,
    book: AccountBook,
    history: TradeAccountHistory,
    *,
    named_by_member: bool,
) -> TradeAccount:
    """It joins an open settlement account with an unused sub-account of the same member and type (7.4).

    A sub-account stays with the client that it was first used for, even after that Trade Account has closed (8.1).
    """
    twin = history.by_capitals.get(check_code(code, "Trade Account's code").upper())
    check_free("Trade Account", code, [code if code in book.trade_accounts else twin] if twin else [])
    is_own = account.kind is AccountKind.OWN
    if sub_account.kind is not (SubAccountKind.OWN if is_own else SubAccountKind.CLIENT):
        raise against_rules(
            "WRONG_SUB_ACCOUNT.needs_own" if is_own else "WRONG_SUB_ACCOUNT.needs_clients",
            "NCC 7.4",
            account=account.code,
            sub_account=sub_account.code,
        )
    users = history.by_sub_account.get(sub_account.code, [])
    if user := next((each for each in users if not each.closed), None):
        raise against_rules(
            "SUB_ACCOUNT_IN_USE.taken", "NCC 7.4", sub_account=user.sub_account, trade_account=user.code
        )
    if any(book.by_code[each.account].owner != account.owner for each in users):
        raise against_rules(
            "WRONG_SUB_ACCOUNT.other_client", "NCC 8.1", sub_account=sub_account.code, account=account.code
        )
    if named_by_member and account.kind is AccountKind.SEGREGATED:
        _check_is_the_clients(account, sub_account, history.sub_accounts_of.get(account.code, set()))
    _check_room(account, history, named_by_member)
    return TradeAccount(code, account.member, account.code, sub_account.code, sub_account.delivery_sub_account)


def _check_room(account: Account, history: TradeAccountHistory, named_by_member: bool) -> None:
    if len(account.trade_accounts) >= MAX_OPEN_FOR_AN_ACCOUNT:
        raise against_rules("TOO_MANY_ACCOUNTS.open_trade_accounts", account=account.code, most=MAX_OPEN_FOR_AN_ACCOUNT)
    if named_by_member and history.count_of[account.member] >= MAX_EVER_FOR_A_MEMBER:
        raise against_rules("TOO_MANY_ACCOUNTS.trade_accounts", member=account.member, most=MAX_EVER_FOR_A_MEMBER)


def _check_is_the_clients(account: Account, sub_account: SubAccount, known: set[str]) -> None:
    """Closed Trade Accounts count, or a member could close the client's and name the account again."""
    if known and sub_account.code not in known:
        raise against_rules(
            "WRONG_ACCOUNT.segregated", "NCC 8.3", account=account.code, sub_accounts=tuple(sorted(known))
        )


class Restrictions(NamedTuple):
    """A change to what a Trade Account may do. None leaves a restriction as it is, and an empty reason resumes it."""

    short_sales_prohibited: bool | None = None
    uncovered_purchases_prohibited: bool | None = None
    suspension_reason: str | None = None

    def check(self, member: ClearingMember, asked_by_member: bool) -> None:
        if self.suspension_reason is not None and asked_by_member:
            raise denied("NOT_ALLOWED.suspend_trade_account", "NCC 9.3")
        if (self.short_sales_prohibited or self.uncovered_purchases_prohibited) and not member.is_category_b:
            raise against_rules("WRONG_CATEGORY.prohibitions", "NCC 7.6", member=member.code)

    def tightens(self, trade_account: TradeAccount) -> bool:
        """Whether it switches a prohibition on, and none off."""
        before = trade_account.short_sales_prohibited, trade_account.uncovered_purchases_prohibited
        asked = self.short_sales_prohibited, self.uncovered_purchases_prohibited
        return {new for old, new in zip(before, asked, strict=True) if new not in (None, old)} == {True}

    def put_on(self, trade_account: TradeAccount) -> int:
        """Returns how many it switched on or off. Each cancels the open orders, which were checked on the old terms."""
        before = _switches(trade_account)
        if self.short_sales_prohibited is not None:
            trade_account.short_sales_prohibited = self.short_sales_prohibited
        if self.uncovered_purchases_prohibited is not None:
            trade_account.uncovered_purchases_prohibited = self.uncovered_purchases_prohibited
        if self.suspension_reason is not None:
            trade_account.suspension_reason = self.suspension_reason
        return sum(old != new for old, new in zip(before, _switches(trade_account), strict=True))


def _switches(each: TradeAccount) -> tuple[bool, ...]:
    return each.short_sales_prohibited, each.uncovered_purchases_prohibited, bool(each.suspension_reason)


def check_may_close(
    trade_account: TradeAccount, account: Account, balances: BalanceView, stocks: Iterable[Stock]
) -> None:
    """Nothing may be due on it or on its settlement account, and its two sub-accounts may hold nothing (7.8.1)."""
    if trade_account.orders:
        obstacle = Explanation("trade_account.has_orders")
    elif any(each.nets for each in account.trade_accounts):
        obstacle = Explanation("trade_account.has_contracts", account=account.code)
    elif owed := balances.unpaid(account) + balances.debt(account):
        obstacle = Explanation("trade_account.owes", account=account.code, amount=Money(owed))
    elif not all(each.is_empty for each in stocks):
        obstacle = Explanation("trade_account.has_goods")
    else:
        return
    raise against_rules(
        "ACCOUNT_IN_USE.trade_account", "NCC 7.8.1", trade_account=trade_account.code, obstacle=obstacle
    )

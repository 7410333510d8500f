"""All settlement accounts and Trade Accounts, and the rules for opening and naming them (NCC 7, 8)."""

from bisect import bisect_left, insort
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from cornex_clearing.domain.account import Account, AccountKind
from cornex_clearing.domain.trade_account import TradeAccount
from cornex_core.accounts import no_trade_account, only_account
from cornex_core.refusal import against_rules, check_free, invalid, unknown
from cornex_core.text import check_code, required

HOUSE_SUB_ACCOUNT = "HOUSE"
MAX_ACCOUNTS = 10_000


class Application(NamedTuple):
    """A request to open a settlement account. `shard` is the shard of clearing that has the member."""

    member: str
    code: str
    owner: str = ""
    kind: AccountKind | None = None
    vat_exempt: bool = False
    shard: int = 0


class AccountBook:
    """All settlement accounts and Trade Accounts, to be looked up by code, member or sub-account.

    `house` is the Trade Account for the clearing house's own contracts. Its code and its account's are empty.

    Where a method takes an `asker`, that is the member who asks, or empty for staff.
    """

    def __init__(self) -> None:
        self.by_code: dict[str, Account] = {}
        self.by_member: dict[str, dict[str, Account]] = {}
        self.house = TradeAccount("", "", "", HOUSE_SUB_ACCOUNT, "")
        self.house_account = Account("", "", "", trade_accounts=[self.house])
        self.trade_accounts = {"": self.house}
        self.on_sub_account: dict[str, TradeAccount] = {}
        self._by_capitals: dict[str, str] = {}
        self._main: dict[str, str] = {}
        # In order, for all members and for each.
        self._codes: list[str] = []
        self._codes_of: dict[str, list[str]] = {}

    def put(self, account: Account) -> None:
        if account.code not in self.by_code:
            self._by_capitals[account.code.upper()] = account.code
            insort(self._codes, account.code)
            insort(self._codes_of.setdefault(account.member, []), account.code)
        if account.main:
            self._main[account.member] = account.code
        self.by_code[account.code] = self.by_member.setdefault(account.member, {})[account.code] = account

    def put_copy(self, account: Account) -> None:
        """For a book that follows another: take all of an account's changes, but keep the futures that it has here."""
        if not account.code:
            (self.house,), self.house_account = account.trade_accounts, account
            return
        old = self.by_code.get(account.code, Account("", "", ""))
        for each in old.trade_accounts:
            del self.trade_accounts[each.code]
        self.trade_accounts.update({each.code: each for each in account.trade_accounts})
        self.put(replace(account, futures=old.futures))

    def put_trade_account(self, trade_account: TradeAccount) -> None:
        """A closed one can only be found by its code."""
        self.trade_accounts[trade_account.code] = trade_account
        account = self.by_code[trade_account.account]
        by_code = {each.code: each for each in (*account.trade_accounts, trade_account)}
        account.trade_accounts = [each for _, each in sorted(by_code.items()) if not each.closed]
        for code in (trade_account.sub_account, trade_account.delivery_sub_account):
            if not trade_account.closed:
                self.on_sub_account[code] = trade_account
            elif self.on_sub_account.get(code) is trade_account:
                del self.on_sub_account[code]

    def account_of(self, trade_account: TradeAccount) -> Account:
        return self.by_code[trade_account.account] if trade_account.account else self.house_account

    def in_order(self) -> list[Account]:
        return [self.by_code[code] for code in self._codes]

    def from_code(self, first: str, member: str = "") -> Iterator[Account]:
        """In order, from this code on: a member's accounts, or else all."""
        codes = self._codes_of.get(member, []) if member else self._codes
        return (self.by_code[codes[index]] for index in range(bisect_left(codes, first), len(codes)))

    def of(self, member: str) -> list[Account]:
        return [self.by_code[code] for code in self._codes_of.get(member, ())]

    def own_accounts(self, member: str) -> list[Account]:
        return [account for account in self.of(member) if account.kind is AccountKind.OWN]

    def trade_accounts_of(self, member: str) -> Iterator[TradeAccount]:
        return (each for account in self.of(member) for each in account.trade_accounts)

    def main_account(self, member: str) -> Account | None:
        """For monthly fees and penalties (NCC 16.7, 21.6). Every clearing member has one."""
        return self.by_code[self._main[member]] if member in self._main else None

    def check_has_own(self, member: str) -> Account:
        if not (account := self.main_account(member)):
            raise against_rules("NO_ACCOUNT.own", member=member)
        return account

    def find(self, asker: str, code: str) -> Account:
        """A member with one open account need not name it. Another member's is as good as unknown."""
        if not code and asker:
            return only_account(asker, [each for each in self.of(asker) if not each.closed])
        account = self.by_code.get(required(code, "account"))
        if not account or asker not in ("", account.member):
            raise unknown("account", code)
        return account

    def find_trade_account(self, asker: str, code: str, account_code: str = "") -> TradeAccount:
        """An open one. Either code may be left out, if the rest leaves only one."""
        if account_code:
            among = self.find(asker, account_code).trade_accounts
        elif asker and not code:
            among = list(self.trade_accounts_of(asker))
        else:
            found = self.trade_accounts.get(required(code, "Trade Account"))
            among = [found] if found and not found.closed and asker in ("", found.member) else []
        if not code:
            return only_account(account_code or asker, among, "Trade Account")
        if not (named := [each for each in among if each.code == code]):
            raise no_trade_account(account_code or asker or "The market", code)
        return named[0]

    def account_for(self, application: Application) -> Account:
        """The account that an application gets. Unless told, it is the member's own, or a client's if it has an owner.

        A Segregated Client needs a member that can pay its own fees, on the shard from which it can be ported.
        """
        member, code = application.member, application.code
        twin = code if code in self.by_code else self._by_capitals.get(check_code(code, "account code").upper())
        check_free("account", code, [twin] if twin else [])
        if len(self.by_member.get(member, ())) >= MAX_ACCOUNTS:
            raise against_rules("TOO_MANY_ACCOUNTS", member=member, most=MAX_ACCOUNTS)
        owner = check_code(application.owner or member, "owner's code")
        kind = application.kind or (AccountKind.OWN if owner == member else AccountKind.CLIENT)
        if kind is not AccountKind.CLIENT and (kind is AccountKind.OWN) != (owner == member):
            raise invalid("BAD_KIND.account_owner")
        if kind is AccountKind.SEGREGATED:
            if application.shard:
                raise against_rules("OTHER_SHARD.segregated_client", member=member, shard=application.shard)
            self.check_has_own(member)
        is_main = kind is AccountKind.OWN and not self.main_account(member)
        return Account(code, member, owner, kind, is_main, application.vat_exempt)

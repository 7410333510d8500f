"""Which account an order is for."""

from collections import defaultdict
from collections.abc import Sequence

from cornex_core.accounts import no_trade_account, only_account
from cornex_core.refusal import unknown
from cornex_matching.domain.books.order import Account


class AccountRegister:
    """The settlement accounts and Trade Accounts that are open."""

    def __init__(self) -> None:
        self.by_code: dict[str, Account] = {}
        self._of_member: dict[str, list[Account]] = defaultdict(list)
        self._trade_accounts_of_member: dict[str, dict[str, Account]] = defaultdict(dict)

    def of_member(self, member: str) -> Sequence[Account]:
        return self._of_member.get(member, ())

    def find(self, member: str, code: str) -> Account:
        """The code may be left out, if the member has only one."""
        if not code:
            return only_account(member, self.of_member(member))
        account = self.by_code.get(code)
        if not account or account.member != member:
            raise unknown("account", code)
        return account

    def find_trade_account(self, member: str, account_code: str, code: str) -> tuple[str, Account]:
        """Either code may be left out, if the rest leaves only one."""
        among = self._trade_accounts_of_member.get(member, {})
        if account_code:
            account = self.find(member, account_code)
            if among.get(code) is account:
                return code, account
            among = {each: of for each, of in among.items() if of is account}
        code = code or only_account(account_code or member, list(among), "Trade Account")
        if code not in among:
            raise no_trade_account(account_code or member, code)
        return code, among[code]

    def open(self, account: Account) -> None:
        self.by_code[account.code] = account
        self._of_member[account.member].append(account)

    def close(self, code: str) -> None:
        account = self.by_code.pop(code)
        self._of_member[account.member].remove(account)

    def open_trade_account(self, code: str, account_code: str) -> None:
        account = self.by_code[account_code]
        self._trade_accounts_of_member[account.member][code] = account

    def close_trade_account(self, member: str, code: str) -> None:
        self._trade_accounts_of_member[member].pop(code, None)

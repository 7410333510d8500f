"""Gathers what the rules need to judge whether cash or goods may leave."""

from collections.abc import Callable
from dataclasses import dataclass

from cornex_clearing.accounts.register import AccountRegister
from cornex_clearing.domain.account import Account, AccountKind
from cornex_clearing.domain.collateral.withdrawals import Withdrawable, check_not_frozen
from cornex_clearing.domain.limit.portfolio import Portfolio
from cornex_clearing.risk.valuation import Valuation
from cornex_core.commodities import RUB
from cornex_reference.directory import Directory
from cornex_runtime.identity.caller import Caller


def suspension_of(directory: Directory, member: str) -> str | None:
    """Why the member is suspended in trading, or None if it is not."""
    listed = directory.member(member)
    return listed.suspension_reason if listed.suspended else None


@dataclass
class Withdrawals:
    """Gathers the facts that decide whether cash or goods may leave an account.

    `_loss_unpaid` gives what others bore of the defaults that an account answers for.
    """

    _directory: Directory
    _accounts: AccountRegister
    _valuation: Valuation
    _loss_unpaid: Callable[[Account], int]

    def of(self, account_code: str) -> Withdrawable:
        account = self._accounts.by_code[account_code]
        portfolio, kept_back = self._valuation.portfolio(account), self._valuation.kept_back(account)
        suspension = suspension_of(self._directory, account.member)
        return Withdrawable(portfolio, kept_back, self._loss_unpaid(account), suspension)

    def check_in_good_standing(self, member: str) -> None:
        """All of its open accounts. The main one answers for the others, so of those it values only the short ones."""
        main = self._accounts.book.main_account(member)
        short = self._valuation.short_beside(main) if main else None
        for account in self._accounts.book.of(member):
            is_doubtful = short is None or account is main or account.under_regime or account.code in short
            if is_doubtful and not account.closed:
                self.of(account.code).check_in_good_standing()

    def house(self) -> Portfolio:
        """The clearing house's own goods and contracts."""
        return self._valuation.portfolio(self._accounts.book.house_account)

    def account_named(self, caller: Caller, code: str) -> Account:
        """A member cannot even ask about an account that is frozen. Staff can, and the request then waits."""
        account = self._accounts.find(caller, code)
        if caller.member:
            is_own = account.kind is AccountKind.OWN
            check_not_frozen(account.member, suspension_of(self._directory, account.member), is_own)
        return account

    def currency_named(self, code: str) -> str:
        return RUB if code in ("", RUB) else self._directory.cleared.currency(code).code

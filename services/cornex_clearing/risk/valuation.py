"""Gathers an account's portfolio from the ledger, its goods and the market, for the writer."""

from collections.abc import Callable
from dataclasses import dataclass

from cornex_clearing.accounts.register import AccountRegister
from cornex_clearing.accounts.today import Today
from cornex_clearing.domain.account import Account
from cornex_clearing.domain.limit.deficits import Deficits, deficit
from cornex_clearing.domain.limit.portfolio import KeptBack, Portfolio, goods_at_hand
from cornex_clearing.domain.trade_account import TradeAccount
from cornex_clearing.ledger.journal import Ledger
from cornex_clearing.positions.late_rates import LateRates
from cornex_clearing.risk.market import KeptMarket
from cornex_clearing.stock.stocks import Stocks
from cornex_runtime.commit.memory import Kept


@dataclass
class Valuation:
    _today: Today
    _market: KeptMarket
    _accounts: AccountRegister
    _ledger: Ledger
    _stocks: Stocks
    _late_rates: LateRates
    _deficits: Kept[Deficits]

    def accounts_changed(self, accounts: set[str]) -> None:
        self._deficits.state.changed |= accounts

    def portfolio(self, account: Account) -> Portfolio:
        balances = self._ledger.balances
        cash, unpaid, currencies = balances.cash(account), balances.unpaid(account), balances.currencies(account)
        goods = goods_at_hand({each.code: self._stocks.of(each.sub_account) for each in account.trade_accounts})
        return Portfolio(account, self._today(), self._market.present, cash, unpaid, currencies, goods)

    def portfolio_of(self, trade_account: TradeAccount) -> Portfolio:
        """Of its settlement account. The clearing house's own Trade Account has one too."""
        return self.portfolio(self._accounts.book.account_of(trade_account))

    def funds(self, account: Account, portfolio_of: Callable[[Account], Portfolio]) -> int:
        """The portfolio's `funds`, sooner for an account that has only roubles."""
        roubles, has_currencies = self._ledger.balances.standing(account)
        return portfolio_of(account).funds if has_currencies or account.trade_accounts else roubles

    def single_limit(self, account: Account) -> int:
        """The portfolio's `limit`, likewise."""
        return account.futures.value_with({}).limit(self.funds(account, self.portfolio))

    def kept_back(self, account: Account) -> KeptBack:
        self._accounts.collect_changes()
        terms = self._today(), self._market.present
        others = self._deficits.state.answered_for_by(account, self._accounts.book, terms, self._deficit)
        return KeptBack(self._late_rates.owed_by(account), others)

    def short_beside(self, own: Account) -> set[str]:
        """The codes of the accounts that have a deficit, if any does that this own account answers for."""
        return self._deficits.state.short_of(own.member) if self.kept_back(own).other_accounts else set()

    def spare_roubles(self, account: Account) -> int:
        return self.portfolio(account).spare_roubles(self.kept_back(account))

    def _deficit(self, account: Account) -> int:
        return deficit(self._ledger.balances.cash(account), self.single_limit(account))

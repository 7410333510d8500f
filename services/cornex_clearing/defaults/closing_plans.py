"""Gathers what the choice of closing orders depends on."""

from dataclasses import dataclass

from cornex_clearing.defaults.books import BookWatch
from cornex_clearing.defaults.register import Defaults
from cornex_clearing.domain.account import Account
from cornex_clearing.domain.defaults.close_out import ClosingTerms
from cornex_clearing.domain.defaults.closing_plans import AccountToClose
from cornex_clearing.domain.defaults.default import Default, DefaultKind
from cornex_clearing.risk.deals import Deals
from cornex_clearing.risk.valuation import Valuation
from cornex_clearing.settlement_day.pool import Pool
from cornex_runtime.commit.transaction import Transaction


@dataclass
class ClosingPlans:
    _valuation: Valuation
    _deals: Deals
    _pool: Pool
    _books: BookWatch
    _defaults: Defaults

    def of(self, tx: Transaction, account: Account) -> AccountToClose:
        parties = {each.code: self._deals.dealer(each).party for each in account.trade_accounts}
        return AccountToClose(
            self._valuation.portfolio(account),
            ClosingTerms(self._deals.day(), parties, self._books.states(account, tx.actual_time)),
            to_raise=self._pool.position(account).to_raise,
            is_accelerated=bool(self._defaults.of(account, DefaultKind.ACCELERATION)),
        )

    def of_default(self, tx: Transaction, default: Default) -> AccountToClose:
        return self.of(tx, self._defaults.account_of(default))

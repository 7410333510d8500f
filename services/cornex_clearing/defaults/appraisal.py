"""Gathers what a defaulter could raise roubles from, and at what prices, for the rules on payments and losses."""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from cornex_clearing.defaults.base_prices import BasePrices
from cornex_clearing.domain.account import Account
from cornex_clearing.domain.defaults.forced_swaps import SwapTerms
from cornex_clearing.domain.defaults.liquidation import Assets, assets_of
from cornex_clearing.domain.defaults.penalties import PenaltyTerms
from cornex_clearing.domain.limit.portfolio import Portfolio
from cornex_clearing.risk.deals import Deals
from cornex_clearing.risk.valuation import Valuation
from cornex_core.venue import ClearingRules
from cornex_reference.directory import Directory
from cornex_runtime.commit.transaction import Transaction


@dataclass
class Appraisal:
    _directory: Directory
    _rules: ClearingRules
    _valuation: Valuation
    _deals: Deals
    _base_prices: BasePrices

    @property
    def payment_penalty(self) -> PenaltyTerms:
        return PenaltyTerms(Fraction(self._rules.penalty_ratio), Fraction(self._rules.penalty_rate))

    def portfolio(self, account: Account) -> Portfolio:
        return self._valuation.portfolio(account)

    def assets(self, account: Account) -> Assets:
        portfolio, currencies = self.portfolio(account), self._directory.cleared.currencies
        return assets_of(portfolio, {code: Decimal(currencies[code].rate) for code in portfolio.currencies})

    def swaps(self, tx: Transaction, account: Account, assets: Assets) -> tuple[SwapTerms, ...]:
        day, parties = self._deals.day(), {each.code: self._deals.dealer(each).party for each in account.trade_accounts}
        days, base_price = self._rules.forced_swap_days, self._base_prices.of
        return tuple(
            SwapTerms(spare, parties[spare.trade_account], day, base_price(tx, spare.terms.commodity), days)
            for spare in assets.goods
        )

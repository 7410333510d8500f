"""Gathers what a defaulter could raise roubles from, and at what prices, for the rules on payments and losses."""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from cornex_clearing.accounts import Accounts
from cornex_clearing.deals import Deals
from cornex_clearing.defaults.base_prices import BasePrices
from cornex_clearing.domain.defaults.forced_swaps import SwapTerms
from cornex_clearing.domain.defaults.liquidation import Assets, HeldCurrency, SpareGoods
from cornex_clearing.domain.defaults.penalties import PenaltyTerms
from cornex_clearing.domain.defaults.waterfall import Defaulter
from cornex_clearing.domain.single_limit import Account
from cornex_clearing.ledger.journal import Ledger
from cornex_clearing.risk.valuation import Valuation
from cornex_clearing.today import Today
from cornex_core.venue import ClearingRules
from cornex_reference.directory import Directory
from cornex_runtime.commit.transaction import Transaction


@dataclass
class Appraisal:
    _directory: Directory
    _rules: ClearingRules
    _today: Today
    _accounts: Accounts
    _ledger: Ledger
    _valuation: Valuation
    _deals: Deals
    _base_prices: BasePrices

    @property
    def payment_penalty(self) -> PenaltyTerms:
        return PenaltyTerms(Fraction(self._rules.penalty_ratio), Fraction(self._rules.penalty_rate))

    def assets(self, account: Account) -> Assets:
        cleared = self._directory.cleared
        held = sorted(self._ledger.balances.currencies(account).items())
        currencies = (HeldCurrency(code, cents, Decimal(cleared.currencies[code].rate)) for code, cents in held)
        goods = (
            SpareGoods(place.code, place.sub_account, code, free, cleared.goods_terms(code), self._deals.price_of(code))
            for place, code, free in self._valuation.spare_goods(account, self._today())
        )
        return Assets(account, tuple(currencies), tuple(goods))

    def swap_terms(self, tx: Transaction, account: Account, spare: SpareGoods) -> SwapTerms:
        first, second = self._today(), self._today.plus(self._rules.forced_swap_days)
        cleared, party = self._directory.cleared, self._deals.party(self._accounts.trade_accounts[spare.trade_account])
        vat_rates = cleared.vat_rate(spare.goods, first), cleared.vat_rate(spare.goods, second)
        return SwapTerms(spare, party, self._base_prices.of(tx, spare.terms.commodity), (first, second), vat_rates)

    def defaulter(self, account: Account) -> Defaulter:
        return Defaulter(account, self._accounts.of(account.member), self.assets, self._ledger.balances)

    def cash_and_limit(self, account: Account) -> tuple[int, int]:
        return self._ledger.balances.cash(account), self._valuation.single_limit(account)

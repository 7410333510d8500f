"""Gathers who lacks goods and who is to get them, for the rules on failed deliveries."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import date
from fractions import Fraction

from cornex_clearing.accounts.register import AccountRegister
from cornex_clearing.domain.defaults.compensation import Claim, claim_of
from cornex_clearing.domain.defaults.cover_check import Uncovered, uncovered_goods
from cornex_clearing.domain.defaults.failed_deliveries import GoodsPrices, Shortage, goods_of_the_house, shortages_of
from cornex_clearing.domain.defaults.penalties import PenaltyTerms
from cornex_clearing.domain.limit.portfolio import Portfolio
from cornex_clearing.domain.trade_account import TradeAccount
from cornex_clearing.risk.deals import Deals
from cornex_clearing.risk.valuation import Valuation
from cornex_core.venue import ClearingRules


@dataclass
class GoodsSurvey:
    _rules: ClearingRules
    _accounts: AccountRegister
    _valuation: Valuation
    _deals: Deals

    def prices(self, goods: str) -> GoodsPrices:
        terms, price = self._deals.day().market.commodity_of(goods)
        return GoodsPrices(price, PenaltyTerms(Fraction(self._rules.penalty_ratio), terms.penalty_rate))

    def uncovered(self, trade_account: TradeAccount, last_date: date) -> Iterator[Uncovered]:
        """In order of goods."""
        return uncovered_goods(self._goods_portfolio(trade_account), last_date)

    def shortages(self, today: date) -> list[Shortage]:
        sellers = (
            each for each in self._accounts.trade_accounts.values() if min(each.due_by(today).values(), default=0) < 0
        )
        return [shortage for each in sellers for shortage in shortages_of(self._goods_portfolio(each))]

    def goods_of_the_house(self, goods: str) -> int:
        return goods_of_the_house(self._valuation.portfolio(self._accounts.book.house_account), goods)

    def claims(self, goods: str, today: date, among: Iterable[str] | None = None) -> dict[str, Claim]:
        """The members' net claims in today's pool, by Trade Account: `among` some, or of all."""
        everyone = self._accounts.trade_accounts
        asked = everyone.values() if among is None else map(everyone.__getitem__, among)
        buyers = (each for each in asked if each.member and each.due_by(today)[goods] > 0)
        return {each.code: claim_of(self._goods_portfolio(each), each.code, goods) for each in buyers}

    def _goods_portfolio(self, trade_account: TradeAccount) -> Portfolio:
        """It leaves out the account's other Trade Accounts, on which this one's goods do not depend."""
        account = self._accounts.book.account_of(trade_account)
        alone = account if len(account.trade_accounts) == 1 else replace(account, trade_accounts=[trade_account])
        return self._valuation.portfolio(alone)

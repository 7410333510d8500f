"""Gathers who lacks goods and who is to get them, for the rules on failed deliveries."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from fractions import Fraction

from cornex_clearing.accounts.register import AccountRegister
from cornex_clearing.domain.account import Account
from cornex_clearing.domain.defaults.compensation import Claim, claim_of
from cornex_clearing.domain.defaults.cover_check import Uncovered, uncovered_goods
from cornex_clearing.domain.defaults.failed_deliveries import GoodsPrices, Shortage, goods_of_the_house, shortages_of
from cornex_clearing.domain.defaults.penalties import PenaltyTerms
from cornex_clearing.domain.limit.portfolio import Portfolio
from cornex_clearing.domain.obligations import due_dates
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

    def uncovered(self, last_date: date) -> list[tuple[Account, Uncovered]]:
        """In order of Trade Account and goods."""
        found = [
            (each.account, goods) for each in self._with_dues(last_date) for goods in uncovered_goods(each, last_date)
        ]
        return sorted(found, key=lambda each: (each[1].trade_account, each[1].goods))

    def shortages(self, today: date) -> list[Shortage]:
        return [shortage for each in self._with_dues(today) for shortage in shortages_of(each)]

    def goods_of_the_house(self, goods: str) -> int:
        return goods_of_the_house(self._valuation.portfolio(self._accounts.book.house_account), goods)

    def claims(self, goods: str, today: date) -> dict[str, Claim]:
        """The members' net claims in today's pool, by Trade Account."""
        book = self._accounts.book
        buyers = (
            each for each in book.trade_accounts.values() if each is not book.house and each.due_by(today)[goods] > 0
        )
        return {each.code: claim_of(self._valuation.portfolio_of(each), each.code, goods) for each in buyers}

    def _with_dues(self, last_date: date) -> Iterator[Portfolio]:
        """Of each account that has anything due by a date, and of the clearing house."""
        book = self._accounts.book
        for account in (book.house_account, *book.by_code.values()):
            if any(day <= last_date for day in due_dates(account.trade_accounts)):
                yield self._valuation.portfolio(account)

"""Gathers who lacks goods and who is to get them, for the rules on failed deliveries."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from fractions import Fraction

from cornex_clearing.accounts import Accounts
from cornex_clearing.collateral.stock import Stock
from cornex_clearing.deals import Deals
from cornex_clearing.domain.defaults.compensation import Claim
from cornex_clearing.domain.defaults.cover_check import SalesToCheck
from cornex_clearing.domain.defaults.failed_deliveries import GoodsPrices, Shortage, goods_of_the_house
from cornex_clearing.domain.defaults.penalties import PenaltyTerms
from cornex_clearing.domain.single_limit import Account
from cornex_clearing.domain.trade_account import free_from
from cornex_clearing.obligations import unchecked_sales
from cornex_clearing.risk.valuation import Valuation
from cornex_clearing.today import Today
from cornex_core.venue import ClearingRules
from cornex_reference.directory import Directory
from cornex_runtime.commit.transaction import Transaction


@dataclass
class GoodsSurvey:
    _directory: Directory
    _rules: ClearingRules
    _today: Today
    _accounts: Accounts
    _stock: Stock
    _valuation: Valuation
    _deals: Deals

    def prices(self, goods: str) -> GoodsPrices:
        rate = self._directory.cleared.goods_terms(goods).penalty_rate
        return GoodsPrices(self._deals.price_of(goods), PenaltyTerms(Fraction(self._rules.penalty_ratio), rate))

    def sales_to_check(self, tx: Transaction, last_date: date) -> Iterator[tuple[Account, SalesToCheck]]:
        """Only where the goods will not cover all that counts once the check is over. The others need no query."""
        today = self._today()
        for code, trade_account in sorted(self._accounts.trade_accounts.items()):
            for goods in sorted({goods for goods, day in trade_account.nets if day <= last_date}):
                at_hand = self._stock.collateral(trade_account.sub_account, goods)
                changes = trade_account.goods_changes(goods, today, checked_through=last_date)
                if free_from(today, at_hand, changes) < 0 and (sales := unchecked_sales(tx, code, goods, last_date)):
                    lot = self._directory.cleared.goods_terms(goods).lot
                    account = self._accounts.by_code[trade_account.account]
                    yield account, SalesToCheck(code, goods, lot, at_hand, changes, sales)

    def shortages(self) -> Iterator[Shortage]:
        today = self._today()
        for code, trade_account in self._accounts.trade_accounts.items():
            for goods, net in trade_account.due_by(today).items():
                if (short := -net - self._stock.deliverable(trade_account.sub_account, goods)) > 0:
                    yield Shortage(code, self._accounts.by_code.get(trade_account.account), goods, short)

    def goods_of_the_house(self, goods: str) -> int:
        today, house = self._today(), self._accounts.house
        return goods_of_the_house(self._valuation.free_goods(house, goods, today), house.due_by(today)[goods])

    def claims(self, goods: str) -> dict[str, Claim]:
        """The members' net claims in today's pool, by Trade Account."""
        today, claims = self._today(), {}
        for code, trade_account in self._accounts.trade_accounts.items():
            if trade_account is not self._accounts.house and (net := trade_account.due_by(today)[goods]) > 0:
                unpromised = self._valuation.unpromised(trade_account, goods, today)
                claims[code] = Claim(self._accounts.by_code[trade_account.account], net, max(0, min(net, unpromised)))
        return claims

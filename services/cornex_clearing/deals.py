"""Turns an order or a trade into the legs that it means for one Trade Account."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from fractions import Fraction

from cornex.api.clearing.v1.members_pb2 import CATEGORY_B
from cornex_clearing.accounts import Accounts
from cornex_clearing.domain.legs import Deal, Instalment, Leg, Party, legs_of
from cornex_clearing.domain.trade_account import TradeAccount
from cornex_clearing.membership.members import Members
from cornex_clearing.today import Today
from cornex_core.commodities import RATE_GRID, CommodityContract, second_price
from cornex_core.side import Side
from cornex_core.venue import ClearingRules
from cornex_reference.directory import Directory
from cornex_reference.kept_prices import CommodityPrices


@dataclass
class Deals:
    _directory: Directory
    _rules: ClearingRules
    _today: Today
    _prices: CommodityPrices
    _accounts: Accounts
    _members: Members

    def price_of(self, goods: str) -> int:
        return self._prices.of(self._directory.cleared.goods[goods].commodity)

    def forward(self, goods: str, day: date, price: int) -> list[Instalment]:
        """VAT is at the rate of the settlement date, as that is known when the contract is made."""
        return [Instalment(day, price, self._directory.cleared.vat_rate(goods, day))]

    def swap(self, goods: str, dates: Sequence[date], base_price: int, rate: Fraction) -> list[Instalment]:
        first, second = dates
        back = second_price(base_price, rate, first, second)
        return self.forward(goods, first, base_price) + self.forward(goods, second, back)

    def legs(
        self,
        trade_account: TradeAccount,
        goods: str,
        side: Side,
        quantity: int,
        instalments: Sequence[Instalment],
        *,
        secured: bool = False,
        combined: bool = False,
    ) -> list[Leg]:
        far_off = instalments[0].settles_on >= self._today.plus(self._rules.partly_secured_days)
        return legs_of(Deal(goods, side, quantity, instalments, far_off, secured, combined), self.party(trade_account))

    def party(self, trade_account: TradeAccount) -> Party:
        return Party(
            self._members.get(trade_account.member).category == CATEGORY_B,
            trade_account.short_sales_prohibited,
            trade_account.uncovered_purchases_prohibited,
            self._accounts.by_code[trade_account.account].vat_exempt,
        )

    def instalments(self, contract: CommodityContract, ticks: int) -> list[Instalment]:
        """What an order would come to if it traded now, at its own price."""
        calendar, goods = self._directory.schedule.calendar, contract.goods
        dates = contract.dates(calendar.on_or_after(self._today()), calendar)
        if contract.is_swap:
            return self.swap(goods, dates, self.price_of(goods), ticks * RATE_GRID.tick)
        return self.forward(goods, dates[0], ticks * self._directory.cleared.terms[contract.commodity].tick)

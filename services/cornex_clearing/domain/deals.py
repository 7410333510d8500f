"""Turns the terms of a forward or a swap into the legs that they mean for one party."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from fractions import Fraction

from cornex_clearing.domain.legs import Deal, Instalment, Leg, Party, legs_of
from cornex_clearing.domain.limit.commodities import CommodityMarket
from cornex_core.business_calendar import BusinessCalendar
from cornex_core.commodities import RATE_GRID, CommodityContract, second_price
from cornex_core.side import Side


@dataclass(frozen=True)
class DealingDay:
    """The prices, dates and taxes on which contracts are made today.

    A forward may be partly secured in goods if it has at least `partly_secured_days` settlement days to go (NCC 2.2.1).
    """

    today: date
    calendar: BusinessCalendar
    market: CommodityMarket
    vat_rate: Callable[[str, date], Fraction]
    partly_secured_days: int

    def price_of(self, goods: str) -> int:
        return self.market.commodity_of(goods).price

    def forward(self, goods: str, day: date, price: int) -> list[Instalment]:
        """VAT is at the rate of the settlement date, as that is known when the contract is made."""
        return [Instalment(day, price, self.vat_rate(goods, day))]

    def swap(self, goods: str, dates: Sequence[date], base_price: int, rate: Fraction) -> list[Instalment]:
        first, second = dates
        back = second_price(base_price, rate, first, second)
        return self.forward(goods, first, base_price) + self.forward(goods, second, back)

    def instalments(self, contract: CommodityContract, ticks: int) -> list[Instalment]:
        """What an order would come to if it traded now, at its own price."""
        goods, dates = contract.goods, contract.dates(self.calendar.on_or_after(self.today), self.calendar)
        if contract.is_swap:
            return self.swap(goods, dates, self.price_of(goods), ticks * RATE_GRID.tick)
        return self.forward(goods, dates[0], ticks * self.market.commodity_of(goods).terms.tick)

    def legs(
        self,
        party: Party,
        goods: str,
        side: Side,
        quantity: int,
        instalments: Sequence[Instalment],
        *,
        secured: bool = False,
        combined: bool = False,
    ) -> list[Leg]:
        far_off = instalments[0].settles_on >= self.calendar.shift(self.today, self.partly_secured_days)
        return legs_of(Deal(goods, side, quantity, instalments, far_off, secured, combined), party)

"""The books of forwards and swaps. They close before the day's clearing pool is drawn up, and are never halted."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, datetime

from cornex_core.business_calendar import BusinessCalendar
from cornex_core.commodities import RATE_GRID, CommodityContract, CommodityTerms, value_of
from cornex_core.instrument import Instrument, Market
from cornex_core.refusal import against_rules, unknown
from cornex_core.timetable import Schedule
from cornex_core.trading_hours import TradingHours
from cornex_matching.domain.books.accounts import AccountRegister
from cornex_matching.domain.books.commands import OrderRequest
from cornex_matching.domain.books.market_rules import Delivery
from cornex_matching.domain.books.order import Account, ClearingTags
from cornex_matching.domain.books.phase import BookPhase, Closed, Open, OutsideLife


@dataclass(frozen=True)
class CommodityMarket:
    """The `MarketRules` of forwards and swaps. `terms` and `prices`, in minor units, are by commodity."""

    contracts: Mapping[str, CommodityContract]
    terms: Mapping[str, CommodityTerms]
    prices: Mapping[str, int]
    schedule: Schedule
    hours: TradingHours

    @property
    def _calendar(self) -> BusinessCalendar:
        return self.schedule.calendar

    def trading_day(self, now: datetime) -> date:
        return self.hours.trading_day(now)

    def phase(self, code: str, now: datetime) -> BookPhase:
        contract, day = self.contracts[code], self.trading_day(now)
        if not contract.trades_on(day, self._calendar):
            return OutsideLife(contract.ends_on(day, self._calendar))
        if not self.hours.is_open(now):
            return Closed(Market.COMMODITIES, self.schedule.local(self.hours.next_opening(now)))
        return Open(until=self.hours.next_close(now))

    def settlement_price(self, code: str) -> int:
        """For a swap, the middle of its range."""
        contract = self.contracts[code]
        terms = self.terms[contract.commodity]
        return int(terms.swap_rate / RATE_GRID.tick) if contract.is_swap else self.prices[terms.commodity] // terms.tick

    def price_limits(self, code: str) -> tuple[int, int]:
        contract = self.contracts[code]
        return contract.price_limits(self.terms[contract.commodity], self.prices[contract.commodity])

    def booking(
        self, code: str, member: str, request: OrderRequest, accounts: AccountRegister
    ) -> tuple[Account, ClearingTags]:
        contract = self.contracts[code]
        trade_account, account = accounts.find_trade_account(member, request.account, request.trade_account)
        contract.check_options(request.side, request.secured, request.forwarding)
        if request.forwarding and not self.terms[contract.commodity].forwarding_fee:
            raise against_rules("NO_FORWARDING.no_fee", commodity=contract.commodity)
        return account, ClearingTags(trade_account, request.secured, request.forwarding)

    def delivery(self, code: str, lots: int, now: datetime) -> Delivery:
        contract = self.contracts[code]
        first, *second = contract.dates(self.trading_day(now), self._calendar)
        if not second:
            return Delivery(contract.goods, lots * contract.lot, first)
        return Delivery(contract.goods, lots * contract.lot, first, second[0], self.prices[contract.commodity])

    def lot_value(self, code: str, price: int) -> int:
        contract = self.contracts[code]
        return value_of(contract.lot, price * self.terms[contract.commodity].tick)

    def books_for(self, asset: str, settlement_date: date | None, day: date) -> list[Instrument]:
        """The forwards on these goods that settle on that date."""
        on_goods = (each for _, each in sorted(self.contracts.items()) if each.goods == asset)
        return [each for each in on_goods if each.dates(day, self._calendar) == (settlement_date,)]

    def lapse_time(self, now: datetime) -> datetime:
        return self.hours.next_close(now)

    def combination(self, forward_code: str, swap_code: str, now: datetime) -> tuple[Instrument, Instrument]:
        """The two contracts of a Combined order, if they fit together (NCC 11.4)."""
        for code in (forward_code, swap_code):
            if code not in self.contracts:
                raise unknown("contract", code, "forward or swap")
        forward, swap = self.contracts[forward_code], self.contracts[swap_code]
        forward.check_financed_by(swap, self.trading_day(now), self._calendar)
        return forward, swap

    def forwards_trading_on(self, day: date) -> list[Instrument]:
        """The contracts whose best orders count for the day's price, in order of code."""
        contracts = (each for _, each in sorted(self.contracts.items()))
        return [each for each in contracts if not each.is_swap and each.trades_on(day, self._calendar)]

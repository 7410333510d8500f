"""The books of futures. They follow the timetable, and close for each clearing."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, datetime

from cornex_core.futures import FuturesContract
from cornex_core.instrument import Instrument, Market
from cornex_core.refusal import invalid
from cornex_core.timetable import Schedule
from cornex_matching.domain.books.accounts import AccountRegister
from cornex_matching.domain.books.commands import OrderRequest
from cornex_matching.domain.books.order import Account
from cornex_matching.domain.books.phase import (
    AwaitingClearing,
    AwaitingFirstPrice,
    AwaitingShards,
    BookPhase,
    Closed,
    Halted,
    Open,
    OutsideLife,
)
from cornex_matching.domain.trading_day.futures_day import FuturesDay
from cornex_matching.domain.trading_day.halts import OpenHalts

_OPEN = Open()


@dataclass(frozen=True)
class FuturesMarket:
    """The `MarketRules` of futures. `prices` lacks a contract that still waits for its first settlement price."""

    contracts: Mapping[str, FuturesContract]
    prices: Mapping[str, int]
    schedule: Schedule
    day: FuturesDay
    halts: OpenHalts
    # Working a range out costs a third as much as a whole order.
    _known_limits: dict[str, tuple[int, int]] = field(default_factory=dict, init=False, repr=False, compare=False)

    def trading_day(self, now: datetime) -> date:
        return self.day.trading_day

    def phase(self, code: str, now: datetime) -> BookPhase:
        contract, day = self.contracts[code], self.day
        if not contract.trades_on(day.trading_day):
            return OutsideLife(contract.expiry, contract.first_trading_day)
        if halt := self.halts.over(code):
            return Halted(halt.reason)
        if code not in self.prices:
            return AwaitingFirstPrice()
        if not day.is_in_session:
            return Closed(Market.FUTURES, self.schedule.local(self.schedule.next_opening(now)))
        if day.uncleared:
            return AwaitingClearing(day.uncleared)
        return AwaitingShards() if day.awaits_shards else _OPEN

    def settlement_price(self, code: str) -> int:
        return self.prices.get(code, self.contracts[code].listing_price)

    def price_limits(self, code: str) -> tuple[int, int]:
        if code not in self._known_limits:
            self._known_limits[code] = self.contracts[code].price_limits(self.settlement_price(code))
        return self._known_limits[code]

    def booking(self, code: str, member: str, request: OrderRequest, accounts: AccountRegister) -> tuple[Account, None]:
        if request.trade_account or request.secured or request.forwarding:
            raise invalid("BAD_OPTION.future", contract=code)
        return accounts.find(member, request.account), None

    def delivery(self, code: str, lots: int, now: datetime) -> None:
        return None

    def lot_value(self, code: str, price: int) -> int:
        return self.contracts[code].value_kopecks(price)

    def books_for(self, asset: str, settlement_date: date | None, day: date) -> list[Instrument]:
        return [self.contracts[asset]]

    def lapse_time(self, now: datetime) -> None:
        return None

    def trading_on(self, day: date, shard: int) -> list[Instrument]:
        """The contracts whose best orders this shard reports at the end of a period, in order of code."""
        return [each for _, each in sorted(self.contracts.items()) if each.shard == shard and each.trades_on(day)]

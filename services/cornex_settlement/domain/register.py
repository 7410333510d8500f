"""The register of prices: the few ways in which the rules may change the state, and the record of each change."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date, datetime

from cornex_core.timetable import Period
from cornex_settlement.domain.contracts import Listings
from cornex_settlement.domain.prices import CommodityPrice, Occasion, Price
from cornex_settlement.domain.standings import Standing, standing_of
from cornex_settlement.domain.state import Instructions, PreviousPrices, PriceState


@dataclass(frozen=True)
class PriceRecorded:
    """The change by which a contract got a price. `previous` is what the contract's next price starts from."""

    price: Price
    previous: PreviousPrices


@dataclass(frozen=True)
class PriceSet:
    """A future got this price outside a clearing."""

    price: Price


@dataclass(frozen=True)
class FuturesPricesFixed:
    trading_day: date
    period: Period
    prices: Sequence[Price]


@dataclass(frozen=True)
class ForwardPricesFixed:
    trading_day: date
    prices: Sequence[Price]


@dataclass(frozen=True)
class CommodityPriceSet:
    price: CommodityPrice


@dataclass(frozen=True)
class InstructionsChanged:
    instructions: Instructions
    standing: Standing


@dataclass(frozen=True)
class TradesOverruled:
    """The contract's trades so far count for no later price."""

    contract: str
    at: datetime


@dataclass(frozen=True)
class DayReached:
    day: date


PriceChange = (
    PriceRecorded
    | PriceSet
    | FuturesPricesFixed
    | ForwardPricesFixed
    | CommodityPriceSet
    | InstructionsChanged
    | TradesOverruled
    | DayReached
)


@dataclass(frozen=True)
class PriceRegister:
    """What the rules of pricing read and change the state through.

    Serves one command or event, at the time `now`, and tells `on_change` of each change as it is made.
    """

    state: PriceState
    listings: Listings
    now: datetime
    on_change: Callable[[PriceChange], None]

    @property
    def trading_day(self) -> date:
        return self.listings.trading_day(self.now)

    def record(self, price: Price, stands_for_evening: bool = False) -> None:
        """An intraday price leaves the previous evening's as it is (8.2), unless it stands for that too."""
        keeps_evening = price.occasion is Occasion.INTRADAY and not stands_for_evening
        evening = self.state.previous_of(price.contract).evening if keeps_evening else price.ticks
        previous = self.state.previous[price.contract.code] = PreviousPrices(price.ticks, evening, price.rate)
        self.on_change(PriceRecorded(price, previous))

    def publish(self, price: Price) -> None:
        """Record a price that comes into force at once, outside a clearing."""
        self.record(price)
        self.on_change(PriceSet(price))

    def publish_commodity_price(self, price: CommodityPrice) -> None:
        self.state.commodity_prices[price.commodity] = price.kopecks
        self.on_change(CommodityPriceSet(price))

    def instruct(self, instructions: Instructions) -> Standing:
        self.state.instructions[instructions.contract] = instructions
        standing = self.standing(instructions.contract)
        self.on_change(InstructionsChanged(instructions, standing))
        return standing

    def standing(self, code: str) -> Standing:
        contract, day = self.listings.contract(code), self.trading_day
        return standing_of(self.state, contract, day, self.listings.month_numbers(day, contract.commodity))

    def overrule_trades(self, code: str, at: datetime) -> None:
        """Otherwise a trade from before the operator's price would bring the old price back."""
        self.state.overruled_at[code] = at
        self.on_change(TradesOverruled(code, at))

    def reach_day(self, day: date) -> None:
        self.state.day_reached = day
        self.on_change(DayReached(day))

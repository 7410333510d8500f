"""What the next prices start from: the previous ones, and the operator's instructions."""

from dataclasses import dataclass, field
from datetime import date, datetime
from typing import NamedTuple

from cornex_core.commodities import CommodityTerms
from cornex_settlement.domain.contracts import PricedContract
from cornex_settlement.domain.currency_rates import ClearingRate
from cornex_settlement.domain.prices import GivenPrice


class PreviousPrices(NamedTuple):
    """A contract's latest price and its latest evening price, in ticks, and the rate that went with the latest."""

    latest: int
    evening: int
    rate: ClearingRate | None = None


@dataclass(frozen=True)
class Instructions:
    """How a contract's next prices are to be fixed.

    A secondary contract has a `main` one, and may stray from it by `corridor` ticks. One that the roll made main keeps
    its corridor, for the months that are listed after it. `source_stopped` marks the forward at which the operator
    stopped its commodity from following any.
    """

    contract: str
    main: str = ""
    corridor: int | None = None
    price_source: bool = False
    source_stopped: bool = False
    next_price: GivenPrice | None = None
    final_price: GivenPrice | None = None
    settled: bool = False


@dataclass
class PriceState:
    """All that settlement remembers between one price and the next.

    Contracts and commodities are by code.

    `previous` is in the order in which the contracts got their first prices. `commodity_prices` are in kopecks.
    `overruled_at` is when the operator's price of a contract last took effect. `day_reached` is the trading day that
    matching last announced: all earlier days' trades are in.
    """

    previous: dict[str, PreviousPrices] = field(default_factory=dict)
    commodity_prices: dict[str, int] = field(default_factory=dict)
    instructions: dict[str, Instructions] = field(default_factory=dict)
    overruled_at: dict[str, datetime] = field(default_factory=dict)
    day_reached: date = date.min

    def copy(self) -> "PriceState":
        return PriceState(
            self.previous.copy(),
            self.commodity_prices.copy(),
            self.instructions.copy(),
            self.overruled_at.copy(),
            self.day_reached,
        )

    def has_price(self, code: str) -> bool:
        return code in self.previous

    def previous_of(self, contract: PricedContract) -> PreviousPrices:
        if known := self.previous.get(contract.code):
            return known
        start, tick = contract.starting_price(self.commodity_prices), contract.foreign_tick
        return PreviousPrices(start, start, ClearingRate.at_listing(tick.listing_rate) if tick else None)

    def commodity_price(self, terms: CommodityTerms) -> int:
        return self.commodity_prices.get(terms.commodity, terms.listing_price)

    def instructions_for(self, code: str) -> Instructions:
        return self.instructions.get(code) or Instructions(code)

    def counts_trade(self, code: str, made_at: datetime, negotiated: bool, is_swap: bool) -> bool:
        """Only anonymous trades count for a price (7), and a swap's price is a rate.

        Nor does a trade from before the operator's price count, even if settlement hears of it after that.
        """
        return not (negotiated or is_swap or made_at < self.overruled_at.get(code, made_at))

"""What every contract with an order book has, whether it is a future, a forward or a swap."""

from abc import ABC, abstractmethod
from datetime import date
from enum import Enum
from typing import ClassVar

from cornex_core.business_calendar import BusinessCalendar
from cornex_core.price_grid import PriceGrid


class Market(Enum):
    """A family of instruments that share their hours and their way of settling.

    A service whose rules differ by market keeps an object for each, and looks it up by `Instrument.market`.
    """

    FUTURES = "futures"
    COMMODITIES = "commodities"


class Instrument(ABC):
    """Prices are whole ticks of `grid`. `shard` is the shard of matching that has its book."""

    market: ClassVar[Market]
    code: str
    grid: PriceGrid
    shard: int

    @property
    @abstractmethod
    def price_group(self) -> str:
        """The code of the commodity or other underlying that it shares with its sister contracts."""

    @abstractmethod
    def trades_on(self, day: date, calendar: BusinessCalendar) -> bool:
        """Whether its life covers this trading day."""

    @abstractmethod
    def ends_on(self, day: date, calendar: BusinessCalendar) -> date:
        """When a trade made on `day` expires or first settles."""

    @abstractmethod
    def within_bounds(self, price: int) -> int:
        """The nearest price that it can have at all."""

"""All that differs between the books of one market and another's. The engine itself is the same for all."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, datetime
from typing import Protocol

from cornex_core.instrument import Instrument
from cornex_matching.domain.books.accounts import AccountRegister
from cornex_matching.domain.books.commands import OrderRequest
from cornex_matching.domain.books.order import Account, ClearingTags
from cornex_matching.domain.books.phase import BookPhase


@dataclass(frozen=True, slots=True)
class Delivery:
    """What a trade in a forward or a swap delivers. A swap also has a second date, and its first part's price."""

    goods: str
    thousandths: int
    settlement_date: date
    second_date: date | None = None
    base_price_minor_units: int | None = None


class MarketRules(Protocol):
    """A market as it stands. It never changes: new prices, terms or halts make a new one. Prices are in ticks."""

    @property
    def contracts(self) -> Mapping[str, Instrument]: ...

    def trading_day(self, now: datetime) -> date:
        """The day that is under way, or else the next."""

    def phase(self, code: str, now: datetime) -> BookPhase: ...

    def settlement_price(self, code: str) -> int: ...

    def price_limits(self, code: str) -> tuple[int, int]:
        """The lowest and the highest price of a new order (NCC 11.3.1)."""

    def booking(
        self, code: str, member: str, request: OrderRequest, accounts: AccountRegister
    ) -> tuple[Account, ClearingTags | None]:
        """The account that an order's trades go to, and what else clearing must know of it."""

    def delivery(self, code: str, lots: int, now: datetime) -> Delivery | None:
        """What a trade made now delivers, unless it is settled in cash."""

    def lot_value(self, code: str, price: int) -> int:
        """In minor units, without VAT."""

    def books_for(self, asset: str, settlement_date: date | None, day: date) -> list[Instrument]:
        """Where a position in the asset can be traded on this day, in order of code."""

    def lapse_time(self, now: datetime) -> datetime | None:
        """When an order placed now needs a timer of its own to lapse. None if the timetable sees to that."""

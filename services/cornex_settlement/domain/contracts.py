"""The contracts that get a settlement price. All that differs between a future and a forward is here."""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from fractions import Fraction
from itertools import count
from operator import attrgetter
from typing import NamedTuple

from cornex_core.business_calendar import BusinessCalendar
from cornex_core.commodities import CommodityContract, CommodityTerms
from cornex_core.futures import FuturesContract
from cornex_core.instrument import Instrument
from cornex_core.price_grid import PriceGrid
from cornex_core.refusal import against_rules, invalid, unknown
from cornex_core.timetable import Schedule
from cornex_settlement.domain.book_price import max_move


class ForeignTick(NamedTuple):
    """A tick that is worth `value` of a foreign currency, which had `listing_rate` when the contract was listed."""

    currency: str
    value: Fraction
    listing_rate: Fraction


class PricedContract(ABC):
    """A future or a forward, as the method sees it. Prices are in ticks."""

    instrument: Instrument

    @property
    def code(self) -> str:
        return self.instrument.code

    @property
    def grid(self) -> PriceGrid:
        return self.instrument.grid

    @property
    def commodity(self) -> str:
        return self.instrument.price_group

    @property
    def priced_by_operator(self) -> bool:
        """Whether its specification leaves its price to the operator, in place of the book (2)."""
        return False

    @property
    def foreign_tick(self) -> ForeignTick | None:
        return None

    def max_move(self, previous: int) -> int | None:
        """How far one period's trades may move its price, if that is limited (9.3)."""
        return None

    def is_ahead(self, day: date) -> bool:
        """Whether its first trading day is still to come."""
        return False

    @abstractmethod
    def has_expired(self, day: date) -> bool: ...

    @abstractmethod
    def starting_price(self, commodity_prices: Mapping[str, int]) -> int:
        """Where it stands until it has a price of its own."""

    @abstractmethod
    def price_limits(self, settlement_price: int) -> tuple[int, int]:
        """The lowest and highest price of a new order."""

    @abstractmethod
    def as_price_source(self) -> "Forward":
        """The same contract, if its commodity's price may follow it."""


@dataclass(frozen=True)
class Future(PricedContract):
    """A future, with the rules of pricing that hold only for futures."""

    instrument: FuturesContract

    @property
    def priced_by_operator(self) -> bool:
        return self.instrument.priced_by_operator

    @property
    def foreign_tick(self) -> ForeignTick | None:
        terms = self.instrument
        return ForeignTick(terms.tick_currency, terms.tick_value, terms.rate) if terms.tick_currency else None

    def max_move(self, previous: int) -> int | None:
        return max_move(self.instrument, previous)

    def is_ahead(self, day: date) -> bool:
        return day < self.instrument.first_trading_day

    def has_expired(self, day: date) -> bool:
        return self.instrument.expiry < day

    def starting_price(self, commodity_prices: Mapping[str, int]) -> int:
        return self.instrument.listing_price

    def price_limits(self, settlement_price: int) -> tuple[int, int]:
        return self.instrument.price_limits(settlement_price)

    def as_price_source(self) -> "Forward":
        raise invalid("BAD_CONTRACT.future_as_source", contract=self.code)

    def nearest_ticks(self, price: Decimal) -> int:
        return self.instrument.nearest_ticks(price)


@dataclass(frozen=True)
class Forward(PricedContract):
    """A forward, with the rules of pricing that hold only for forwards."""

    instrument: CommodityContract
    terms: CommodityTerms
    calendar: BusinessCalendar

    def has_expired(self, day: date) -> bool:
        return not self.instrument.trades_on(day, self.calendar)

    def starting_price(self, commodity_prices: Mapping[str, int]) -> int:
        """Its commodity's price."""
        return commodity_prices.get(self.commodity, self.terms.listing_price) // self.terms.tick

    def price_limits(self, settlement_price: int) -> tuple[int, int]:
        return self.terms.price_limits(settlement_price * self.terms.tick)

    def as_price_source(self) -> "Forward":
        return self


@dataclass(frozen=True)
class Listings:
    """What the registry has listed, and the venue's schedule. `commodity_books` are the forwards and the swaps."""

    schedule: Schedule
    futures: Mapping[str, FuturesContract]
    commodity_books: Mapping[str, CommodityContract]
    clearing_terms: Mapping[str, CommodityTerms]

    def trading_day(self, moment: datetime) -> date:
        return self.schedule.phase_at(moment).trading_day

    def business_day_from(self, moment: datetime) -> date:
        return self.schedule.calendar.on_or_after(self.schedule.date_of(moment))

    def contract(self, code: str) -> PricedContract:
        """The one place that tells a future from a forward. A swap's price is a rate, so it is neither."""
        if code in self.futures:
            return self.future(code)
        if forward := self.forward(code):
            return forward
        if code in self.commodity_books:
            raise invalid("BAD_CONTRACT.swap_has_no_price", contract=code)
        raise unknown("contract", code)

    def unexpired(self, code: str, day: date) -> PricedContract:
        if (contract := self.contract(code)).has_expired(day):
            raise against_rules("CONTRACT_EXPIRED.trades_no_more", contract=code)
        return contract

    def all_priced(self) -> list[PricedContract]:
        return [*map(self.future, self.futures), *filter(None, map(self.forward, self.commodity_books))]

    def month_numbers(self, day: date, commodity: str = "") -> dict[str, int]:
        """Each future's place among its commodity's months that trade on the day, from 1. By default for all."""
        wanted = (each for each in self.futures.values() if commodity in ("", each.underlying) and each.trades_on(day))
        places: dict[str, Iterator[int]] = defaultdict(lambda: count(1))
        return {each.code: next(places[each.underlying]) for each in sorted(wanted, key=attrgetter("expiry", "code"))}

    def future(self, code: str) -> Future:
        if code not in self.futures:
            raise unknown("contract", code, "futures" if code in self.commodity_books else "")
        return Future(self.futures[code])

    def future_to_reprice(self, code: str) -> Future:
        """The operator prices a forward only through its commodity."""
        if book := self.commodity_books.get(code):
            raise invalid("BAD_CONTRACT.priced_by_commodity", contract=code, commodity=book.commodity)
        return self.future(code)

    def forward(self, code: str) -> Forward | None:
        book = self.commodity_books.get(code)
        if not book or book.is_swap:
            return None
        return Forward(book, self.clearing_terms[book.commodity], self.schedule.calendar)

    def forwards_on(self, commodity: str) -> list[Forward]:
        """In order of code."""
        books = self.commodity_books.values()
        codes = sorted(book.code for book in books if book.commodity == commodity and not book.swap_days)
        return list(filter(None, map(self.forward, codes)))

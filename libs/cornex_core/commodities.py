"""The terms of forwards and swaps. Quantities are in thousandths of a unit, and prices in kopecks for a unit."""

import re
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import ClassVar

from cornex_core.business_calendar import BusinessCalendar
from cornex_core.exact import KOPECKS_PER_ROUBLE, divide_rounded, parse_between, rounded, scaled_text
from cornex_core.explanation import Term
from cornex_core.instrument import Instrument, Market
from cornex_core.price_grid import PriceGrid
from cornex_core.refusal import against_rules, invalid
from cornex_core.side import Side

RUB = "RUB"
DAYS_A_YEAR = 365
THOUSANDTHS = 1000
MAX_UNITS = "1000000000000"
MAX_PRICE_ROUBLES = "1000000000"
MAX_PRICE_KOPECKS = int(MAX_PRICE_ROUBLES) * KOPECKS_PER_ROUBLE
RATE_GRID = PriceGrid(Fraction("0.0001"))
_CURRENCY = re.compile("[A-Z]{3}")


def is_currency(asset: str) -> bool:
    """Goods may not have such a code, so an asset's code says what it is."""
    return bool(_CURRENCY.fullmatch(asset))


def parse_quantity(text: str, name: str = "quantity", least: str = "0.001", most: str = MAX_UNITS) -> int:
    thousandths = parse_between(text, name, least, most) * THOUSANDTHS
    if thousandths.denominator != 1:
        raise invalid("BAD_QUANTITY.too_fine", subject=name, name=Term(name), given=Decimal(text))
    return thousandths.numerator


def quantity_text(thousandths: int) -> str:
    return scaled_text(thousandths, 3)


def read_quantity(text: str) -> int:
    """Read back what `quantity_text` wrote."""
    return int(text.replace(".", ""))


def within_price_bounds(ticks: int, grid: PriceGrid) -> int:
    """The nearest price that goods can have. The bound on a price that is typed also holds for one that is derived."""
    highest = MAX_PRICE_KOPECKS * grid.tick.denominator // (KOPECKS_PER_ROUBLE * grid.tick.numerator)
    return max(1, min(ticks, highest))


def value_of(quantity: int, price: int) -> int:
    return divide_rounded(quantity * price, THOUSANDTHS)


def second_price(base_price: int, rate: Fraction, first_date: date, second_date: date) -> int:
    """The price of a swap's second part: round(P x (1 + rate x days / 365), 2)."""
    return rounded(base_price * (1 + rate * (second_date - first_date).days / DAYS_A_YEAR))


@dataclass(frozen=True)
class CommodityTerms:
    commodity: str
    lot: int
    grid: PriceGrid
    listing_price: int
    vat_class: int
    price_range: Fraction
    risk_rates: tuple[Fraction, ...]
    concentration_limits: tuple[int, ...]
    interest_rates: tuple[tuple[int, Fraction], ...]
    swap_rate: Fraction
    swap_range: Fraction
    forced_swap_rate: Fraction
    penalty_rate: Fraction
    forwarding_fee: int
    forwarding_penalty_rate: Fraction

    @cached_property
    def tick(self) -> int:
        return int(self.grid.tick * KOPECKS_PER_ROUBLE)

    def price_limits(self, settlement_price: int) -> tuple[int, int]:
        """A forward's lowest and highest price, in ticks: SP +/- range x SP, and at least a tick each way."""
        highest = MAX_PRICE_KOPECKS // self.tick
        middle = min(settlement_price // self.tick, highest)
        width = max(1, int(self.price_range * middle))
        return max(1, middle - width), min(middle + width, highest)

    def within_bounds(self, kopecks: int) -> int:
        """The nearest price that the commodity can have, in kopecks."""
        return within_price_bounds(kopecks // self.tick, self.grid) * self.tick

    def rate_limits(self) -> tuple[int, int]:
        """A swap's lowest and highest rate, in ticks."""
        middle, width = int(self.swap_rate / RATE_GRID.tick), int(self.swap_range / RATE_GRID.tick)
        return middle - width, middle + width

    def interest_rate(self, days: int) -> Fraction:
        return next((rate for from_days, rate in reversed(self.interest_rates) if from_days <= days), Fraction(0))


@dataclass(frozen=True)
class CommodityContract(Instrument):
    """An order book. A swap's side is that of its second part, and its price is an annual rate."""

    market: ClassVar[Market] = Market.COMMODITIES
    code: str
    goods: str
    commodity: str
    grid: PriceGrid
    lot: int
    settlement_date: date | None
    settlement_days: int
    swap_days: int
    shard: int = 0

    @property
    def price_group(self) -> str:
        return self.commodity

    @property
    def is_swap(self) -> bool:
        return bool(self.swap_days)

    def dates(self, day: date, calendar: BusinessCalendar) -> tuple[date, ...]:
        """When each part of a trade made on `day` settles. A date that has become a day off moves forward."""
        first = calendar.on_or_after(self.settlement_date or calendar.shift(day, self.settlement_days))
        return (first, calendar.shift(first, self.swap_days)) if self.is_swap else (first,)

    def trades_on(self, day: date, calendar: BusinessCalendar) -> bool:
        return not self.settlement_date or day <= calendar.on_or_after(self.settlement_date)

    def ends_on(self, day: date, calendar: BusinessCalendar) -> date:
        return self.dates(day, calendar)[0]

    def within_bounds(self, price: int) -> int:
        return price if self.is_swap else within_price_bounds(price, self.grid)

    def price_limits(self, terms: CommodityTerms, settlement_price: int) -> tuple[int, int]:
        return terms.rate_limits() if self.is_swap else terms.price_limits(settlement_price)

    def check_options(self, side: Side, secured: bool, forwarding: bool) -> None:
        if secured and (self.is_swap or side is Side.BUY):
            raise invalid("BAD_OPTION.secured", "NCC 2.2.5")
        if forwarding and (self.is_swap or side is Side.SELL):
            raise invalid("BAD_OPTION.forwarding", "NCC 21.3")

    def check_financed_by(self, swap: "CommodityContract", day: date, calendar: BusinessCalendar) -> None:
        """A Combined order is a forward, and a swap on its goods that starts on its settlement date."""
        if self.is_swap or not swap.is_swap or swap.goods != self.goods:
            raise invalid("BAD_COMBINATION.goods", "NCC 11.4", forward=self.code, swap=swap.code)
        if (settles := self.dates(day, calendar)[0]) != (starts := swap.dates(day, calendar)[0]):
            raise against_rules(
                "BAD_COMBINATION.dates", "NCC 11.4", forward=self.code, settles=settles, swap=swap.code, starts=starts
            )

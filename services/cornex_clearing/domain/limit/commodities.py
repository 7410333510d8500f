"""The terms of the Single Limit that come from commodities and foreign currency."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from fractions import Fraction
from math import floor
from typing import NamedTuple

from cornex_clearing.domain.limit.lines import LimitTerm, Line
from cornex_clearing.domain.trade_account import Ordered
from cornex_core.commodities import DAYS_A_YEAR, THOUSANDTHS, CommodityTerms, value_of
from cornex_core.exact import KOPECKS_PER_ROUBLE


class PricedCommodity(NamedTuple):
    """A commodity at its settlement price, in kopecks for a unit."""

    terms: CommodityTerms
    price: int

    def market_risk(self, size: int) -> int:
        """P x (MR1 x the part up to LK1 + MR2 x the part between LK1 and LK2 + MR3 x the rest), rounded up."""
        first, second = (min(size, limit) for limit in self.terms.concentration_limits)
        parts = first, second - first, size - second
        weighted, denominator = 0, 1  # Whole numbers keep fractions off the order path.
        for rate, part in zip(self.terms.risk_rates, parts, strict=True):
            if part:
                weighted = weighted * rate.denominator + rate.numerator * part * denominator
                denominator *= rate.denominator
        return -(-weighted * self.price // (denominator * THOUSANDTHS))

    def interest_rate_risk(self, size: int, days: int) -> int:
        """P x size x rate(term) x days / 365, rounded up."""
        if days <= 0 or not size:
            return 0
        numerator, denominator = self.terms.interest_rate(days).as_integer_ratio()
        return -(-size * self.price * numerator * days // (denominator * THOUSANDTHS * DAYS_A_YEAR))


class Goods(NamedTuple):
    """A commodity at one place of delivery."""

    commodity: str
    basis: str


class CollateralCurrency(NamedTuple):
    code: str
    rate: Fraction
    haircut: Fraction

    def line(self, cents: int) -> Line:
        """Foreign currency x rate x (1 - haircut), rounded down."""
        amount, units = floor(cents * self.rate * (1 - self.haircut)), Fraction(cents, KOPECKS_PER_ROUBLE)
        return Line(LimitTerm.FOREIGN_CURRENCY, self.code, amount, units, self.rate, self.haircut)


@dataclass(frozen=True)
class CommodityMarket:
    """The prices and terms at which goods, forwards, swaps and currencies are valued, each by its code."""

    commodities: Mapping[str, PricedCommodity] = field(default_factory=dict)
    goods: Mapping[str, Goods] = field(default_factory=dict)
    currencies: Mapping[str, CollateralCurrency] = field(default_factory=dict)

    def commodity_of(self, goods: str) -> PricedCommodity:
        return self.commodities[self.goods[goods].commodity]


@dataclass(slots=True)
class CommodityHolding:
    """A settlement account's goods, contracts and orders in one commodity, over all its Trade Accounts (NCC 10.7).

    `position` is its `collateral` and all its `nets`.
    """

    collateral: int = 0
    position: int = 0
    buy: int = 0
    sell: int = 0
    order_loss: int = 0
    nets: dict[date, int] = field(default_factory=dict)
    incoming: dict[date, int] = field(default_factory=dict)
    outgoing: dict[date, int] = field(default_factory=dict)

    @property
    def size(self) -> int:
        """The larger position that the open orders of either side could leave."""
        return max(abs(self.position + self.buy), abs(self.position - self.sell))

    @property
    def days(self) -> set[date]:
        return self.nets.keys() | self.incoming.keys()

    def size_on(self, day: date) -> int:
        net = self.nets.get(day, 0)
        return max(abs(net + self.incoming.get(day, 0)), abs(net - self.outgoing.get(day, 0)))

    def copy(self) -> "CommodityHolding":
        return replace(self, nets=dict(self.nets), incoming=dict(self.incoming), outgoing=dict(self.outgoing))

    def add_collateral(self, quantity: int) -> None:
        self.collateral += quantity
        self.position += quantity

    def add_net(self, day: date, quantity: int) -> None:
        self.nets[day] = self.nets.get(day, 0) + quantity
        self.position += quantity

    def add_orders(self, day: date, ordered: Ordered, times: int = 1) -> None:
        self.buy += ordered.buy * times
        self.sell += ordered.sell * times
        self.order_loss += ordered.loss * times
        self.incoming[day] = self.incoming.get(day, 0) + ordered.incoming * times
        self.outgoing[day] = self.outgoing.get(day, 0) + ordered.outgoing * times

    def amount(self, commodity: PricedCommodity, today: date, days: Iterable[date]) -> int:
        """What it adds to the limit, with the interest-rate risk of these days alone."""
        interest = sum(commodity.interest_rate_risk(self.size_on(day), (day - today).days) for day in days)
        return value_of(self.position, commodity.price) - commodity.market_risk(self.size) - self.order_loss - interest

    def lines(self, commodity: PricedCommodity, today: date) -> Iterator[Line]:
        terms, price = commodity
        code, position, size, roubles = terms.commodity, self.position, self.size, Fraction(price, KOPECKS_PER_ROUBLE)
        yield Line(LimitTerm.MARK, code, value_of(position, price), Fraction(position, THOUSANDTHS), roubles)
        yield Line(LimitTerm.MARKET_RISK, code, -commodity.market_risk(size), Fraction(size, THOUSANDTHS), roubles)
        yield Line(LimitTerm.ORDER_LOSS, code, -self.order_loss)
        for day in sorted(self.days):
            if risk := commodity.interest_rate_risk(size := self.size_on(day), days := (day - today).days):
                units, rate = Fraction(size, THOUSANDTHS), terms.interest_rate(days)
                yield Line(LimitTerm.INTEREST_RATE_RISK, code, -risk, units, roubles, rate, day)

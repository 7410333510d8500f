"""The terms of the Single Limit that come from commodities and foreign currency."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date
from fractions import Fraction
from math import ceil, floor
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
        weighted = sum(rate * part for rate, part in zip(self.terms.risk_rates, parts, strict=True) if part)
        return ceil(Fraction(weighted * self.price, THOUSANDTHS))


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


@dataclass
class CommodityHolding:
    """A settlement account's goods, contracts and orders in one commodity, over all its Trade Accounts (NCC 10.7)."""

    collateral: int = 0
    buy: int = 0
    sell: int = 0
    order_loss: int = 0
    nets: Counter[date] = field(default_factory=Counter)
    incoming: Counter[date] = field(default_factory=Counter)
    outgoing: Counter[date] = field(default_factory=Counter)

    @property
    def position(self) -> int:
        return self.collateral + sum(self.nets.values())

    def add_orders(self, day: date, ordered: Ordered) -> None:
        self.buy += ordered.buy
        self.sell += ordered.sell
        self.order_loss += ordered.loss
        self.incoming[day] += ordered.incoming
        self.outgoing[day] += ordered.outgoing

    def lines(self, commodity: PricedCommodity, today: date) -> Iterator[Line]:
        terms, price = commodity
        code, position, roubles = terms.commodity, self.position, Fraction(price, KOPECKS_PER_ROUBLE)
        yield Line(LimitTerm.MARK, code, value_of(position, price), Fraction(position, THOUSANDTHS), roubles)
        size = max(abs(position + self.buy), abs(position - self.sell))
        yield Line(LimitTerm.MARKET_RISK, code, -commodity.market_risk(size), Fraction(size, THOUSANDTHS), roubles)
        yield Line(LimitTerm.ORDER_LOSS, code, -self.order_loss)
        for day in sorted(self.nets.keys() | self.incoming.keys()):
            if (days := (day - today).days) > 0 and (rate := terms.interest_rate(days)):
                net = self.nets[day]
                units = Fraction(max(abs(net + self.incoming[day]), abs(net - self.outgoing[day])), THOUSANDTHS)
                risk = ceil(units * price * rate * days / DAYS_A_YEAR)
                yield Line(LimitTerm.INTEREST_RATE_RISK, code, -risk, units, roubles, rate, day)

"""The terms of the Single Limit that come from commodities and foreign currency. The formula is Cornex's own."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from enum import Enum, auto
from fractions import Fraction
from math import ceil, floor
from typing import NamedTuple

from cornex_clearing.domain.trade_account import Ordered
from cornex_core.commodities import DAYS_A_YEAR, THOUSANDTHS, CommodityTerms, value_of
from cornex_core.exact import KOPECKS_PER_ROUBLE


class Term(Enum):
    ROUBLE_COLLATERAL = auto()
    DEBT = auto()
    FOREIGN_CURRENCY = auto()
    NET_CASH = auto()
    UNPAID_CHARGES = auto()
    MARK = auto()
    MARKET_RISK = auto()
    ORDER_LOSS = auto()
    INTEREST_RATE_RISK = auto()


class Line(NamedTuple):
    """`amount` is in kopecks. The rest only explains it, in units and roubles."""

    term: Term
    asset: str
    amount: int
    quantity: Fraction | None = None
    price: Fraction | None = None
    rate: Fraction | None = None
    day: date | None = None


def currency_line(code: str, cents: int, rate: Fraction, haircut: Fraction) -> Line:
    """Foreign currency x rate x (1 - haircut), rounded down."""
    amount = floor(cents * rate * (1 - haircut))
    return Line(Term.FOREIGN_CURRENCY, code, amount, Fraction(cents, KOPECKS_PER_ROUBLE), rate, haircut)


@dataclass
class CommodityStake:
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

    def lines(self, terms: CommodityTerms, price: int, today: date) -> Iterator[Line]:
        code, position, roubles = terms.commodity, self.position, Fraction(price, KOPECKS_PER_ROUBLE)
        yield Line(Term.MARK, code, value_of(position, price), Fraction(position, THOUSANDTHS), roubles)
        size = max(abs(position + self.buy), abs(position - self.sell))
        yield Line(Term.MARKET_RISK, code, -market_risk(terms, price, size), Fraction(size, THOUSANDTHS), roubles)
        yield Line(Term.ORDER_LOSS, code, -self.order_loss)
        for day in sorted(self.nets.keys() | self.incoming.keys()):
            if (days := (day - today).days) > 0 and (rate := terms.interest_rate(days)):
                net = self.nets[day]
                units = Fraction(max(abs(net + self.incoming[day]), abs(net - self.outgoing[day])), THOUSANDTHS)
                risk = ceil(units * price * rate * days / DAYS_A_YEAR)
                yield Line(Term.INTEREST_RATE_RISK, code, -risk, units, roubles, rate, day)


def market_risk(terms: CommodityTerms, price: int, size: int) -> int:
    """P x (MR1 x the part up to LK1 + MR2 x the part between LK1 and LK2 + MR3 x the rest), rounded up."""
    first, second = (min(size, limit) for limit in terms.concentration_limits)
    parts = first, second - first, size - second
    weighted = sum(rate * part for rate, part in zip(terms.risk_rates, parts, strict=True) if part)
    return ceil(Fraction(weighted * price, THOUSANDTHS))

"""The terms that a Single Limit is the sum of."""

from datetime import date
from enum import Enum, auto
from fractions import Fraction
from typing import NamedTuple


class LimitTerm(Enum):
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
    """One term for one asset. `amount` is in kopecks; the rest only explains it, in units and roubles."""

    term: LimitTerm
    asset: str
    amount: int
    quantity: Fraction | None = None
    price: Fraction | None = None
    rate: Fraction | None = None
    day: date | None = None

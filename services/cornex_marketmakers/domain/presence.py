"""Whether, and for how long, a maker quotes within its spread (MOEX Program 1, 2.1)."""

from bisect import bisect_left, insort
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from cornex_core.side import Side

_MINUTE = timedelta(minutes=1)


class ContractConditions(NamedTuple):
    """How one contract's market stands: its last intraday settlement price, and whether trading is halted."""

    settlement_price: int
    is_halted: bool = False


@dataclass(frozen=True)
class QuoteLimits:
    """An obligation's widest spread and least size, for one contract."""

    spread_rate: Fraction
    spread_floor_ticks: Fraction
    size: int

    def allowed_spread(self, settlement_price: int) -> Fraction:
        """max(a x SP, b), not rounded."""
        return max(self.spread_rate * abs(settlement_price), self.spread_floor_ticks)


class ShownOrder(NamedTuple):
    """A maker's order in a book, and the quantity that the book shows of it."""

    order_id: int
    side: Side
    price: int
    quantity: int


@dataclass
class _Levels:
    """The quantity at each price on one side. A `rank` is a price with the sign that puts the best first."""

    quantities: dict[int, int] = field(default_factory=dict)
    ranks: list[int] = field(default_factory=list)
    total: int = 0

    def add(self, rank: int, quantity: int) -> None:
        """A negative quantity takes some away."""
        self.total += quantity
        if rank not in self.quantities:
            insort(self.ranks, rank)
        self.quantities[rank] = self.quantities.get(rank, 0) + quantity
        if not self.quantities[rank]:
            del self.quantities[rank], self.ranks[bisect_left(self.ranks, rank)]

    def rank_at_depth(self, size: int) -> int | None:
        for rank in self.ranks if size <= self.total else ():
            size -= self.quantities[rank]
            if size <= 0:
                return rank
        return None


@dataclass
class Quote:
    """A group's own orders in one contract, by their ids. Judging it reads only the prices up to the size."""

    _orders: dict[int, ShownOrder] = field(default_factory=dict)
    _sides: dict[Side, _Levels] = field(default_factory=lambda: {side: _Levels() for side in Side})

    def note(self, order: ShownOrder) -> None:
        """One that shows nothing has left the book."""
        if before := self._orders.pop(order.order_id, None):
            self._sides[before.side].add(-before.side * before.price, -before.quantity)
        if order.quantity:
            self._orders[order.order_id] = order
            self._sides[order.side].add(-order.side * order.price, order.quantity)

    def spread(self, size: int) -> int | None:
        bid, ask = self.price_at_depth(Side.BUY, size), self.price_at_depth(Side.SELL, size)
        return None if bid is None or ask is None else ask - bid

    def quantity(self, side: Side) -> int:
        return self._sides[side].total

    def price_at_depth(self, side: Side, size: int) -> int | None:
        """The price at which the orders at that price or better first add up to the size."""
        rank = self._sides[side].rank_at_depth(size)
        return None if rank is None else -side * rank

    def condensed(self, size: int) -> "Quote":
        """A copy with one order a side, which has the same quantities, and the same prices at this size."""
        copy = Quote()
        for side in Side:
            copy.note(ShownOrder(side, side, self.price_at_depth(side, size) or 0, self.quantity(side)))
        return copy


@dataclass
class Meter:
    """Measures how long a maker's quote meets its obligation in one quantum.

    It is told the time before each change of the quote, so nothing is sampled. `fixed_spread` is the allowed one, which
    `fixed_price` gave as measuring began.
    """

    limits: QuoteLimits
    starts_at: datetime
    ends_at: datetime
    measured_until: datetime
    present: timedelta = timedelta()
    halted: timedelta = timedelta()
    fixed_spread: Fraction | None = None
    fixed_price: int | None = None
    microseconds_by_minute: tuple[int, ...] = ()

    @property
    def is_complete(self) -> bool:
        return self.measured_until == self.ends_at

    @property
    def time_due(self) -> timedelta:
        """Time under a halt is left out of the quantum (ours)."""
        return self.ends_at - self.starts_at - self.halted

    @property
    def time_left(self) -> timedelta:
        return self.ends_at - self.measured_until

    @property
    def percent(self) -> Fraction:
        """The presence so far, as a part of all the time that is due."""
        return self._as_percent(self.present)

    def covers(self, moment: datetime) -> bool:
        return self.starts_at <= moment < self.ends_at

    def can_reach(self, percent: Decimal) -> bool:
        """By quoting for all that remains. Nothing is asked of a quantum that is halted throughout."""
        return not self.time_due or self._as_percent(self.present + self.time_left) >= Fraction(percent)

    def allowed_spread(self, settlement_price: int) -> Fraction:
        """It follows the price until measuring begins."""
        return self.limits.allowed_spread(settlement_price) if self.fixed_spread is None else self.fixed_spread

    def counts(self, quote: Quote, settlement_price: int) -> bool:
        spread = quote.spread(self.limits.size)
        return spread is not None and spread <= self.allowed_spread(settlement_price)

    def measure(self, until: datetime, quote: Quote, conditions: ContractConditions) -> bool:
        """Account for the time up to `until`, in which the quote stood as it is. Return whether there was any."""
        until, price = min(until, self.ends_at), conditions.settlement_price
        if until <= self.measured_until:
            return False
        if self.fixed_spread is None:
            self.fixed_spread, self.fixed_price = self.limits.allowed_spread(price), price
        if conditions.is_halted:
            self.halted += until - self.measured_until
        elif self.counts(quote, price):
            self.present += until - self.measured_until
            self._add_to_minutes(self.measured_until - self.starts_at, until - self.starts_at)
        self.measured_until = until
        return True

    def _as_percent(self, span: timedelta) -> Fraction:
        due = self.time_due // timedelta.resolution
        return Fraction(span // timedelta.resolution * 100, due) if due else Fraction(0)

    def _add_to_minutes(self, since: timedelta, until: timedelta) -> None:
        """Minutes, and not spans, so that a quote that flickers takes no more room."""
        minutes = list(self.microseconds_by_minute)
        minutes += [0] * (-(-until // _MINUTE) - len(minutes))
        for number in range(since // _MINUTE, len(minutes)):
            part = min(until, _MINUTE * (number + 1)) - max(since, _MINUTE * number)
            minutes[number] += part // timedelta.resolution
        self.microseconds_by_minute = tuple(minutes)

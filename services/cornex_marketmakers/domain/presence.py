"""Whether, and for how long, a maker quotes within its spread (MOEX Program 1, 2.1). Prices are in ticks."""

from dataclasses import dataclass, field
from datetime import datetime, timedelta
from fractions import Fraction

from cornex_core.side import Side

_MINUTE = timedelta(minutes=1)


@dataclass(frozen=True)
class Obligation:
    spread_rate: Fraction
    spread_floor_ticks: Fraction
    size: int

    def allowed_spread(self, settlement_price: int) -> Fraction:
        """max(a x SP, b), not rounded."""
        return max(self.spread_rate * abs(settlement_price), self.spread_floor_ticks)


@dataclass
class Quote:
    """A maker's own open orders in one contract: side, price and open quantity by order id."""

    orders: dict[int, tuple[Side, int, int]] = field(default_factory=dict)

    def set(self, order_id: int, side: Side, price: int, open_quantity: int) -> None:
        if open_quantity:
            self.orders[order_id] = side, price, open_quantity
        else:
            self.orders.pop(order_id, None)

    def spread(self, size: int) -> int | None:
        bid, ask = self.price_at_depth(Side.BUY, size), self.price_at_depth(Side.SELL, size)
        return None if bid is None or ask is None else ask - bid

    def quantity(self, side: Side) -> int:
        return sum(quantity for order_side, _, quantity in self.orders.values() if order_side is side)

    def price_at_depth(self, side: Side, size: int) -> int | None:
        """The price at which the orders at that price or better first add up to the size."""
        own = [(price, quantity) for order_side, price, quantity in self.orders.values() if order_side is side]
        for price, quantity in sorted(own, reverse=side is Side.BUY):
            size -= quantity
            if size <= 0:
                return price
        return None


@dataclass
class Meter:
    """Measures one quantum. It is told the time before each change of the quote, so nothing is sampled."""

    obligation: Obligation
    ends_at: datetime
    measured_until: datetime
    present: timedelta = timedelta()
    halted: timedelta = timedelta()
    allowed_spread: Fraction | None = None
    starts_at: datetime = field(kw_only=True)
    microseconds_by_minute: tuple[int, ...] = ()

    @property
    def complete(self) -> bool:
        return self.measured_until == self.ends_at

    def allowed(self, intraday_price: int) -> Fraction:
        """It follows the price until measuring begins."""
        return self.obligation.allowed_spread(intraday_price) if self.allowed_spread is None else self.allowed_spread

    def counts(self, quote: Quote, intraday_price: int) -> bool:
        spread = quote.spread(self.obligation.size)
        return spread is not None and spread <= self.allowed(intraday_price)

    def measure(self, until: datetime, quote: Quote, intraday_price: int, is_halted: bool = False) -> bool:
        """Account for the time up to `until`, in which the quote stood as it is. Return whether there was any."""
        until = min(until, self.ends_at)
        if until <= self.measured_until:
            return False
        self.allowed_spread = self.allowed(intraday_price)
        if is_halted:
            self.halted += until - self.measured_until
        elif self.counts(quote, intraday_price):
            self.present += until - self.measured_until
            self._add_to_minutes(self.measured_until - self.starts_at, until - self.starts_at)
        self.measured_until = until
        return True

    def _add_to_minutes(self, since: timedelta, until: timedelta) -> None:
        """Minutes, and not spans, so that a quote that flickers takes no more room."""
        minutes = list(self.microseconds_by_minute)
        minutes += [0] * (-(-until // _MINUTE) - len(minutes))
        for number in range(since // _MINUTE, len(minutes)):
            part = min(until, _MINUTE * (number + 1)) - max(since, _MINUTE * number)
            minutes[number] += part // timedelta.resolution
        self.microseconds_by_minute = tuple(minutes)

"""Closing is tried whenever the book in question is open. The hours of NCC Supplement 1.3 are for forwards alone."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from enum import IntEnum
from typing import NamedTuple

from cornex_core.futures import FuturesContract
from cornex_core.instrument import Market
from cornex_core.trading_hours import TradingHours

# The wait before orders that have changed are sent again, and the least time before a close at which they are sent.
FOLLOW_UP = timedelta(minutes=1)


class Readiness(IntEnum):
    """How soon a position can be traded. The readier go first, or the whole close-out would wait for another."""

    STOPPED = 0
    CLOSED = 1
    OPEN = 2


@dataclass(frozen=True, slots=True)
class BookStates:
    """The markets that are closed by their hours, and the futures that are halted or have stopped trading."""

    closed: Collection[Market] = ()
    stopped_futures: Collection[str] = ()

    def of_market(self, market: Market) -> Readiness:
        return Readiness.CLOSED if market in self.closed else Readiness.OPEN

    def of_future(self, code: str) -> Readiness:
        return Readiness.STOPPED if code in self.stopped_futures else self.of_market(Market.FUTURES)


class BookHours(NamedTuple):
    """All that the time decides about the books: the markets that are closed, and the trading day of futures."""

    closed: frozenset[Market]
    trading_day: date

    def states(self, futures: Iterable[FuturesContract], halted: Collection[str]) -> BookStates:
        """A future stops with the evening clearing of its last day, though it is held until its final price."""
        stopped = {each.code for each in futures if each.code in halted or not each.trades_on(self.trading_day)}
        return BookStates(self.closed, stopped)


def book_hours(hours: Mapping[Market, TradingHours], now: datetime, wait: timedelta) -> BookHours:
    """A break that ends within the wait for offers counts as open, so that a clearing does not change the plan."""
    closed = (market for market, each in hours.items() if not each.is_open(now) and each.next_opening(now) > now + wait)
    return BookHours(frozenset(closed), hours[Market.FUTURES].trading_day(now))


def next_turn(hours: Iterable[TradingHours], now: datetime) -> datetime:
    """When any market next opens or closes."""
    return min(each.next_close(now) if each.is_open(now) else each.next_opening(now) for each in hours)


def next_try(hours: TradingHours, now: datetime, wait: timedelta) -> datetime:
    """When to try an order again: after the wait, within the hours of its own book.

    The wait lets others offer better. It begins when the book opens, and is cut short where it would pass the close.
    """
    soon = now + FOLLOW_UP
    if not hours.is_open(soon):
        start = hours.next_opening(soon)
    else:
        start = now if hours.is_open(now) else hours.next_opening(now)
    return min(start + wait, hours.next_close(max(start, soon)) - FOLLOW_UP)

"""What the rules of a lot session are told about the world outside it."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from typing import Protocol

from cornex_core.lot_market import LotMarket
from cornex_core.timetable import Schedule


@dataclass(frozen=True, slots=True)
class Actor:
    """Who gives a command. Staff belong to no member."""

    login: str
    member: str = ""
    is_staff: bool = False


class LotMembership(Protocol):
    """Who the registry lets trade at lot auctions."""

    def is_admitted(self, member: str) -> bool: ...

    def check_admitted(self, member: str) -> None: ...

    def member_of_trader(self, login: str) -> str | None:
        """None unless the login is a trader's, and is in use."""


@dataclass(frozen=True, slots=True)
class LotContext:
    """The time, the registry's data and the next numbers, as a rule of a lot session needs them.

    `actual_time` is later than `now` only for a timer that fires late.

    `was_down_at` tells whether the trading system was out of service at a moment that has passed. Bids and deals are
    numbered along with the orders and agreements of mini sessions, because they share registers.
    """

    now: datetime
    actual_time: datetime
    was_down_at: Callable[[datetime], bool]
    schedule: Schedule
    market: LotMarket
    membership: LotMembership
    next_bid_id: Callable[[], int]
    next_deal_id: Callable[[], int]

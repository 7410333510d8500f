"""What clearing knows of the order books that closing orders go to, for each market."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Protocol

from cornex_clearing.domain.account import Account
from cornex_clearing.domain.defaults.closing_hours import BookHours, BookStates, book_hours
from cornex_clearing.domain.defaults.default import ClosingOrder
from cornex_clearing.risk.open_orders import OpenOrders
from cornex_core.instrument import Market
from cornex_core.side import Side
from cornex_core.timetable import Schedule
from cornex_reference.directory import Directory
from cornex_reference.kept_halts import KeptHalts


class Books(Protocol):
    def asset_of(self, contract: str) -> str:
        """What a closing order names if it can trade in this contract's book."""

    def may_have_offer(self, order: ClosingOrder) -> bool:
        """Whether any open order may be on the other side."""


@dataclass
class FuturesBooks:
    _directory: Directory
    _open_orders: OpenOrders

    def asset_of(self, contract: str) -> str:
        return contract

    def may_have_offer(self, order: ClosingOrder) -> bool:
        if self._directory.shards.clearing > 1:
            return True  # The orders of other shards' members are not kept here.
        return self._open_orders.any_in_future(order.asset, Side(-order.side))


@dataclass
class ForwardsBooks:
    _directory: Directory
    _open_orders: OpenOrders

    def asset_of(self, contract: str) -> str:
        return self._directory.cleared.contracts[contract].goods

    def may_have_offer(self, order: ClosingOrder) -> bool:
        assert order.delivery
        return self._open_orders.any_in_forward((order.asset, order.delivery.settles_on), Side(-order.side))


def books_by_market(directory: Directory, orders: OpenOrders) -> dict[Market, Books]:
    return {Market.FUTURES: FuturesBooks(directory, orders), Market.COMMODITIES: ForwardsBooks(directory, orders)}


@dataclass
class BookWatch:
    """Tells which of an account's positions could be traded now, or at least within the `wait` for offers."""

    wait: timedelta
    _directory: Directory
    _halts: KeptHalts
    _last: tuple[datetime, Schedule, BookHours] | None = None

    def hours(self, now: datetime) -> BookHours:
        """Many plans are made at one time, so the last answer is kept."""
        schedule, last = self._directory.schedule, self._last
        if not (last and last[0] == now and last[1] is schedule):
            hours = {each: self._directory.hours(each) for each in Market}
            last = self._last = now, schedule, book_hours(hours, now, self.wait)
        return last[2]

    def states(self, account: Account, now: datetime) -> BookStates:
        held = account.futures.all()
        halted = set(filter(self._halts.cover, held))
        return self.hours(now).states((each.future.contract for each in held.values()), halted)

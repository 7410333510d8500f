"""When closing orders are tried again. A default has one timer, which only ever moves earlier until it fires."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta

from cornex_clearing.defaults.books import Books
from cornex_clearing.domain.defaults.closing_hours import FOLLOW_UP, next_try, next_turn
from cornex_clearing.domain.defaults.default import ClosingOrder, Default
from cornex_clearing.domain.defaults.register import UnsettledDefaults
from cornex_core.instrument import Market
from cornex_core.side import Side
from cornex_reference.directory import Directory
from cornex_runtime.commit.transaction import Transaction

CLOSING_TIMER = "closing"
# One for all defaults: it has them planned again when a market opens or closes.
MARKET_TURN_TIMER = "closing_turn"


@dataclass
class ClosingTimers:
    """Sets the timer at which a default's closing orders are next tried.

    What a thin book leaves is tried again `wait` after an offer appears, so that others can offer better.
    """

    wait: timedelta
    _directory: Directory
    _books: Mapping[Market, Books]

    def offer_appeared(self, tx: Transaction, register: UnsettledDefaults, contract: str, side: Side) -> None:
        """A later offer could only bring a later try, so each default hears of the first alone."""
        market = self._directory.instrument(contract).market
        if met := register.take_awaiting(self._books[market].asset_of(contract), side):
            due_at = next_try(self._directory.hours(market), tx.actual_time, self.wait)
            for default in met:
                _fire_by(tx, default, due_at)

    def wait_for_offers(self, tx: Transaction, default: Default) -> None:
        """For the offers that are in the books already."""
        offered = (order for order in default.orders if self._books[order.market].may_have_offer(order))
        self._try_after(tx, default, offered, tx.actual_time, self.wait)

    def review_at_next_turn(self, tx: Transaction) -> None:
        tx.timers.set(MARKET_TURN_TIMER, "", next_turn(map(self._directory.hours, Market), tx.actual_time))

    def follow_up(self, tx: Transaction, default: Default) -> None:
        self._try_after(tx, default, default.orders, tx.actual_time, FOLLOW_UP)

    def resume_tomorrow(self, tx: Transaction, default: Default) -> None:
        schedule = self._directory.schedule
        midnight = schedule.end_of(schedule.date_of(tx.now))
        self._try_after(tx, default, default.orders, max(midnight, tx.actual_time), self.wait)

    def cancel(self, tx: Transaction, default: Default) -> None:
        tx.timers.cancel(CLOSING_TIMER, str(default.default_id))

    def _try_after(
        self, tx: Transaction, default: Default, orders: Iterable[ClosingOrder], start: datetime, wait: timedelta
    ) -> None:
        for market in {order.market for order in orders}:
            _fire_by(tx, default, next_try(self._directory.hours(market), start, wait))


def _fire_by(tx: Transaction, default: Default, due_at: datetime) -> None:
    if not tx.timers.is_due_by(CLOSING_TIMER, str(default.default_id), due_at):
        tx.timers.set(CLOSING_TIMER, str(default.default_id), due_at)

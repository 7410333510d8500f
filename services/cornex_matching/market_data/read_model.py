"""The books as the last commit left them, for reads that never wait for the writer."""

import asyncio
from dataclasses import dataclass

from cornex_matching.books.live_books import LiveBooks
from cornex_matching.books.recorder import ChangedOrders
from cornex_matching.domain.books.events import OrderReport
from cornex_matching.domain.books.markets import Markets
from cornex_matching.market_data.shown_orders import ShownOrders
from cornex_runtime.commit.memory import Kept
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.commit.writer import stopping

# A read takes in so many reports itself. With more, it waits for a task that lets other calls run in between.
ARRANGED_AT_ONCE = 1000
# That task takes in so many and then rests, as long as it gains on the commits.
ARRANGED_IN_SLICE = 200
_REST_SECONDS = 0.002


@dataclass(frozen=True)
class Publication:
    """What one commit changed. If it is `whole`, it has every open order."""

    markets: Markets
    orders: ChangedOrders
    whole: bool


@dataclass(frozen=True)
class BooksView:
    """The state after matching's event number `sequence`. It holds until the reader next awaits."""

    sequence: int
    markets: Markets
    orders: ShownOrders


class CommittedBooks:
    """The `ReadModel` of the books.

    A commit only hands over its reports, the latest of each order. They are arranged when somebody reads, so an order
    that moves many times between two reads is arranged once, and one that comes and goes is never arranged at all.
    At most one report waits for each order that is open now, or was at the last read.
    """

    def __init__(self, books: Kept[LiveBooks]) -> None:
        self._books = books
        self._sequence = 0
        self._markets: Markets | None = None
        self._arranged = ShownOrders()
        self._waiting: dict[int, OrderReport] = {}
        self._wanted, self._caught_up = asyncio.Event(), asyncio.Event()

    def take_changes(self, tx: Transaction, whole: bool) -> Publication:
        books = self._books.state
        orders = books.recorder.take_changes()
        if whole:
            orders = ChangedOrders({order_id: OrderReport(order) for order_id, order in books.engine.orders.items()})
        return Publication(books.markets(), orders, whole)

    def apply(self, changes: Publication, sequence: int) -> None:
        if changes.whole:
            self._arranged, self._waiting = ShownOrders(), {}
        self._sequence, self._markets = sequence, changes.markets
        self._waiting |= changes.orders.reports
        for order_id in changes.orders.finished:
            if order_id not in self._arranged.by_id:
                del self._waiting[order_id]

    async def view(self) -> BooksView:
        while len(self._waiting) > ARRANGED_AT_ONCE:
            self._wanted.set()
            await self._caught_up.wait()
        self._arrange(ARRANGED_AT_ONCE)
        if not self._markets:
            raise stopping()
        return BooksView(self._sequence, self._markets, self._arranged)

    async def arrange_backlogs(self) -> None:
        """One task does it for all readers, so the event loop gets one slice at a time, and no reader pays for it."""
        while True:
            await self._wanted.wait()
            least = len(self._waiting)
            while (backlog := len(self._waiting)) > ARRANGED_AT_ONCE:
                is_gaining, least = backlog <= least, min(least, backlog - 1)
                self._arrange(ARRANGED_IN_SLICE if is_gaining else ARRANGED_AT_ONCE)
                await asyncio.sleep(_REST_SECONDS if is_gaining else 0)
            self._wanted.clear()
            self._caught_up.set()
            self._caught_up = asyncio.Event()

    def _arrange(self, most: int) -> None:
        for _ in range(min(len(self._waiting), most)):
            self._arranged.put(self._waiting.popitem()[1])

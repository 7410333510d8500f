"""The updates of the books that are watched, each worked out and serialised once for all who watch its contract."""

import asyncio
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from itertools import zip_longest

from cornex.api.common.v1.common_pb2 import EventBatch
from cornex.api.matching.v1.events_pb2 import BookChanged, TradeMade
from cornex.api.matching.v1.matching_pb2 import MarketUpdate
from cornex.api.matching.v1.order_book_pb2 import Trade
from cornex.events import unpack
from cornex_core.refusal import Refusal
from cornex_matching.trades.register import hide_parties
from cornex_runtime.commit.event_log import EventLog
from cornex_runtime.commit.serialised import nesting

MAX_TRADES_IN_UPDATE = 5000
# Of each side, in one message. That is about 10,000 levels.
SNAPSHOT_BYTES = 128 * 1024
_RETRY_SECONDS = 0.5
_MARKET_EVENTS = {BookChanged.DESCRIPTOR.full_name, TradeMade.DESCRIPTOR.full_name}
_as_trade = nesting(MarketUpdate, "trades")


@dataclass(slots=True, eq=False, repr=False)
class Update:
    """A link in the chain of one contract's updates.

    Each watcher holds the last one that it has sent, so an update is freed once all have passed it.
    """

    sequence: int
    serialised: bytes
    next: "Update | None" = None


class WatchedBook:
    def __init__(self) -> None:
        self.latest = Update(0, b"")
        self.watchers = 0
        # They wait for the change of levels that they go out with, which may be in a later batch.
        self._trades: list[bytes] = []
        self._grown = asyncio.Event()

    async def update_after(self, update: Update) -> Update:
        while not update.next:
            await self._grown.wait()
        return update.next

    def add_trade(self, sequence: int, trade: Trade) -> None:
        self._trades.append(_as_trade(hide_parties(trade, None).SerializeToString()))
        if len(self._trades) >= MAX_TRADES_IN_UPDATE:
            self.send(MarketUpdate(sequence=sequence))

    def send(self, message: MarketUpdate) -> None:
        update = Update(message.sequence, b"".join([message.SerializeToString(), *self._trades]))
        self.latest.next = update
        self.latest, self._trades = update, []
        self._grown.set()
        self._grown.clear()


class MarketUpdates:
    """One task reads the log while any book is watched, and wakes only the watchers of the books that changed."""

    def __init__(self) -> None:
        self._books: dict[str, WatchedBook] = {}
        self._read_through = 0
        self._is_watched = asyncio.Event()

    @contextmanager
    def watching(self, contract: str, sequence: int) -> Iterator[WatchedBook]:
        """The book's `latest` update is followed by all after `sequence`, the last commit's, and perhaps by earlier."""
        if not self._books:
            self._read_through = sequence
            self._is_watched.set()
        book = self._books.setdefault(contract, WatchedBook())
        book.watchers += 1
        try:
            yield book
        finally:
            book.watchers -= 1
            if not book.watchers:
                del self._books[contract]
            if not self._books:
                self._is_watched.clear()

    async def serve(self, log: EventLog) -> None:
        while True:
            with suppress(Refusal):
                await self._follow(log)
            await asyncio.sleep(_RETRY_SECONDS)

    async def _follow(self, log: EventLog) -> None:
        while True:
            await self._is_watched.wait()
            await log.grown_past(self._read_through)
            for batch in await log.read(self._read_through):
                if batch.last_sequence > self._read_through:  # The first of new watchers may have moved it on.
                    self._add(batch)
                    await asyncio.sleep(0)

    def _add(self, batch: EventBatch) -> None:
        self._read_through = batch.last_sequence
        for sequence, _, event in unpack(batch, _MARKET_EVENTS):
            if isinstance(event, TradeMade):
                if (book := self._books.get(event.trade.contract)) and not event.trade.negotiated:
                    book.add_trade(sequence, event.trade)
            elif book := self._books.get(event.contract):
                book.send(MarketUpdate(sequence=sequence, bids=event.bids, asks=event.asks))


def snapshot_messages(sequence: int, bids: list[bytes], asks: list[bytes]) -> Iterator[bytes]:
    """One MarketUpdate, unless the book is very deep. Then its further levels follow as updates."""
    runs = list(zip_longest(_runs(bids), _runs(asks), fillvalue=()))
    for number, (some_bids, some_asks) in enumerate(runs, 1):
        heading = MarketUpdate(sequence=sequence, snapshot=number == 1, continues=number < len(runs) or None)
        yield b"".join([heading.SerializeToString(), *some_bids, *some_asks])


def _runs(parts: list[bytes]) -> list[list[bytes]]:
    runs: list[list[bytes]] = [[]]
    size_bytes = 0
    for part in parts:
        if size_bytes >= SNAPSHOT_BYTES:
            runs.append([])
            size_bytes = 0
        runs[-1].append(part)
        size_bytes += len(part)
    return runs

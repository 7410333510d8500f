"""Market data is made once for all readers, only where it has changed, and in messages of a bounded size."""

import asyncio

from cornex.api.matching.v1.events_pb2 import BookChanged
from cornex.api.matching.v1.matching_pb2 import MarketUpdate
from cornex_core import sorted_blocks
from cornex_matching.books import encoding
from cornex_matching.domain.books.commands import Cancel
from cornex_matching.market_data import market_updates, shown_book
from cornex_matching.market_data.market_updates import MarketUpdates, snapshot_messages
from cornex_matching.market_data.shown_book import EVERYBODY, NOBODY, ShownSide
from cornex_runtime.commit.batch_builder import BatchBuilder
from cornex_runtime.commit.event_log import EventLog
from tests.unit.order_books.scene import BUY, FORWARD, NOW, SELL, new
from tests.unit.order_books.test_recording import Writer, shown_levels


def orders_after(writer, *commands):
    writer.run(*commands)
    writer.commit()
    return writer.view().orders


def test_readers_share_a_book_and_a_change_makes_only_its_own_level_again(monkeypatch):
    writer, made, make = Writer(), [], ShownSide._with_queue
    monkeypatch.setattr(ShownSide, "_with_queue", lambda *given: made.append(given[-1]) or make(*given))
    orders = orders_after(writer, *(new("A", SELL, 10_000 + number % 50, 1) for number in range(200)))
    public = orders.levels("BR", SELL, 100, NOBODY)
    assert all(orders.levels("BR", SELL, 100, member) is public for member in ("B", "C", NOBODY))
    assert made == [NOBODY] * 50

    made.clear()
    orders = orders_after(writer, new("B", SELL, 10_007, 1), new("B", BUY, 9000, 1))
    for viewer in (NOBODY, "B", "C"):
        orders.levels("BR", SELL, 100, viewer)
    assert made == [NOBODY, "B"]


def test_the_queues_of_a_side_end_at_their_limit_and_its_quantities_stay_whole(monkeypatch):
    monkeypatch.setattr(shown_book, "MAX_QUEUED_ORDERS", 4)
    orders = orders_after(Writer(), *(new("A", SELL, price, 2) for price in (100, 100, 100, 101, 101, 102)))
    levels = shown_levels(orders, SELL, EVERYBODY)
    assert [(level.quantity, [each.order_id for each in level.queue]) for level in levels] == [
        (6, [1, 2, 3]),
        (4, [4]),
        (2, []),
    ]
    assert [orders.levels("BR", SELL, depth, "A").cut for depth in (1, 2)] == [False, True]


def test_orders_of_all_contracts_are_listed_in_order_of_id():
    orders = orders_after(
        Writer(), *[new("A", BUY, 9900, 1), new("B", BUY, 9900, 1), new("A", BUY, 15_000, 1, instrument=FORWARD)] * 2
    )

    def listed(*filters):
        return [each.order.order_id for each in orders.listed_after(*filters)]

    assert (listed(1, "A", ""), listed(0, "", "BR"), listed(4, "", "")) == ([3, 4, 6], [1, 2, 4, 5], [5, 6])
    assert listed(0, "B", "W-T3") == listed(0, "*", "") == listed(0, "A", "none") == []


def test_a_very_deep_snapshot_continues_in_updates(monkeypatch):
    monkeypatch.setattr(sorted_blocks, "MAX_BLOCK_ITEMS", 4)
    monkeypatch.setattr(market_updates, "SNAPSHOT_BYTES", 100)
    orders = orders_after(Writer(), new("A", BUY, 9000, 1), *(new("A", SELL, 10_000 + n, 1) for n in range(25)))
    sides = (orders.side("BR", side).snapshot() for side in (BUY, SELL))
    messages = list(map(MarketUpdate.FromString, snapshot_messages(7, *sides)))
    assert [(each.sequence, each.snapshot, each.continues) for each in messages] == [
        (7, True, True),
        (7, False, True),
        (7, False, False),
    ]
    assert [level for each in messages for level in each.asks] == shown_levels(orders, SELL)
    assert list(messages[0].bids) == shown_levels(orders, BUY)
    assert list(map(MarketUpdate.FromString, snapshot_messages(7, [], []))) == [MarketUpdate(sequence=7, snapshot=True)]


def test_a_change_of_very_many_levels_is_told_in_several_events(monkeypatch):
    monkeypatch.setattr(encoding, "MAX_LEVELS_IN_EVENT", 2)
    writer = Writer()
    writer.run(*(new("A", SELL, 10_000 + number, 1) for number in range(5)))
    writer.run(*map(Cancel, writer.books.engine.orders_of_account("A")))
    assert [len(each.asks) for each in writer.events if isinstance(each, BookChanged)] == [2, 2, 1]


class WatchedLog:
    """A writer whose events reach the watchers through a log in memory."""

    def __init__(self):
        self.writer, self.updates = Writer(), MarketUpdates()
        self._batches, self.log = BatchBuilder("matching", 0), EventLog(None, 0)
        self._serving = asyncio.create_task(self.updates.serve(self.log))

    async def run(self, *commands):
        self.writer.run(*commands)
        for event in self.writer.events:
            self._batches.add((type(event), event.SerializeToString(), NOW, ""))
        self.log.extend(self._batches.take(), self._batches.sequence)
        for _ in range(5):
            await asyncio.sleep(0)


def test_a_commit_wakes_only_the_watchers_of_its_own_books_and_a_long_sweep_comes_in_parts(monkeypatch):
    monkeypatch.setattr(market_updates, "MAX_TRADES_IN_UPDATE", 3)

    async def watch():
        scene, seen = WatchedLog(), []
        await scene.run(*[new("A", SELL, 10_000, 1)] * 7)
        with scene.updates.watching("BR", scene.log.head) as book, scene.updates.watching("W-T3", 0) as other:
            update, untouched = book.latest, other.latest
            await scene.run(new("B", BUY, 10_000, 7))
            while update is not book.latest:
                update = await book.update_after(update)
                seen.append(MarketUpdate.FromString(update.serialised))
            assert other.latest is untouched
        return seen

    seen = asyncio.run(watch())
    assert [([trade.trade_id for trade in each.trades], len(each.asks)) for each in seen] == [
        ([1, 2, 3], 0),
        ([4, 5, 6], 0),
        ([7], 1),
    ]
    assert seen[0].sequence < seen[1].sequence < seen[2].sequence

"""Reads of the log and of the register of trades cost what they give, however much else is stored. No server runs."""

import asyncio
from itertools import product
from pathlib import Path
from random import Random

import pytest
from sqlalchemy import event

from cornex.api.common.v1.common_pb2 import EventBatch
from cornex.api.matching.v1.matching_pb2 import ListTradesRequest, RecentTrades
from cornex.api.matching.v1.order_book_pb2 import Trade
from cornex_core.refusal import Refusal
from cornex_matching import store
from cornex_matching.trades import search, tapes
from cornex_runtime.commit.event_log import PAGE_BYTES, EventLog
from cornex_runtime.storage.database import migrate, open_engine
from cornex_runtime.storage.reader import Reader
from cornex_runtime.storage.store import event_log


class Database(Reader):
    """Matching's. It counts queries, the bytes of batches that they load, and on SQLite hundreds of its steps."""

    def __init__(self, url):
        self.engine = open_engine(url)
        self.queries = self.loaded_bytes = self.steps = 0
        if self.engine.name == "sqlite":
            event.listen(self.engine, "connect", lambda connection, _: connection.set_progress_handler(self._step, 100))
        migrate(self.engine, Path(store.__file__).parent / "migrations")
        super().__init__("matching", self.engine)

    def _step(self):
        self.steps += 1

    def insert(self, table, rows):
        with self.engine.begin() as connection:
            connection.execute(table.insert(), list(rows))

    def register(self, trades):
        parties = ({"buyer": each.buyer.member, "seller": each.seller.member} for each in trades)
        rows = ({"trade_id": t.trade_id, "contract": t.contract, "record": t.SerializeToString()} for t in trades)
        self.insert(store.trades, (row | more for row, more in zip(rows, parties, strict=True)))

    async def rows(self, query):
        rows = await super().rows(query)
        self.queries += 1
        self.loaded_bytes += sum(len(getattr(row, "batch", b"")) for row in rows)
        return rows


@pytest.fixture
def new_database(tmp_path):
    opened = []

    def start(url=""):
        opened.append(Database(url.replace("{service}", "matching") or f"sqlite:///{tmp_path}/matching.db"))
        return opened[-1]

    yield start
    for database in opened:
        database.close()
        database.engine.dispose()


def trade(number, contract, buyer, seller, **more):
    return Trade(trade_id=number, contract=contract, buyer={"member": buyer}, seller={"member": seller}, **more)


def test_a_page_of_the_log_loads_only_the_batches_that_it_gives(new_database, database_url):
    database, payloads = new_database(database_url), [bytes(PAGE_BYTES // 4)]
    batches = [EventBatch(first_sequence=n, last_sequence=n, groups=[{"payloads": payloads}]) for n in range(1, 21)]
    database.insert(event_log, ({"last_sequence": b.last_sequence, "batch": b.SerializeToString()} for b in batches))
    stored, recent = EventLog(database, 20), EventLog(None, 0)
    recent.extend(batches, 20)
    for log in (stored, recent):
        assert asyncio.run(log.read(2)) == batches[2:6]
        assert asyncio.run(log.read(18)) == batches[18:]
        assert asyncio.run(log.read_chosen([3, 9, 15, 16], PAGE_BYTES // 2)) == [batches[2], batches[8]]
    assert database.loaded_bytes == 8 * batches[0].ByteSize()
    with pytest.raises(Refusal):
        asyncio.run(EventLog(database, 21).read_chosen([21], PAGE_BYTES))


async def all_pages(database, member, **asked):
    found, token = [], None
    while token != "":
        page, token = await search.page_of_trades(database, member, ListTradesRequest(page_token=token, **asked))
        assert len(page) <= asked["page_size"]
        found += page
    return found


def test_pages_of_trades_give_what_a_plain_filter_does_however_short_each_search_is(
    new_database, database_url, monkeypatch
):
    monkeypatch.setattr(search, "SEARCHED_TRADES", 7)
    chance, database = Random(5), new_database(database_url)
    made = [trade(n, chance.choice("XXXXY"), chance.choice("AAB"), chance.choice("ABC")) for n in range(1, 41)]
    database.register(made)
    for member, contract, after, backwards in product(("", "A", "C"), ("", "X", "Y"), (0, 13), (False, True)):
        asked = {"contract": contract, "after_trade_id": after, "newest_first": backwards, "page_size": 5}
        wanted = [
            each
            for each in made[after:]
            if member in ("", each.buyer.member, each.seller.member) and contract in ("", each.contract)
        ]
        assert asyncio.run(all_pages(database, member, **asked)) == (wanted[::-1] if backwards else wanted)


def test_a_page_of_trades_costs_the_same_anywhere_in_a_long_register(new_database, monkeypatch):
    monkeypatch.setattr(search, "SEARCHED_TRADES", 20)
    database = new_database()
    database.register([trade(number, "X", "A", "B") for number in range(1, 10_001)])
    places = (0, None), (0, "9000"), (9000, "5"), (5, "1000")
    for member, contract, (after, token), backwards in product(("", "A", "C"), ("", "Y"), places, (False, True)):
        database.steps = 0
        asked = {"contract": contract, "after_trade_id": after, "page_token": token, "newest_first": backwards}
        asyncio.run(search.page_of_trades(database, member, ListTradesRequest(page_size=10, **asked)))
        assert database.steps < 20, (member, asked)


def test_a_tape_is_read_only_after_a_trade_and_forgets_what_is_too_old(new_database, monkeypatch):
    monkeypatch.setattr(tapes, "RECENT_TRADES", 3)
    monkeypatch.setattr(tapes, "RECENT_AMONG", 6)
    database, made = new_database(), []
    shared = tapes.Tapes(database)

    def tape_after(contracts, **more):
        new = [trade(number, code, "A", "B", **more) for number, code in enumerate(contracts, len(made) + 1)]
        made.extend(new)
        database.register(new)
        shared.apply(len(made), 0)
        database.queries = 0
        first, second = (RecentTrades.FromString(asyncio.run(shared.of("X"))) for _ in range(2))
        assert (first, database.queries) == (second, 1)
        assert not any(each.HasField("buyer") or each.HasField("seller") for each in first.trades)
        return [each.trade_id for each in first.trades]

    assert tape_after("XYX") == [3, 1]
    assert tape_after("XX") == [5, 4, 3]
    assert tape_after("X", negotiated=True) == [5, 4]
    assert tape_after("YYYY") == [5]
    assert tape_after("Y" * 9) == []

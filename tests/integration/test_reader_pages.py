"""A page loads little more than it gives, however long its records or the history behind it."""

import asyncio
import random
from contextlib import closing
from types import SimpleNamespace

import pytest
from google.protobuf.wrappers_pb2 import BytesValue
from sqlalchemy import Column, Index, LargeBinary, MetaData, Table, Text, event

from cornex_runtime.storage import reader
from cornex_runtime.storage.database import Number, open_engine
from cornex_runtime.storage.reader import Reader, either, page_of

deals = Table(
    "paged_deals",
    MetaData(),
    Column("deal_id", Number, primary_key=True, autoincrement=False),
    Column("buyer", Text),
    Column("seller", Text),
    Column("contract", Text),
    Column("record", LargeBinary),
    Index("paged_deals_by_buyer", "buyer", "deal_id"),
    Index("paged_deals_by_seller", "seller", "deal_id"),
)


class CountingReader(Reader):
    loaded_bytes = 0

    async def rows(self, query):
        rows = await super().rows(query)
        self.loaded_bytes += sum(len(value) for row in rows for value in row if isinstance(value, bytes))
        return rows


@pytest.fixture
def engine(database_url, tmp_path):
    engine = open_engine(database_url.format(service="fees") or f"sqlite:///{tmp_path}/deals.db")
    deals.create(engine)
    yield engine
    deals.drop(engine)
    engine.dispose()


def store(engine, parties, lengths):
    rows = [
        dict(zip(("buyer", "seller", "contract"), named, strict=True))
        | {"deal_id": number, "record": BytesValue(value=b"%d" % number + b" " * length).SerializeToString()}
        for number, (named, length) in enumerate(zip(parties, lengths, strict=True), 1)
    ]
    with engine.begin() as connection:
        connection.execute(deals.insert(), rows)


def pages(engine, conditions, size, newest_first=False):
    """Each page's numbers, and the bytes that were loaded for it."""
    request = SimpleNamespace(page_size=size, page_token="", newest_first=newest_first)
    with closing(CountingReader("test", engine)) as reading:
        while True:
            reading.loaded_bytes = 0
            found, request.page_token = asyncio.run(reading.records(deals, BytesValue, conditions, request))
            yield [int(each.value) for each in found], reading.loaded_bytes
            if not request.page_token:
                return


def test_long_records_are_not_loaded_only_to_be_cut_from_the_page(engine, monkeypatch):
    monkeypatch.setattr(reader, "MAX_PAGE_BYTES", 10_000)
    lengths = [0] * 30 + [3000] * 60 + [0, 12_000, 0]
    store(engine, ["ABX"] * len(lengths), lengths)
    found, loaded = zip(*pages(engine, [], 1000), strict=True)
    assert [number for page in found for number in page] == list(range(1, 94))
    assert [len(page) for page in found] == [33, *[3] * 18, 4, 1, 1]
    assert max(loaded) < 25_000


@pytest.mark.parametrize("newest_first", [False, True])
def test_a_list_by_either_party_gives_what_a_plain_filter_does(engine, newest_first):
    chance = random.Random(1)
    parties = [[chance.choice(each) for each in ("ABC", "AAB", "XY")] for _ in range(100)]
    store(engine, parties, [0] * 100)
    conditions = [*either(deals.c.buyer, deals.c.seller, "A"), deals.c.contract == "X"]
    wanted = [number for number, (*sides, contract) in enumerate(parties, 1) if "A" in sides and contract == "X"]
    wanted.sort(reverse=newest_first)
    found = [page for page, _ in pages(engine, conditions, 7, newest_first)]
    assert found == [wanted[first : first + 7] for first in range(0, len(wanted), 7)]


def test_a_page_by_either_party_costs_the_same_after_a_long_history(tmp_path):
    def steps_for_a_page(history):
        engine, steps = open_engine(f"sqlite:///{tmp_path}/{history}.db"), []
        event.listen(engine, "connect", lambda raw, _: raw.set_progress_handler(lambda: steps.append(1), 10))
        deals.create(engine)
        store(engine, ["ABX", "BAX"] * history, [0, 0] * history)
        steps.clear()
        next(pages(engine, either(deals.c.buyer, deals.c.seller, "A"), 10))
        engine.dispose()
        return len(steps)

    assert steps_for_a_page(2000) <= 1.2 * steps_for_a_page(20)


def test_a_page_from_memory_stops_making_messages_once_it_is_full(monkeypatch):
    monkeypatch.setattr(reader, "MAX_PAGE_BYTES", 250)
    made, lengths = [], {"A": 100, "B": 100, "C": 100, "D": 900, "E": 1}

    def page(token):
        request = SimpleNamespace(page_size=100, page_token=token)
        found, token = page_of(
            lengths, request, lambda code: made.append(code) or BytesValue(value=bytes(lengths[code]))
        )
        return len(found), token

    assert (page(""), made) == ((2, "B"), ["A", "B", "C"])
    assert [page(token) for token in "BCDE"] == [(1, "C"), (1, "D"), (1, ""), (0, "")]

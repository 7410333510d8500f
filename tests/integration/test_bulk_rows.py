"""Rows read back as they were staged, however many went into one statement."""

from datetime import UTC, date, datetime, timedelta

import pytest
from sqlalchemy import BigInteger, Boolean, Column, Date, LargeBinary, MetaData, Table, Text
from sqlalchemy.exc import IntegrityError

from cornex_runtime.storage.database import Kopecks, Moment, open_engine
from cornex_runtime.storage.staged_rows import StagedRows

things = Table(
    "things",
    MetaData(),
    Column("name", Text, primary_key=True),
    Column("number", BigInteger, primary_key=True),
    Column("note", Text),
    Column("amount", Kopecks),
    Column("day", Date),
    Column("time", Moment),
    Column("flag", Boolean),
    Column("record", LargeBinary),
)
TEXTS = ["", " ", "null", "\"'; --", "\\x41\\", "%(rows)s ? %", "{[1,", "Жито 🌾", "\n\t\u2028", "007"]
AMOUNTS = [0, -1, 10**37 + 1, -(2**63) - 1, None]
RECORDS = [b"", bytes(range(256)), b"\\x00", None]


def thing(number, variant=0):
    def pick(values):
        return values[(number + variant) % len(values)]

    return {
        "name": TEXTS[number % len(TEXTS)],
        "number": 2**63 - 1 - number,
        "note": pick([*TEXTS, None]),
        "amount": pick(AMOUNTS),
        "day": pick([date(1, 1, 1), date(2027, 3, 1), None]),
        "time": pick([datetime(2027, 3, 1, tzinfo=UTC) + timedelta(microseconds=number), None]),
        "flag": pick([True, False, None]),
        "record": pick(RECORDS),
    }


@pytest.fixture
def staged(database_url, tmp_path):
    engine = open_engine(database_url.format(service="fees") or f"sqlite:///{tmp_path}/things.db")
    with engine.connect() as connection:
        things.create(connection)
        yield StagedRows(connection)
    engine.dispose()


def stored(staged):
    return [row._asdict() for row in staged.rows(things.select().order_by(things.c.number.desc()))]


def test_any_number_of_rows_is_added_replaced_and_deleted_exactly(staged):
    for count in (1, 7, 8, 75, 4100):
        for number in range(count):
            staged.add(things, **thing(number))
        assert stored(staged) == [thing(number) for number in range(count)]
        for number in range(count + 2):
            staged.put(things, **thing(number, variant=1))
        for row in map(thing, range(0, count, 2)):
            staged.delete(things, row["name"], row["number"])
        assert stored(staged) == [thing(n, variant=1) for n in range(count + 2) if n % 2 or n >= count]
        staged.execute(things.delete())


def test_a_long_record_among_short_ones_is_kept(staged):
    rows = [thing(number) | {"record": b"\xff" * 10 ** (number % 6)} for number in range(20)]
    for row in rows:
        staged.add_row(things, row)
    assert stored(staged) == rows


@pytest.mark.parametrize("count", [1, 75])
def test_a_repeated_key_fails_with_an_error_that_shows_no_values(staged, count):
    for number in (*range(count), 0):
        staged.add(things, **thing(number) | {"note": "private"})
    with pytest.raises(IntegrityError) as caught:
        staged.flush()
    assert "private" not in str(caught.value)

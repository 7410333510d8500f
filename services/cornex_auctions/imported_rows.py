"""Remembers what each imported row became, so that the same row again adds nothing, and a corrected one no second."""

from collections import Counter, defaultdict, deque
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from hashlib import sha256
from typing import Any, Generic, NamedTuple, TypeVar

from google.protobuf.message import Message
from sqlalchemy import ColumnElement, Table, bindparam, select

from cornex_auctions.store import imported_rows
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.wire import by_value

M = TypeVar("M", bound=Message)


def digest_of(asked: Message) -> str:
    """The same whatever the letter case of its texts, and however its figures are written."""
    return sha256(f"{asked.DESCRIPTOR.name} {by_value(asked)}".casefold().encode()).hexdigest()


class Likeness(NamedTuple):
    """How a row, or a record as it now is, compares with others.

    `digest` covers all of it. `subject` says what is traded, which way and when, and `terms` is a digest of the rest.
    """

    digest: str
    subject: Hashable
    terms: str


@dataclass(frozen=True)
class RecordKind(Generic[M]):
    """What rows become. A record `stands` unless it was taken back, and is `pending` while it has yet to trade."""

    table: Table
    message: type[M]
    stands: Callable[[M], bool]
    pending: ColumnElement[bool]
    likeness: Callable[[M], Likeness]


class ImportedRows(Generic[M]):
    """Sets one member's file beside what its earlier files became. Each record answers for one row at most."""

    def __init__(self, tx: Transaction, member: str, kind: RecordKind[M]) -> None:
        self._tx = tx
        self._member = member
        self._kind = kind
        (key,), columns = kind.table.primary_key, imported_rows.c
        self._imported = select(columns.record_id, kind.table.c.record).where(
            key == columns.record_id, columns.member == member
        )
        self._matched: Counter[str] = Counter()
        self._left_out: dict[Hashable, deque[tuple[int, M]]] = defaultdict(deque)
        self._taken: set[int] = set()
        self._is_repeat = False

    def compare(self, digests: Iterable[str], named: Iterable[int] = ()) -> None:
        """Takes the whole file at once, since a row that follows may be the one that a record came from.

        `named` has the records that the file names outright. Equal rows are counted: a file may hold two equal lots.
        """
        unmatched = Counter(digests)
        by_digest = self._imported.where(imported_rows.c.digest == bindparam("digest"))
        for digest in unmatched:
            for record_id, _ in self._standing(self._tx.rows(by_digest, {"digest": digest}))[: unmatched[digest]]:
                self._pair(unmatched, digest, record_id)
        self._taken.update(named)
        if unmatched.total():
            self._compare_as_amended(unmatched)

    def _compare_as_amended(self, unmatched: Counter[str]) -> None:
        """A member that has amended a record may have made the same change in its file."""
        pending = self._tx.rows(self._imported.where(self._kind.pending).order_by(imported_rows.c.record_id))
        for record_id, record in self._standing(row for row in pending if row.record_id not in self._taken):
            likeness = self._kind.likeness(record)
            if unmatched[likeness.digest]:
                self._pair(unmatched, likeness.digest, record_id)
            else:
                self._left_out[likeness.subject].append((record_id, record))
                self._left_out[likeness.terms].append((record_id, record))

    def match(self, digest: str) -> bool:
        """Whether such a row was imported, still stands, and is not the match of an earlier row of this file."""
        self._matched[digest] -= 1
        return self._matched[digest] >= 0

    def corrected_by(self, row: Likeness) -> M | None:
        """The pending record that a new row seems to correct: one on the same subject, for which the file has no row.

        The same terms on another subject are usual in a new file, such as next week's. So they count only in a file
        that has been imported before.
        """
        for key in (row.subject, row.terms) if self._is_repeat else (row.subject,):
            while self._left_out[key]:
                record_id, record = self._left_out[key].popleft()
                if record_id not in self._taken:
                    self._taken.add(record_id)
                    return record
        return None

    def add(self, digest: str, record_id: int) -> None:
        self._tx.add(imported_rows, member=self._member, digest=digest, record_id=record_id)

    def _standing(self, rows: Iterable[Any]) -> list[tuple[int, M]]:
        records = ((row.record_id, self._kind.message.FromString(row.record)) for row in rows)
        return [(record_id, record) for record_id, record in records if self._kind.stands(record)]

    def _pair(self, unmatched: Counter[str], digest: str, record_id: int) -> None:
        unmatched[digest] -= 1
        self._matched[digest] += 1
        self._taken.add(record_id)
        self._is_repeat = True

"""Importing a file again: the same row adds nothing, and a corrected row does not double its record unnoticed."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable
from typing import Generic, NamedTuple, TypeVar

Record = TypeVar("Record")


class Likeness(NamedTuple):
    """How a row, or a record as it now is, compares with others.

    `digest` covers all of it. `subject` says what is traded, which way and when, and `terms` is a digest of the rest.
    """

    digest: str
    subject: Hashable
    terms: str


class FileComparison(Generic[Record]):
    """Sets one member's file beside the records that its earlier files became. A record answers for one row at most.

    It takes the whole file at once, since a row that follows may be the one that a record came from. Equal rows are
    counted, because a file may hold two equal lots. `named` has the records that the file names outright.
    """

    def __init__(self, digests: Iterable[str], named: Iterable[int] = ()) -> None:
        self._unpaired = Counter(digests)
        self._paired: Counter[str] = Counter()
        self._taken = set(named)
        self._left_out: dict[Hashable, list[tuple[int, Record]]] = defaultdict(list)
        self._is_repeat = False

    @property
    def unpaired(self) -> list[str]:
        """The digests of the rows for which no record has been found."""
        return list(+self._unpaired)

    @property
    def has_left_out(self) -> bool:
        """Whether the file lacks a row for any pending record, so that a new row may be a correction."""
        return bool(self._left_out)

    def lacks_record(self, digest: str) -> bool:
        return self._unpaired[digest] > 0

    def pair_as_imported(self, digest: str, record_ids: Iterable[int]) -> None:
        """Take the records that came from such a row, and still stand."""
        for record_id in list(record_ids)[: self._unpaired[digest]]:
            self._pair(digest, record_id)

    def pair_as_amended(self, record_id: int, record: Record, likeness: Likeness) -> None:
        """Take a record that has yet to trade. A member that amended it may have made the same change in its file."""
        if record_id in self._taken:
            return
        if self._unpaired[likeness.digest]:
            self._pair(likeness.digest, record_id)
        else:
            self._left_out[likeness.subject].append((record_id, record))
            self._left_out[likeness.terms].append((record_id, record))

    def is_imported(self, digest: str) -> bool:
        """Whether the next row has a record, which no earlier row of this file has used up."""
        self._paired[digest] -= 1
        return self._paired[digest] >= 0

    def corrected_by(self, row: Likeness) -> Record | None:
        """The pending record that a new row seems to correct: one on the same subject, for which the file has no row.

        The same terms on another subject are usual in a new file, such as next week's. So they count only in a file
        that has been imported before.
        """
        for key in (row.subject, row.terms) if self._is_repeat else (row.subject,):
            while self._left_out.get(key):
                record_id, record = self._left_out[key].pop(0)
                if record_id not in self._taken:
                    self._taken.add(record_id)
                    return record
        return None

    def _pair(self, digest: str, record_id: int) -> None:
        self._unpaired[digest] -= 1
        self._paired[digest] += 1
        self._taken.add(record_id)
        self._is_repeat = True

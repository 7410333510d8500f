"""An import is one command: it checks every row, and only then, if none is refused, changes anything."""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from operator import attrgetter
from typing import Any, ClassVar, Generic, TypeVar

from google.protobuf.message import Message

from cornex.api.common.v1.imports_pb2 import ImportResult, RowRefusal
from cornex_core.exact import check_count
from cornex_core.explanation import Explanation, Term
from cornex_core.import_limits import MAX_IMPORT_ROWS
from cornex_core.refusal import (
    Refusal,
    against_rules,
    invalid,
)
from cornex_runtime.commit.command import Command
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.explanations import refusal_message
from cornex_runtime.service import Service, Write
from cornex_runtime.wire import set_fields

Row = TypeVar("Row")
R = TypeVar("R", bound=Message)


class RowChecks(ABC, Generic[Row]):
    """The checks of one run of an import.

    `FIELDS` has the field at fault by a refusal's subject or reason, where those do not name it.
    """

    FIELDS: ClassVar[Mapping[str, str]] = {}

    def __init__(self) -> None:
        self._number = 0
        self._first_rows: dict[Hashable, int] = {}

    def survey(self, rows: Sequence[Row]) -> None:
        """For an import that judges a row by the others too: it sees them all, before any is checked."""

    @abstractmethod
    def check(self, row: Row) -> bool:
        """Note what the row calls for, and tell whether that is anything. It changes nothing."""

    def check_all(self, rows: Sequence[Any]) -> ImportResult:
        """What the import would answer. With any refusal, no row counts as changed."""
        check_count(len(rows), "number of rows", 1, MAX_IMPORT_ROWS)
        self.survey(rows)
        changed, refusals = 0, []
        for place, row in enumerate(rows, 1):
            self._number = row.row or place
            try:
                changed += self.check(row)
            except Refusal as refusal:
                if not refusal.final:
                    raise
                refusals.append(self._row_refusal(row, refusal))
        if refusals:
            return ImportResult(refusals=refusals)
        return ImportResult(changed=changed, unchanged=len(rows) - changed)

    def _check_first(self, key: Hashable, what: Explanation, field: str) -> None:
        """Two rows about one thing may disagree, and neither should win in silence."""
        if key in self._first_rows:
            raise invalid("REPEATED_ROW", subject=field, first_row=self._first_rows[key], what=what)
        self._first_rows[key] = self._number

    def _row_refusal(self, row: Any, refusal: Refusal) -> RowRefusal:
        names = self.FIELDS.get(refusal.subject, refusal.subject.replace(" ", "_")), self.FIELDS.get(refusal.reason, "")
        field = next((name for name in names if name in row.DESCRIPTOR.fields_by_name), "")
        told = refusal_message(refusal)
        return RowRefusal(
            row=self._number,
            field=field,
            reason=told.reason,
            message=told.message,
            clause=told.clause,
            explanation=told.explanation,
        )


class Import(RowChecks[Row]):
    """One run of an import whose checks need the writer's state."""

    def __init__(self, tx: Transaction) -> None:
        super().__init__()
        self._tx = tx

    @abstractmethod
    def apply(self) -> None:
        """Carry out what was noted."""

    def run(self, rows: Sequence[Any], dry_run: bool) -> ImportResult:
        result = self.check_all(rows)
        if result.changed and not dry_run:
            self.apply()
        return result


def register_import(
    service: Service,
    request_type: type[R],
    start: Callable[[Transaction, Command[R]], Import[Any]],
    reach: Sequence[str] = (),
) -> None:
    """Serve the RPC that takes this request. `start` makes the import for one run."""

    def apply(tx: Transaction, command: Command[Any], _: None) -> ImportResult:
        return start(tx, command).run(command.request.rows, command.request.dry_run)

    service.prepared_write(request_type, Write(apply, reach=reach, is_dry_run=attrgetter("dry_run")))


def filled(row: Any, *names: str) -> dict[str, Any]:
    """Those of these fields that the row gives."""
    return {name: value for name, value in set_fields(row).items() if name in names and value != ""}


def check_fields(row: Any, row_type: Explanation | Term, needed: Iterable[str], unused: Iterable[str]) -> None:
    """For a file whose rows are of several types. A value that would be passed over is a mistake."""
    for name in filled(row, *unused):
        raise invalid("UNUSED_FIELD", subject=name, row_type=row_type, name=Term(name.replace("_", " ")))
    for name in needed:
        if not filled(row, name):
            raise invalid("MISSING_FIELD.of_row", subject=name, row_type=row_type, name=Term(name.replace("_", " ")))


class Codes:
    """Finds the exchange's own spelling of a code, since a file may have it in any letter case."""

    def __init__(self, known: Iterable[str]) -> None:
        self._spellings: dict[str, list[str]] = defaultdict(list)
        for code in known:
            self._spellings[code.upper()].append(code)

    def __call__(self, code: str, field: str) -> str:
        """An unknown code comes back as it is."""
        found = self._spellings.get(code.upper(), [code])
        if len(found) > 1:
            raise against_rules("AMBIGUOUS_CODE", subject=field, codes=tuple(sorted(found)))
        return found[0]

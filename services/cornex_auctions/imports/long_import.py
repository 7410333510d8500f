"""An import whose rows are checked over many turns on the writer, and then stored in one."""

from abc import abstractmethod
from collections.abc import Callable, Iterator
from contextlib import suppress
from operator import attrgetter
from typing import Any, Generic, TypeVar

from google.protobuf.message import Message

from cornex.api.common.v1.imports_pb2 import ImportResult, RowRefusal
from cornex_auctions.commands.long_commands import LongCommand, LongCommands
from cornex_core.exact import check_count
from cornex_core.import_limits import MAX_IMPORT_ROWS
from cornex_core.refusal import Refusal
from cornex_runtime.commit.command import Command
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.rpc.imports import Import
from cornex_runtime.service import Service

Row = TypeVar("Row")
Asked = TypeVar("Asked")
R = TypeVar("R", bound=Message)
# Past this, a refused row gets only its sentence, so that the answer fits one message.
_MAX_EXPLAINED_BYTES = 1024 * 1024


class LongImport(Import[Row], LongCommand, Generic[Row, Asked]):
    """`Asked` is a row as the request that it stands for, with that request's digest."""

    def __init__(self, tx: Transaction, request: Any) -> None:
        Import.__init__(self, tx)
        LongCommand.__init__(self)
        self._rows = request.rows
        self._is_dry_run = request.dry_run
        self._read_rows: dict[int, Asked] = {}
        self._place = self._changed = 0
        self._refusals: list[RowRefusal] = []

    @abstractmethod
    def read(self, row: Row) -> Asked:
        """It may refuse the row."""

    @abstractmethod
    def compare(self, readable: list[Asked]) -> Iterator[None]:
        """Set the whole file beside the member's earlier ones, before any row is checked."""

    @abstractmethod
    def check_room(self) -> None:
        """The last check, of what other commands may have taken meanwhile, and of the member's quotas."""

    def asked(self, row: Row) -> Asked:
        """For the row that is being checked."""
        return self._read_rows.pop(self._place, None) or self.read(row)

    def checks(self) -> Iterator[None]:
        check_count(len(self._rows), "number of rows", 1, MAX_IMPORT_ROWS)
        for place, row in enumerate(self._rows, 1):
            with suppress(Refusal):  # The check reports it.
                self._read_rows[place] = self.read(row)
            yield
        yield from self.compare(list(self._read_rows.values()))
        explained_bytes = 0
        for place, row in enumerate(self._rows, 1):
            self._place, self._number = place, row.row or place
            try:
                self._changed += self.check(row)
            except Refusal as refusal:
                if not refusal.final:
                    raise
                self._refusals.append(told := self._row_refusal(row, refusal))
                if (explained_bytes := explained_bytes + told.explanation.ByteSize()) > _MAX_EXPLAINED_BYTES:
                    told.ClearField("explanation")
            yield

    def finish(self) -> ImportResult:
        if self._refusals:
            return ImportResult(refusals=self._refusals)
        if self._changed:
            self.check_room()
            if not self._is_dry_run:
                self.apply()
        return ImportResult(changed=self._changed, unchanged=len(self._rows) - self._changed)


def register_long_import(
    service: Service,
    long_commands: LongCommands,
    request_type: type[R],
    start: Callable[[Transaction, Command[R]], LongCommand],
) -> None:
    service.prepared_write(request_type, long_commands.write(start, is_dry_run=attrgetter("dry_run")))

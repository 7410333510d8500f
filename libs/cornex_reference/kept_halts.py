"""A service's own copy of the halts of futures that have not ended."""

from datetime import datetime

from sqlalchemy import Table

from cornex.api.matching.v1.events_pb2 import HaltChanged
from cornex_runtime.commit.transaction import Transaction


class KeptHalts:
    """The open halts of futures.

    In a table with the columns `halt_id` and `contract`, which is empty for a halt of all futures.
    """

    def __init__(self, table: Table) -> None:
        self._table = table

    def load(self, tx: Transaction) -> None:
        self._open: dict[int, str] = {row.halt_id: row.contract for row in tx.rows(self._table.select())}

    def cover(self, contract: str) -> bool:
        return any(halted in ("", contract) for halted in self._open.values())

    def halt_changed(self, tx: Transaction, event: HaltChanged, _: datetime) -> None:
        halt = event.halt
        if halt.HasField("ended_at"):
            del self._open[halt.halt_id]
            tx.delete(self._table, halt.halt_id)
        else:
            self._open[halt.halt_id] = halt.contract
            tx.put(self._table, halt_id=halt.halt_id, contract=halt.contract)

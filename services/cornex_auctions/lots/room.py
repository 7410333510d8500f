"""How many more lines a lot session takes."""

from collections import Counter

from sqlalchemy import func, select

from cornex.api.auctions.v1.lots_pb2 import FILED_LOT_STATUS_ACCEPTED, FiledLot
from cornex_auctions.store import filed_lots
from cornex_core.venue import LotRules
from cornex_runtime.commit.transaction import Transaction


class Room:
    """All of a member's lines count against its own limit. Only lots that stand count against the session's."""

    def __init__(self, tx: Transaction, rules: LotRules, session_id: int) -> None:
        self._rules = rules
        self._lots = 0
        self._lines: Counter[str] = Counter()
        kind = filed_lots.c.member, filed_lots.c.preliminary, filed_lots.c.status
        query = select(*kind, func.count().label("lines")).where(filed_lots.c.session_id == session_id).group_by(*kind)
        for row in tx.rows(query):
            self._lines[row.member] += row.lines
            self._lots += row.lines if row.status == FILED_LOT_STATUS_ACCEPTED and not row.preliminary else 0

    def take(self, line: FiledLot, count: int = 1) -> bool:
        """Set room aside for so many lines like this one, if there is enough."""
        lots, lines = self._lots + (0 if line.preliminary else count), self._lines[line.member] + count
        if lots > self._rules.lots_per_session or lines > self._rules.lots_per_member:
            return False
        self._lots, self._lines[line.member] = lots, lines
        return True

"""Each book's latest trades, as the public sees them."""

from typing import NamedTuple

from sqlalchemy import select

from cornex.api.matching.v1.matching_pb2 import RecentTrades
from cornex.api.matching.v1.order_book_pb2 import Trade
from cornex_matching.store import trades
from cornex_matching.trades.register import hide_parties
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.storage.reader import Reader

RECENT_TRADES = 50
# The search is bounded, because an index by contract would slow every trade.
RECENT_AMONG = 20_000


class _Tape(NamedTuple):
    """A contract's trades up to the place `through` in the register, newest first.

    Each is its place and a RecentTrades that has it alone, or nothing if it was negotiated.
    """

    through: int
    trades: list[tuple[int, bytes]]


class Tapes:
    """A `ReadModel` that learns from a commit only where the register ends.

    A tape is brought up to date when somebody asks for it, from the trades since the last time, and is shared by all.
    """

    def __init__(self, reader: Reader) -> None:
        self._reader = reader
        self._last_place = 0
        self._tapes: dict[str, _Tape] = {}

    def take_changes(self, tx: Transaction, whole: bool) -> int:
        return tx.counter("trade").last

    def apply(self, changes: int, sequence: int) -> None:
        self._last_place = changes

    async def of(self, contract: str) -> bytes:
        """A serialised RecentTrades."""
        last, tape = self._last_place, self._tapes.get(contract, _Tape(0, []))
        too_old = last - RECENT_AMONG
        if tape.through < last:
            newer = await self._between(contract, max(tape.through, too_old), last)
            tape = _Tape(last, [*newer, *tape.trades][:RECENT_TRADES])
            self._tapes[contract] = max(tape, self._tapes.get(contract, tape), key=lambda each: each.through)
        return b"".join([trade for place, trade in tape.trades if place > too_old])

    async def _between(self, contract: str, after: int, through: int) -> list[tuple[int, bytes]]:
        place = trades.c.trade_id
        query = select(place, trades.c.record).where(trades.c.contract == contract, place > after, place <= through)
        rows = await self._reader.rows(query.order_by(place.desc()).limit(RECENT_TRADES))
        return [(row.trade_id, _public(Trade.FromString(row.record))) for row in rows]


def _public(trade: Trade) -> bytes:
    return b"" if trade.negotiated else RecentTrades(trades=[hide_parties(trade, None)]).SerializeToString()

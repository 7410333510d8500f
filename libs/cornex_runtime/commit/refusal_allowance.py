"""Bounds the room that a party's refusals take in the receipts, along with its other writes that changed nothing.

Each such receipt has a position: the bytes that its party had stored that way, in all, by then. Those that fall more
than ALLOWANCE_BYTES behind are cleared out:

- One whose write changed nothing is deleted. Sent again, the write is new, and so still takes effect once at most.
- One whose write took effect in part loses only its answer. Sent again, the write is refused.
"""

from sqlalchemy import func, select

from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.storage.store import receipts

ALLOWANCE_BYTES = 32 * 2**20
# Clearing out a little at a time keeps each command short.
_CLEARINGS_PER_ALLOWANCE = 256


class RefusalAllowance:
    def __init__(self) -> None:
        self._position_of_party: dict[str, int] = {}

    def charge(self, tx: Transaction, party: str, size_bytes: int) -> int:
        """Returns the party's new position."""
        before = self._position(tx, party)
        position = self._position_of_party[party] = before + size_bytes
        step_bytes = ALLOWANCE_BYTES // _CLEARINGS_PER_ALLOWANCE
        if position > ALLOWANCE_BYTES and position // step_bytes > before // step_bytes:
            behind = receipts.c.party == party, receipts.c.position <= position - ALLOWANCE_BYTES
            tx.execute(receipts.delete().where(*behind, receipts.c.effective_bytes == 0))
            tx.execute(receipts.update().where(*behind).values(refused=True, answer=b"", party=None, position=None))
        return position

    def _position(self, tx: Transaction, party: str) -> int:
        if party in self._position_of_party:
            return self._position_of_party[party]
        return tx.rows(select(func.max(receipts.c.position)).where(receipts.c.party == party))[0][0] or 0

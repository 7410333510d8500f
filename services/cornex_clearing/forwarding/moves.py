"""Puts pending forwardings off with their contracts when a date becomes a day off, a slice at a time.

It is safe because only the pool's step acts on a forwarding's date, and that waits for these slices.
"""

from collections.abc import Mapping
from datetime import date

from cornex_clearing.domain import forwarding as rules
from cornex_clearing.forwarding.records import COLUMNS, IS_PENDING, first_forwardings, save_forwardings
from cornex_clearing.store import forwarding_moves
from cornex_runtime.commit.transaction import Transaction

# It sorts before the settlement day's timer, so it comes first if both are due.
MOVE_TIMER = "calendar_forwardings"
FORWARDINGS_A_SLICE = 400


def begin_moves(tx: Transaction, new_dates: Mapping[date, date]) -> None:
    """`new_dates` has each day off, with the settlement day that takes its place."""
    earlier = {old: new_dates.get(new, new) for old, new in _unfinished(tx).items()}
    for old, new in {**new_dates, **earlier}.items():
        tx.put(forwarding_moves, due_date=old, new_date=new)
    move_slice(tx)


def move_slice(tx: Transaction, _: str = "") -> None:
    """The timer's handler."""
    new_dates = _unfinished(tx)
    moving = first_forwardings(tx, FORWARDINGS_A_SLICE, IS_PENDING, COLUMNS.due_date.in_(new_dates))
    save_forwardings(tx, rules.postponed(moving, new_dates))
    if len(moving) == FORWARDINGS_A_SLICE:
        tx.timers.set(MOVE_TIMER, "", tx.now)
    else:
        tx.execute(forwarding_moves.delete())


def _unfinished(tx: Transaction) -> dict[date, date]:
    return {row.due_date: row.new_date for row in tx.rows(forwarding_moves.select())}

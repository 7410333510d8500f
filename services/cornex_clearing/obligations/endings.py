"""Ends the rows of all obligations of some dates, a slice at a time: those of a pool, or of a new day off.

It is safe because the ending itself takes effect at once, in the nets and in one stored row, and only the single rows
lag behind. Nothing acts on those meanwhile: a load applies the stored row, the writer's queries call `finish_ending`
first, and the list of obligations waits.
"""

import json
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from datetime import date

from sqlalchemy import ColumnElement, Date, case, func, literal, null, select, type_coerce

from cornex.api.clearing.v1 import obligations_pb2 as api
from cornex_clearing.store import obligation_endings, obligations
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.storage.database import Moment

# It sorts after the settlement day's timer, so the rest of the pool's step does not wait for these slices.
ENDING_TIMER = "obligation_endings"
ROWS_A_SLICE = 2000
COLUMNS = obligations.c
IS_OPEN = COLUMNS.status == api.OBLIGATION_STATUS_OPEN


@dataclass(frozen=True)
class Ending:
    """The obligations below `ended_at_number` that were open and due on one of `dates` have ended.

    Each date has the one that its obligations move to, or None if they are settled. Those that move get new numbers
    from `next_number` on, in their old order.
    """

    ended_at_number: int
    dates: Mapping[date, date | None]
    next_number: int = 0

    def date_now(self, number: int, settlement_date: date) -> date | None:
        """When an obligation whose row reads open is really due; None if it is settled."""
        return self.dates.get(settlement_date, settlement_date) if number < self.ended_at_number else settlement_date


def unfinished_ending(tx: Transaction) -> Ending | None:
    if not (row := tx.row(obligation_endings.select())):
        return None
    dates = {date.fromisoformat(old): new and date.fromisoformat(new) for old, new in json.loads(row.dates).items()}
    return Ending(row.ended_at_number, dates, row.next_number)


def begin_ending(tx: Transaction, ending: Ending, rows: int) -> None:
    """One of few `rows` is finished at once."""
    if rows <= ROWS_A_SLICE:
        _end_rows(tx, ending, None)
    else:
        _leave_to_timer(tx, ending)


def end_slice(tx: Transaction, _: str = "") -> None:
    """The timer's handler."""
    if ending := unfinished_ending(tx):
        last = end_of_batch(tx, ending.dates, 0, ROWS_A_SLICE, below=ending.ended_at_number)
        rest = _end_rows(tx, ending, last)
        if last is None:
            tx.delete(obligation_endings, ending.ended_at_number)
        else:
            _leave_to_timer(tx, rest)


def finish_ending(tx: Transaction) -> None:
    """Before single rows are read or ended. Only a porting, an acceleration or a second day off can find one left."""
    if tx.timers.is_set(ENDING_TIMER, "") and (ending := unfinished_ending(tx)):
        _end_rows(tx, ending, None)
        tx.delete(obligation_endings, ending.ended_at_number)
        tx.timers.cancel(ENDING_TIMER, "")


def end_of_batch(
    tx: Transaction, dates: Collection[date], after: int, rows: int, below: int | None = None
) -> int | None:
    """The number up to which about so many open obligations of these dates follow `after`; None if no more do."""
    numbers = [COLUMNS.obligation_id > after, *([] if below is None else [COLUMNS.obligation_id < below])]
    query = select(COLUMNS.obligation_id).where(IS_OPEN, *numbers).order_by(COLUMNS.obligation_id).limit(1)
    ends = (tx.row(query.where(COLUMNS.settlement_date == day).offset(rows // len(dates))) for day in dates)
    return min((end.obligation_id for end in ends if end), default=None)


def copy_rows(tx: Transaction, conditions: list[ColumnElement[bool]], first_number: int, **changes: object) -> None:
    """Make an open obligation for each of these, with some columns changed, numbered in their order."""
    given = {
        "obligation_id": func.row_number().over(order_by=COLUMNS.obligation_id) + (first_number - 1),
        "made_at": literal(tx.now, Moment),
        "ended_at_number": null(),
        **{name: value if isinstance(value, ColumnElement) else literal(value) for name, value in changes.items()},
    }
    copies = select(*(given.get(column.name, column) for column in obligations.columns)).where(IS_OPEN, *conditions)
    tx.execute(obligations.insert().from_select(obligations.columns.keys(), copies))


def _end_rows(tx: Transaction, ending: Ending, last: int | None) -> Ending:
    """Up to the `last` number, or all. Returns what is left."""
    end = ending.ended_at_number if last is None else last + 1
    these = [COLUMNS.settlement_date.in_(ending.dates), COLUMNS.obligation_id < end]
    status = api.OBLIGATION_STATUS_SETTLED
    if new_dates := [(COLUMNS.settlement_date == old, new) for old, new in ending.dates.items() if new]:
        count = tx.rows(select(func.count()).where(IS_OPEN, *these))[0][0]
        copy_rows(tx, these, ending.next_number, settlement_date=type_coerce(case(*new_dates), Date))
        status, ending = api.OBLIGATION_STATUS_MOVED, replace(ending, next_number=ending.next_number + count)
    tx.execute(
        obligations.update().where(IS_OPEN, *these).values(status=status, ended_at_number=ending.ended_at_number)
    )
    return ending


def _leave_to_timer(tx: Transaction, ending: Ending) -> None:
    dates = json.dumps({old.isoformat(): new and new.isoformat() for old, new in ending.dates.items()})
    tx.put(obligation_endings, ended_at_number=ending.ended_at_number, dates=dates, next_number=ending.next_number)
    tx.timers.set(ENDING_TIMER, "", tx.now)

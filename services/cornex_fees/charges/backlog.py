"""Work that grows with the members or with their charges, done in order and a slice to each commit.

Clearing asks fees before every withdrawal, so no commit here may be long. A job is a dataclass that holds all that its
event decided, and how far it has got. So it comes to the same however late it runs, and goes on after a restart.
"""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar

from pydantic import TypeAdapter

from cornex_fees.store import backlog
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.service import Service

J = TypeVar("J")

_TIMER = "backlog"
# Work is counted in rows read or marked. The other costs are about how many of those take as long.
ROWS_A_SLICE = 2000
CHARGE_COST = 10
INVOICE_COST = 100


@dataclass
class Slice:
    """The work that one commit still has room for, in rows."""

    room: int

    @property
    def has_room(self) -> bool:
        return self.room > 0

    def spend(self, rows: int) -> None:
        self.room -= rows


# It carries a job on until the slice is full, notes in the job how far it got, and tells whether the job is done.
Worker = Callable[[Transaction, J, Slice], bool]


class _Kind(NamedTuple):
    worker: Worker[Any]
    form: TypeAdapter[Any]


class _Queued(NamedTuple):
    job_id: int
    job: object


class Backlog:
    """The stored queue of jobs. A job's class name and fields are stored, so changing them takes a migration."""

    def __init__(self, service: Service) -> None:
        self._kinds: dict[str, _Kind] = {}
        self._queue = service.keep(self._load)
        service.timers[_TIMER] = self._work
        service.sliced_timers.add(_TIMER)

    def register(self, kind: type[J], worker: Worker[J]) -> None:
        self._kinds[kind.__name__] = _Kind(worker, TypeAdapter(kind))

    def add(self, tx: Transaction, job: object) -> None:
        """A short job with none before it is done at once, and is never stored."""
        if not self._queue.state and self._kind_of(job).worker(tx, job, Slice(ROWS_A_SLICE)):
            return
        self._queue.state.append(queued := _Queued(tx.next_number("job"), job))
        self._save(tx, queued)

    def _work(self, tx: Transaction, _: str) -> None:
        queue, work = self._queue.state, Slice(ROWS_A_SLICE)
        while queue and work.has_room and self._kind_of(queue[0].job).worker(tx, queue[0].job, work):
            tx.delete(backlog, queue.popleft().job_id)
            work.spend(CHARGE_COST)
        if queue:
            self._save(tx, queue[0])

    def _save(self, tx: Transaction, queued: _Queued) -> None:
        job_id, job = queued
        tx.put(backlog, job_id=job_id, kind=type(job).__name__, job=self._kind_of(job).form.dump_json(job))
        tx.timers.set(_TIMER, "", tx.now)

    def _load(self, tx: Transaction) -> deque[_Queued]:
        rows = tx.rows(backlog.select().order_by(backlog.c.job_id))
        return deque(_Queued(row.job_id, self._kinds[row.kind].form.validate_json(row.job)) for row in rows)

    def _kind_of(self, job: object) -> _Kind:
        return self._kinds[type(job).__name__]

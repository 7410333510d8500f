"""Work that is too long for one commit. It is stored, and done a slice at a time, in the order in which it arose."""

import asyncio
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Any, ClassVar, NamedTuple, TypeVar

from pydantic import TypeAdapter

from cornex_auctions.store import chores
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.service import Service

# Work is estimated, in microseconds of an ordinary core, and never timed. So the same input gives the same commits.
SLICE_MICROSECONDS = 20_000
# Timers of one instant fire in order of kind, and this one is to come first.
_TIMER = "advance_backlog"
_LONGEST_WAIT_SECONDS = 2.0


class Area(Enum):
    """What a chore changes, and so which requests wait for it."""

    PROPOSALS = auto()
    LOTS = auto()
    CONTRACTS = auto()
    EXTRACTS = auto()
    ANNULMENTS = auto()


@dataclass(frozen=True)
class Chore:
    """Says what is to be done, and how far it has got. Its `KIND` and its fields are stored, so they must stay."""

    KIND: ClassVar[str]
    AREA: ClassVar[Area]


class Step(NamedTuple):
    """What one short piece of a chore has cost, and what is left to do."""

    microseconds: int
    rest: Chore | None


C = TypeVar("C", bound=Chore)


@dataclass
class _Queue:
    """The waiting chores by number, the oldest first. `spent` is what new chores have taken of the present commit."""

    chores: dict[int, Chore] = field(default_factory=dict)
    copies: Counter[Chore] = field(default_factory=Counter)
    spent: int = 0

    def begin_commit(self) -> None:
        self.spent = 0


class _Committed:
    """The read model of the backlog: the numbers of the first and the last waiting chore of each area."""

    def __init__(self, waiting: Callable[[], dict[int, Chore]]) -> None:
        self._waiting = waiting
        self._spans: dict[Area, tuple[int, int]] = {}
        self._moved = asyncio.Event()

    def take_changes(self, tx: Transaction, whole: bool) -> dict[Area, tuple[int, int]]:
        spans: dict[Area, tuple[int, int]] = {}
        for number, chore in self._waiting().items():
            spans[chore.AREA] = spans.get(chore.AREA, (number,))[0], number
        return spans

    def apply(self, changes: dict[Area, tuple[int, int]], sequence: int) -> None:
        if changes != self._spans:
            self._spans = changes
            self._moved.set()
            self._moved = asyncio.Event()

    async def present_chores_done(self, area: Area) -> None:
        _, last = self._spans.get(area, (0, 0))
        while area in self._spans and self._spans[area][0] <= last:
            await self._moved.wait()


class Backlog:
    """A short chore is done at once, in the commit that calls for it. Commands run between the slices of a long one."""

    def __init__(self, service: Service, real_clock: bool) -> None:
        self._kinds: dict[str, tuple[TypeAdapter[Any], Callable[[Transaction, Any], Step]]] = {}
        self._queue = service.keep(self._load)
        self._committed = _Committed(lambda: self._queue.state.chores)
        self._longest_wait_seconds = _LONGEST_WAIT_SECONDS if real_clock else None
        service.timers[_TIMER] = self._next_slice
        service.sliced_timers.add(_TIMER)
        service.read_models.append(self._committed)

    def register(self, kind: type[C], step: Callable[[Transaction, C], Step]) -> None:
        """`step` does the next piece of such a chore. It never adds a chore, but may leave one of another kind."""
        self._kinds[kind.KIND] = TypeAdapter(kind), step

    def add(self, tx: Transaction, chore: Chore) -> None:
        """If the same chore is waiting, that serves for both."""
        queue = self._queue.state
        if chore in queue.copies:
            return
        rest: Chore | None = chore
        while rest and not queue.chores and queue.spent < SLICE_MICROSECONDS:
            microseconds, rest = self._step(tx, rest)
            queue.spent += microseconds
        if rest:
            self.replace(tx, tx.next_number("chore"), rest)
            tx.timers.set(_TIMER, "", tx.now)

    def waiting(self, kind: type[C]) -> Iterator[tuple[int, C]]:
        """With their numbers, the oldest first."""
        return iter([(number, each) for number, each in self._queue.state.chores.items() if isinstance(each, kind)])

    def replace(self, tx: Transaction, number: int, chore: Chore | None) -> None:
        """It keeps its place. None means that it is done."""
        queue = self._queue.state
        if old := queue.chores.get(number):
            queue.copies[old] -= 1
            if not queue.copies[old]:
                del queue.copies[old]
        if chore:
            queue.chores[number] = chore
            queue.copies[chore] += 1
            tx.put(chores, chore_id=number, kind=chore.KIND, state=self._kinds[chore.KIND][0].dump_json(chore))
        else:
            del queue.chores[number]
            tx.delete(chores, number)

    async def wait_for(self, area: Area) -> None:
        """Lets a request see the whole of a change that is under way. On the real clock it waits only so long."""
        with suppress(TimeoutError):
            async with asyncio.timeout(self._longest_wait_seconds):
                await self._committed.present_chores_done(area)

    def _next_slice(self, tx: Transaction, _: str) -> None:
        waiting, spent = self._queue.state.chores, 0
        while waiting and spent < SLICE_MICROSECONDS:
            number = next(iter(waiting))
            rest: Chore | None = waiting[number]
            while rest and spent < SLICE_MICROSECONDS:
                microseconds, rest = self._step(tx, rest)
                spent += microseconds
            self.replace(tx, number, rest)
        if waiting:
            tx.timers.set(_TIMER, "", tx.now)

    def _step(self, tx: Transaction, chore: Chore) -> Step:
        return self._kinds[chore.KIND][1](tx, chore)

    def _load(self, tx: Transaction) -> _Queue:
        rows = tx.rows(chores.select().order_by(chores.c.chore_id))
        waiting = {row.chore_id: self._kinds[row.kind][0].validate_json(row.state) for row in rows}
        queue = _Queue(waiting, Counter(waiting.values()))
        tx.before_commit.append(queue.begin_commit)
        return queue

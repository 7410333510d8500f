"""Commands whose checks are too long for one turn on the writer, such as an import.

The checks change nothing, so they run over many turns, between other members' commands. One last turn then stores
all or nothing. If anything that the checks relied on has changed meanwhile, they begin again.
"""

import asyncio
import time
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Awaitable, Callable, Hashable, Iterator
from datetime import timedelta
from decimal import Decimal
from typing import Any, TypeVar
from weakref import WeakSet

from google.protobuf.message import Message

from cornex_core.refusal import Refusal, exhausted
from cornex_runtime.commit.command import Command
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.service import Write

R = TypeVar("R", bound=Message)
TURN_SECONDS = 0.015
_ATTEMPTS = 3
# A command is judged at the time of its first turn. That must not carry it far past a deadline.
_LONGEST_RUN = timedelta(minutes=5)
_RETRY_SECONDS = Decimal("0.5")


class Outdated(Exception):
    """What a command has checked no longer holds."""


class LongCommand(ABC):
    """Serves one run. It adds to `relies_on` the topic of whatever it reads and does not check again at the end."""

    def __init__(self) -> None:
        self.relies_on: set[Hashable] = set()

    @abstractmethod
    def checks(self) -> Iterator[None]:
        """Changes nothing, and yields after each short piece."""

    @abstractmethod
    def finish(self) -> Message:
        """Store what was checked, which must be quick. It may raise `Outdated` before its first change."""


class _Run:
    """One attempt at a command, and how far its checks have got."""

    def __init__(self, tx: Transaction, start: Callable[[], LongCommand]) -> None:
        self._tx = tx
        self._began_at = tx.now
        self.is_outdated = self.is_checked = False
        self.command = start()
        self._checks = self.command.checks()

    def take_turn(self, tx: Transaction) -> None:
        self.check_current(tx)
        ends_at = time.thread_time() + TURN_SECONDS
        for _ in self._checks:
            if time.thread_time() >= ends_at:
                return
        self.is_checked = True

    def check_current(self, tx: Transaction) -> None:
        """After a rollback there is another `tx`, and other memory."""
        self.is_outdated |= tx is not self._tx or tx.now - self._began_at > _LONGEST_RUN
        if self.is_outdated:
            raise changed_meanwhile()


def changed_meanwhile() -> Refusal:
    return exhausted("QUEUE_FULL.changed_meanwhile", retry_seconds=_RETRY_SECONDS)


class LongCommands:
    """`on_writer` runs a function as one of the caller's commands."""

    def __init__(self, on_writer: Callable[[Callable[[Transaction], Any]], Awaitable[Any]]) -> None:
        self._on_writer = on_writer
        self._runs: WeakSet[_Run] = WeakSet()
        # A run holds all that it has checked in memory, so a member has one at a time.
        self._turns: dict[str, asyncio.Lock] = defaultdict(asyncio.Lock)

    def note_change(self, *topics: Hashable) -> None:
        for run in self._runs:
            run.is_outdated |= not run.command.relies_on.isdisjoint(topics)

    def write(
        self,
        start: Callable[[Transaction, Command[R]], LongCommand],
        is_short: Callable[[R], bool] = lambda _: False,
        is_dry_run: Callable[[R], bool] | None = None,
    ) -> Write[R, _Run | Refusal | None]:
        """A request that `is_short`, or whose checks turn out to fit one turn, runs like any other command."""

        async def prepare(command: Command[R]) -> _Run | Refusal | None:
            if is_short(command.request):
                return None
            async with self._turns[command.actor.party]:
                return await self._checked(lambda tx: _Run(tx, lambda: start(tx, command)))

        def apply(tx: Transaction, command: Command[R], run: _Run | Refusal | None) -> Message:
            if isinstance(run, Refusal):
                raise run
            if run:
                run.check_current(tx)
                checked = run.command
            else:
                checked = start(tx, command)
                for _ in checked.checks():
                    pass
            try:
                return checked.finish()
            except Outdated:
                raise changed_meanwhile() from None

        return Write(apply, prepare, is_dry_run=is_dry_run)

    async def _checked(self, begin: Callable[[Transaction], _Run]) -> _Run | Refusal | None:
        """A refusal is returned, so that it is stored as the request's answer, or gives way to an earlier one."""

        def first_turn(tx: Transaction) -> _Run:
            run = begin(tx)
            run.take_turn(tx)
            self._runs.add(run)
            return run

        for _ in range(_ATTEMPTS):
            run = None
            try:
                run = await self._on_writer(first_turn)
                if run.is_checked:
                    return None
                while not run.is_checked:
                    await self._on_writer(run.take_turn)
                checked: _Run = run
                return checked
            except Refusal as refusal:
                if not (run and run.is_outdated):
                    return refusal
        return changed_meanwhile()

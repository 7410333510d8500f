"""The commands that wait for the writer, and the order in which a commit takes them."""

import asyncio
import math
import time
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum, auto
from typing import Any

from cornex_runtime.commit.committer import Job
from cornex_runtime.fairness.fair_queue import FairQueue
from cornex_runtime.fairness.shares import Share, Work

# Whoever comes during a commit waits for its end, so members' commands get only so much of each.
TURN_SECONDS = 0.025
# A share that has fewer waiting gets in even when others have filled the queue.
_FEW_COMMANDS = 32


class Priority(IntEnum):
    """In the order in which they run. Timers that are due come before them all."""

    CANCEL = auto()
    # Events, rounds of orders, and the calls of other services. Each source of these sends one at a time.
    OWN = auto()
    USER = auto()


_SECONDS = {Priority.CANCEL: TURN_SECONDS, Priority.OWN: math.inf, Priority.USER: TURN_SECONDS}


def priority_of(share: Share | None) -> Priority:
    if not share:
        return Priority.OWN
    return Priority.CANCEL if share.work is Work.CANCELS else Priority.USER


@dataclass(slots=True, eq=False)
class WaitingCommand:
    """`share` pays for the `seconds` that it takes."""

    job: Job
    answer: asyncio.Future[Any]
    share: Share | None
    seconds: float = 0.0


class WaitingCommands:
    """The event loop adds to it at any time. During a commit, only the writer's thread changes the queues."""

    def __init__(self) -> None:
        self._arrived: dict[Priority, list[WaitingCommand]] = {priority: [] for priority in Priority}
        self._queues = {priority: FairQueue[WaitingCommand]() for priority in Priority}
        self._had_only_cancels = False
        self._of_share: Counter[Share | None] = Counter()
        # Those that the present commit has taken, in order.
        self.taken: list[WaitingCommand] = []
        self.unanswered: set[WaitingCommand] = set()

    def __len__(self) -> int:
        return len(self.unanswered)

    def waiting(self, priority: Priority) -> int:
        """Each priority has its own bound, so that members' commands cannot leave a cancel or a check no room."""
        return len(self._arrived[priority]) + len(self._queues[priority])

    def has_room(self, share: Share | None, size: int) -> bool:
        """A command stays though its caller has gone, so one party can fill the queue."""
        is_quiet = share is not None and self._of_share[share] < min(_FEW_COMMANDS, size)
        return is_quiet or self.waiting(priority_of(share)) < size

    def add(self, command: WaitingCommand) -> None:
        self._of_share[command.share] += 1
        self._arrived[priority_of(command.share)].append(command)
        self.unanswered.add(command)

    def begin_commit(self) -> Iterator[Job]:
        """The jobs for one commit. Each is chosen as the writer's thread asks for it."""
        for priority, arrived in self._arrived.items():
            for command in arrived:
                self._queues[priority].add(command.share.party if command.share else "", command)
            arrived.clear()
        return self._jobs()

    def _jobs(self) -> Iterator[Job]:
        for priority, queue in self._queues.items():
            if queue:
                for command in queue.take_for(_SECONDS[priority]):
                    self.taken.append(command)
                    began_at = time.thread_time()
                    yield command.job
                    command.seconds = time.thread_time() - began_at
            # Cancels are answered before other work begins. Every other commit takes all kinds, so that none starves.
            if priority is Priority.CANCEL:
                self._had_only_cancels = bool(self.taken) and not self._had_only_cancels
                if self._had_only_cancels:
                    return

    def end_commit(self) -> None:
        self.unanswered.difference_update(self.taken)
        for command in self.taken:
            if left := self._of_share.pop(command.share) - 1:
                self._of_share[command.share] = left
        self.taken = []

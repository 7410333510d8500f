"""Hands a rule the running mini sessions and its context, and records what the rule has done."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import datetime, timedelta

from cornex.api.matching.v1 import mini_session_pb2 as api
from cornex.api.registry.v1.registry_pb2 import ADMISSION_AUCTION_CLIENT, ADMISSION_AUCTION_PARTICIPANT
from cornex_matching.domain.mini_sessions.context import MiniSessionContext
from cornex_matching.domain.mini_sessions.running import RunningSessions
from cornex_matching.mini_sessions.recording import MiniSessionRecorder
from cornex_matching.mini_sessions.rows import StoredArchive
from cornex_reference.directory import Directory
from cornex_runtime.commit.memory import Kept
from cornex_runtime.commit.transaction import Transaction

ORDER_COUNTER = "auction_order"


@dataclass
class SessionsChange:
    """What one command, event or timer works on: the running mini sessions, and their context.

    Once the change has been recorded, `notices` has those that it published.
    """

    sessions: RunningSessions
    context: MiniSessionContext
    notices: list[api.Notice] = field(default_factory=list)


@dataclass(frozen=True)
class RegistryMiniSessionMembership:
    """The rules' `MiniSessionMembership`, by the service's copy of the registry."""

    directory: Directory

    def is_client(self, member: str) -> bool:
        return self.directory.is_admitted(member, ADMISSION_AUCTION_CLIENT)

    def check_client(self, member: str) -> None:
        self.directory.check_admitted(member, ADMISSION_AUCTION_CLIENT)

    def check_participant(self, member: str) -> None:
        self.directory.check_admitted(member, ADMISSION_AUCTION_PARTICIPANT)


class LiveSessions:
    """Holds the running mini sessions, and records each change to them.

    Work that is late by more than the `tolerance_since` its moment has met an outage.

    The simulated clock waits for every service, so only the `real_clock` has outages.
    """

    def __init__(
        self,
        running: Kept[RunningSessions],
        directory: Directory,
        recorder: MiniSessionRecorder,
        tolerance_since: Callable[[datetime], timedelta],
        real_clock: bool,
    ) -> None:
        self._running = running
        self._directory = directory
        self._recorder = recorder
        self._tolerance_since = tolerance_since
        self._real_clock = real_clock

    def could_be_interrupted(self) -> bool:
        return self._real_clock and self._running.state.any_is_open

    @contextmanager
    def changing(self, tx: Transaction) -> Iterator[SessionsChange]:
        """Even a rule that fails halfway has its changes recorded, so that the writer knows to roll them back."""
        change = SessionsChange(self._running.state, self._context(tx))
        try:
            yield change
        finally:
            change.notices = self._recorder.record(tx, change.sessions.take_events())

    def _context(self, tx: Transaction) -> MiniSessionContext:
        return MiniSessionContext(
            now=tx.now,
            actual_time=tx.actual_time,
            was_down_at=lambda moment: tx.was_down_at(moment, self._tolerance_since(moment)),
            was_down_since=lambda moment: self._real_clock and tx.actual_time - moment > self._tolerance_since(moment),
            schedule=self._directory.schedule,
            membership=RegistryMiniSessionMembership(self._directory),
            archive=StoredArchive(tx),
            next_order_id=lambda: tx.next_number(ORDER_COUNTER),
            next_agreement_id=lambda: tx.next_number("agreement"),
        )

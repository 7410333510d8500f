"""Counts members' requests against their daily quotas. Staff have none."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date

from google.protobuf.message import Message

from cornex_clearing.calls.pipeline import Apply, R
from cornex_clearing.domain.quotas import Counted, check_quota
from cornex_runtime.commit.command import Command
from cornex_runtime.commit.daily_counts import DailyCounts
from cornex_runtime.commit.memory import Kept
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.identity.caller import Caller


@dataclass
class Quotas:
    _counts: Kept[DailyCounts]
    _today: Callable[[], date]

    @contextmanager
    def using(self, caller: Caller, kind: Counted) -> Iterator[None]:
        """Refuse a request past the quota. One that is refused for any reason uses none of it."""
        if member := caller.member:
            check_quota(member, kind, self._counts.state.today(str(kind), member, self._today()))
        yield
        if member:
            self._counts.state.add(str(kind), member, self._today())

    def counting(self, kind: Counted, apply: Apply[R]) -> Apply[R]:
        """The same around a whole command."""

        def counted(tx: Transaction, command: Command[R]) -> Message:
            with self.using(command.actor, kind):
                return apply(tx, command)

        return counted

"""Bounds what waits in order entry, for one member and in all."""

from collections import defaultdict
from dataclasses import dataclass
from decimal import Decimal

from cornex_core.refusal import exhausted
from cornex_matching.order_entry.senders import Submission
from cornex_runtime.commit.writer import queue_full

MAX_WAITING_COMMANDS = 100_000
MAX_WAITING_BYTES = 32 * 2**20
_MEMBERS_SHARE = 1 / 4
# A member that holds less than this is let in even when others have filled the queue.
_QUIET_SHARE = 1 / 256
# Cancels still find room where new orders do not.
_ROOM_FOR_CANCELS = 2
_RETRY_SECONDS = Decimal("0.1")


@dataclass(slots=True)
class Load:
    """`size_bytes` counts requests that wait for their answers, and answers that wait for their readers."""

    submissions: int = 0
    commands: int = 0
    size_bytes: int = 0


class Backlog:
    def __init__(self, max_submissions: int) -> None:
        self.total = Load()
        self._max_submissions = max_submissions
        self._of_party: dict[str, Load] = defaultdict(Load)

    def admit(self, submission: Submission) -> None:
        own = self._of_party[party := submission.caller.party]
        room = _ROOM_FOR_CANCELS if submission.only_cancels else 1
        if (own_share := self._share_of(own)) >= room * _MEMBERS_SHARE:
            raise exhausted(
                "QUEUE_FULL.member",
                member=party,
                waiting=own.submissions,
                commands=own.commands,
                size_bytes=own.size_bytes,
                retry_seconds=_RETRY_SECONDS,
            )
        if own_share >= _QUIET_SHARE and self._share_of(self.total) >= room:
            raise queue_full(self.total.submissions)
        self._count(submission, 1)

    def release(self, submission: Submission) -> None:
        self._count(submission, -1)

    def count_answers(self, party: str, size_bytes: int) -> None:
        """Negative for those that have been sent."""
        self._of_party[party].size_bytes += size_bytes
        self.total.size_bytes += size_bytes

    def _share_of(self, load: Load) -> float:
        """Of the queue's capacity, by the measure that it is nearest to."""
        return max(
            load.submissions / self._max_submissions,
            load.commands / MAX_WAITING_COMMANDS,
            load.size_bytes / MAX_WAITING_BYTES,
        )

    def _count(self, submission: Submission, sign: int) -> None:
        for load in (self.total, self._of_party[submission.caller.party]):
            load.submissions += sign
            load.commands += sign * len(submission.commands)
            load.size_bytes += sign * submission.size_bytes

"""One stream's or one call's commands, as they wait and as they go into a round."""

import asyncio
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, field

from cornex_core.refusal import Refusal
from cornex_matching.order_entry import costs
from cornex_matching.order_entry.requests import CancelRequest, Request
from cornex_runtime.commit.request_keys import RequestKey
from cornex_runtime.identity.caller import Caller

MAX_BATCH_COMMANDS = 1000
ROUND_COMMANDS = 2000
_LEAST_ALLOWANCE = 4


@dataclass(eq=False)
class Submission:
    """Commands under one request id. How far they have got is in the receipt, so a retry continues after a crash.

    Its answer is a serialised BatchResult. `done` is only for sizing its next round.
    """

    caller: Caller
    key: RequestKey
    commands: Sequence[Request]
    unary: bool
    traceparent: str
    answer: asyncio.Future[bytes]
    size_bytes: int = 0
    done: int = 0
    only_cancels: bool = field(init=False)

    def __post_init__(self) -> None:
        self.only_cancels = all(isinstance(each, CancelRequest) for each in self.commands)

    @property
    def checks_left(self) -> int:
        """How many of its commands may yet need the pre-trade check."""
        return 0 if self.only_cancels else len(self.commands) - self.done

    @property
    def least_cost(self) -> int:
        return costs.SUBMISSION + (self.checks_left or len(self.commands) // costs.CANCELS_PER_UNIT)


@dataclass(eq=False)
class Turn:
    """One member's part in a round. Once its `cost` reaches `most_cost`, its other commands wait for the next."""

    most_cost: float
    cost: float = 0


@dataclass
class RoundShare:
    """One sender's part in a round: its next submissions, and the `allowance` of their commands to have checked.

    The round fills in the `answers` of those that it finishes, and counts the `commands_done`. `stopped_at` is how far
    it got in the next one.
    """

    submissions: list[Submission]
    allowance: int = 1
    least_cost: int = 0
    turn: Turn = field(default_factory=lambda: Turn(ROUND_COMMANDS))
    answers: list[bytes | Refusal] = field(default_factory=list)
    commands_done: int = 0
    stopped_at: int = 0


@dataclass(eq=False)
class SenderQueue:
    """The submissions of one stream or one call. After a `failure`, nothing later may overtake a retry.

    A round carries out its senders' commands in order of `place`.
    """

    waiting: deque[Submission] = field(default_factory=deque)
    failure: Refusal | None = None
    allowance: int = ROUND_COMMANDS
    place: int = 0

    @property
    def cancels_next(self) -> bool:
        first = self.waiting[0]
        return isinstance(first.commands[first.done], CancelRequest)

    def next_share(self, most_cost: int) -> RoundShare:
        """The whole submissions that fit, or else a part of the first."""
        taken: list[Submission] = []
        cost = checks = 0
        for submission in self.waiting:
            if taken and (cost + submission.least_cost > most_cost or checks >= self.allowance):
                break
            taken.append(submission)
            cost, checks = cost + submission.least_cost, checks + submission.checks_left
        allowance = min(self.allowance, checks, max(1, most_cost - costs.SUBMISSION))
        return RoundShare(taken, allowance, cost - checks + allowance)

    def note_progress(self, share: RoundShare) -> None:
        """A sender at the edge of its limit gets few commands through a round; checking many would be wasted."""
        if len(share.answers) == len(share.submissions):
            self.allowance = ROUND_COMMANDS
        else:
            self.allowance = max(_LEAST_ALLOWANCE, 2 * share.commands_done)
            share.submissions[len(share.answers)].done = share.stopped_at

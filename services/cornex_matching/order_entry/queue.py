"""Where members' commands wait for a round. Senders take turns, and each sender's commands keep their order."""

import asyncio
from collections import Counter, deque
from collections.abc import Sequence
from dataclasses import dataclass, field

from cornex_core.refusal import Refusal
from cornex_matching.order_entry.requests import Request
from cornex_runtime.commit.receipts import RequestKey
from cornex_runtime.commit.writer import queue_full, resolve
from cornex_runtime.identity.caller import Caller

MAX_BATCH_COMMANDS = 1000
MAX_WAITING_COMMANDS = 100_000
ROUND_COMMANDS = 2000
# One login may hold one of so many parts of the queue, so that it cannot shut the others out.
_LOGIN_SHARE = 4
_LEAST_ALLOWANCE = 4


@dataclass(eq=False)
class Submission:
    """Commands under one request id. How far they have got is in the receipt, so a retry continues after a crash.

    Its answer is a serialised BatchResult.
    """

    caller: Caller
    key: RequestKey
    commands: Sequence[Request]
    unary: bool
    traceparent: str
    answer: asyncio.Future[bytes]


@dataclass
class RoundShare:
    """One sender's part in a round: its next submissions, and the `allowance` of their commands to have checked.

    The round fills in the `answers` of those that it finishes, and counts the `commands_done`.
    """

    submissions: list[Submission]
    allowance: int = 1
    answers: list[bytes | Refusal] = field(default_factory=list)
    commands_done: int = 0


@dataclass(eq=False)
class SenderQueue:
    """The submissions of one stream or one call. After a `failure`, nothing later may overtake a retry."""

    waiting: deque[Submission] = field(default_factory=deque)
    failure: Refusal | None = None
    allowance: int = ROUND_COMMANDS

    def next_share(self, most_commands: int) -> RoundShare:
        taken, commands = [], 0
        for submission in self.waiting:
            commands += len(submission.commands)
            if commands > most_commands:
                break
            taken.append(submission)
        return RoundShare(taken, min(self.allowance, commands, most_commands))


class OrderQueue:
    """It lives on the event loop. A submission counts as waiting until it is answered."""

    def __init__(self, max_submissions: int) -> None:
        self.senders: deque[SenderQueue] = deque()
        self._max_submissions = max_submissions
        self._submissions = self._commands = 0
        self._submissions_of_login: Counter[str] = Counter()
        self._commands_of_login: Counter[str] = Counter()
        self._has_senders = asyncio.Event()

    def waiting_submissions(self) -> int:
        return self._submissions

    def waiting_commands(self) -> int:
        return self._commands

    def add(self, sender: SenderQueue, submission: Submission) -> None:
        if sender.failure:
            raise sender.failure
        login = submission.caller.login
        submissions = max(self._submissions, _LOGIN_SHARE * self._submissions_of_login[login])
        commands = max(self._commands, _LOGIN_SHARE * self._commands_of_login[login])
        if submissions >= self._max_submissions or commands >= MAX_WAITING_COMMANDS:
            raise queue_full(self._submissions)
        if not sender.waiting:
            self.senders.append(sender)
        sender.waiting.append(submission)
        self._count(submission, 1)
        self._has_senders.set()

    async def next_round(self) -> dict[SenderQueue, RoundShare]:
        """Wait for senders, and take them out of the line until `end_round`. One that is alone may fill the round."""
        while not self.senders:
            self._has_senders.clear()
            await self._has_senders.wait()
        shares: dict[SenderQueue, RoundShare] = {}
        commands, most = 0, ROUND_COMMANDS if len(self.senders) == 1 else MAX_BATCH_COMMANDS
        while self.senders and commands < ROUND_COMMANDS:
            sender = self.senders.popleft()
            shares[sender] = sender.next_share(most)
            commands += shares[sender].allowance
        return shares

    def end_round(self, shares: dict[SenderQueue, RoundShare]) -> None:
        """A sender that got nowhere goes first next time, where nothing can come before it. The others go last."""
        held_up = []
        for sender, share in shares.items():
            self._answer(sender, share.answers)
            # A sender at the edge of its limit gets few commands through a round; checking many would be wasted.
            finished = len(share.answers) == len(share.submissions)
            sender.allowance = ROUND_COMMANDS if finished else max(_LEAST_ALLOWANCE, 2 * share.commands_done)
            if not (share.answers or share.commands_done):
                held_up.append(sender)
            elif sender.waiting:
                self.senders.append(sender)
        self.senders.extendleft(reversed(held_up))

    def fail(self, sender: SenderQueue, failure: Refusal) -> None:
        """For a sender that is out of the line."""
        sender.failure = failure
        self._answer(sender, [failure] * len(sender.waiting))

    def fail_all_in_line(self, failure: Refusal) -> None:
        while self.senders:
            self.fail(self.senders.popleft(), failure)

    def _answer(self, sender: SenderQueue, answers: Sequence[bytes | Refusal]) -> None:
        for answer in answers:
            submission = sender.waiting.popleft()
            self._count(submission, -1)
            resolve(submission.answer, answer)

    def _count(self, submission: Submission, sign: int) -> None:
        login, commands = submission.caller.login, sign * len(submission.commands)
        self._submissions += sign
        self._commands += commands
        self._submissions_of_login[login] += sign
        self._commands_of_login[login] += commands

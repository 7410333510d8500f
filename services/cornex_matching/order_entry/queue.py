"""Where members' commands wait for a round. Each sender's commands keep their order.

Every member that waits gets an equal part of each round, by cost, however many logins, streams and calls it has.
What it needs less goes to the others. If its commands cost more than its part, as a sweep of a book does, it pays with
its parts of the next rounds.
"""

import asyncio
import math
import time
from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import count

from cornex_core.refusal import Refusal
from cornex_matching.order_entry.backlog import Backlog
from cornex_matching.order_entry.member_line import LEAST_PART, MemberLine
from cornex_matching.order_entry.senders import RoundShare, SenderQueue, Submission
from cornex_runtime.commit.writer import resolve

# Long rounds are cheaper, but whoever comes during one waits for its end. So only a member that has been alone for
# a while gets them. Both hold whole batches of 100 commands.
LONE_ROUND_COST = 2200
SHARED_ROUND_COST = 550
ALONE_AFTER_SECONDS = 2.0
# More than the dearest command costs.
_GREATEST_DEBT = 20_000


class OrderQueue:
    """It lives on the event loop. A submission counts as waiting until it is answered."""

    def __init__(self, max_submissions: int, clock: Callable[[], float] = time.monotonic) -> None:
        self.backlog = Backlog(max_submissions)
        self._clock = clock
        self._lines: dict[str, MemberLine] = defaultdict(MemberLine)
        self._waiting: dict[str, MemberLine] = {}
        self._places = count()
        # The sum of the parts that a member would have had, had it waited for every round.
        self._parts = 0.0
        self._last_party = ""
        self._last_seen_at = self._shared_until = -math.inf
        self._has_senders = asyncio.Event()

    @property
    def senders(self) -> list[SenderQueue]:
        """Those that wait for a round."""
        return [sender for line in self._waiting.values() for sender in line.senders]

    @property
    def is_idle(self) -> bool:
        return not self._waiting

    def waiting_submissions(self) -> int:
        return self.backlog.total.submissions

    def waiting_commands(self) -> int:
        return self.backlog.total.commands

    def add(self, sender: SenderQueue, submission: Submission) -> None:
        if sender.failure:
            raise sender.failure
        self.backlog.admit(submission)
        self.note_trading(submission.caller.party)
        sender.waiting.append(submission)
        if len(sender.waiting) == 1:
            self._line_up(sender)
        self._has_senders.set()

    def note_trading(self, party: str) -> None:
        """Rounds are kept short while more than one member trades."""
        if party != self._last_party:
            self._shared_until = self._last_seen_at + ALONE_AFTER_SECONDS
        self._last_party, self._last_seen_at = party, self._clock()

    async def next_round(self) -> dict[SenderQueue, RoundShare]:
        """Wait for senders, and take them out of the line until `end_round`. The longest wait comes first."""
        while not self._waiting:
            self._has_senders.clear()
            await self._has_senders.wait()
        is_shared = len(self._waiting) > 1 or self._clock() < self._shared_until
        lines, round_cost = list(self._waiting.values()), SHARED_ROUND_COST if is_shared else LONE_ROUND_COST
        # Nobody waits while there is nothing else to do, and nobody saves parts up.
        self._parts = max(self._parts, min(line.paid_until for line in lines))
        for line in lines:
            line.paid_until = min(max(line.paid_until, self._parts), self._parts + _GREATEST_DEBT)
        demands = [line.demand(round_cost) for line in lines if line.paid_until < self._parts + round_cost]
        part, paid_before = _equal_part(round_cost, demands), self._parts
        self._parts += part
        shares: dict[SenderQueue, RoundShare] = {}
        for line in lines:
            shares |= line.take_turn(part - (line.paid_until - paid_before))
        self._waiting = {party: line for party, line in self._waiting.items() if line}
        return {sender: shares[sender] for sender in sorted(shares, key=lambda sender: sender.place)}

    def end_round(self, shares: dict[SenderQueue, RoundShare]) -> None:
        """A sender that got nowhere keeps its place, so that it comes first next time. The others go last."""
        for turn, party in {share.turn: share.submissions[0].caller.party for share in shares.values()}.items():
            self._lines[party].pay_for(turn)
        held_up = []
        for sender, share in shares.items():
            sender.note_progress(share)
            self._answer(sender, share.answers)
            if not (share.answers or share.commands_done):
                held_up.append(sender)
            elif sender.waiting:
                self._line_up(sender)
        for sender in reversed(held_up):
            self._line_of(sender).join(sender, first=True)

    def fail(self, sender: SenderQueue, failure: Refusal) -> None:
        """For a sender that is out of the line."""
        sender.failure = failure
        self._answer(sender, [failure] * len(sender.waiting))

    def fail_all_in_line(self, failure: Refusal) -> None:
        while self._waiting:
            for sender in self._waiting.popitem()[1].leave_all():
                self.fail(sender, failure)

    def _line_up(self, sender: SenderQueue) -> None:
        sender.place = next(self._places)
        self._line_of(sender).join(sender)

    def _line_of(self, sender: SenderQueue) -> MemberLine:
        party = sender.waiting[0].caller.party
        line = self._waiting[party] = self._lines[party]
        return line

    def _answer(self, sender: SenderQueue, answers: Sequence[bytes | Refusal]) -> None:
        for answer in answers:
            submission = sender.waiting.popleft()
            self.backlog.release(submission)
            resolve(submission.answer, answer)


def _equal_part(round_cost: int, demands: Sequence[int]) -> int:
    """The most that any member gets, if those that ask for less get all that they ask."""
    left, members = round_cost, len(demands)
    for demand in sorted(demands)[:-1]:
        if demand * members > left:
            break
        left, members = left - demand, members - 1
    return max(LEAST_PART, left // members)

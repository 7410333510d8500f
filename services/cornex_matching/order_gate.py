"""The one way in for commands to the books. All that is waiting shares one pre-trade check and one commit."""

import asyncio
from collections import defaultdict, deque
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import count

from google.protobuf.message import Message

from cornex.api.clearing.v1.clearing_pb2 import CheckOrdersResponse
from cornex.api.matching.v1.events_pb2 import ChecksClosed
from cornex.api.matching.v1.matching_pb2 import BatchResult, OrderBatch
from cornex.api.matching.v1.order_book_pb2 import OrderCommand
from cornex_core.exact import check_count
from cornex_core.refusal import Refusal
from cornex_matching.books import Books
from cornex_matching.check import Check
from cornex_matching.check_round import CheckRound, Submission, Turn
from cornex_matching.command_reader import Command
from cornex_matching.crowd import CROWD, let_in
from cornex_matching.order_desk import OrderDesk
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.commit.writer import queue_full, resolve
from cornex_runtime.identity.caller import Caller
from cornex_runtime.runtime import Runtime
from cornex_runtime.telemetry import tracing

MAX_BATCH_COMMANDS = 1000
MAX_WAITING_COMMANDS = 100_000
# One login may hold this part of the queue, so that it cannot shut the others out.
_LOGIN_SHARE = 4
_EVERYONE = ""
_MIN_STRIDE = 4
_ROUND_COMMANDS = 2000
# Check ids must rise across restarts without being stored, so the writer's epoch is their high part.
_CHECKS_PER_EPOCH = 2**40
_RETRY_SECONDS = 0.2


@dataclass(eq=False)
class Lane:
    """One sender's submissions, which keep their order. After a failure, nothing later may overtake a retry."""

    waiting: deque[Submission] = field(default_factory=deque)
    failure: Refusal | None = None
    stride: int = _ROUND_COMMANDS

    def next_turn(self, most: int) -> Turn:
        taken, commands = [], 0
        for submission in self.waiting:
            commands += len(submission.commands)
            if commands > most:
                break
            taken.append(submission)
        return Turn(taken, min(self.stride, commands, most))


class OrderGate:
    def __init__(self, runtime: Runtime, desk: OrderDesk, books: Books) -> None:
        self._runtime = runtime
        self._new_round = partial(CheckRound, desk, books, runtime.receipts, runtime.directory)
        self._lanes: deque[Lane] = deque()
        self._waiting_submissions: dict[str, int] = defaultdict(int)
        self._waiting_commands: dict[str, int] = defaultdict(int)
        self._work = asyncio.Event()

    def waiting(self) -> int:
        return self._waiting_submissions[_EVERYONE]

    async def submit_one(self, caller: Caller, request: Message, command: Command) -> BatchResult:
        submission = self._submission(caller, request, [command], unary=True)
        if isinstance(command, OrderCommand) and command.HasField("cancel"):
            # A cancel needs no check, so it does not wait behind one, even when clearing hangs.
            turn = Turn([submission])
            await self._runtime.writer.run(self._new_round([turn]).carry_out)
            resolve(submission.answer, turn.answers[0])
        else:
            self._enqueue(Lane(), submission)
        return BatchResult.FromString(await submission.answer)

    def submit_batch(self, lane: Lane, caller: Caller, batch: OrderBatch) -> asyncio.Future[bytes]:
        check_count(len(batch.commands), "number of commands", 1, MAX_BATCH_COMMANDS, "BAD_BATCH_SIZE")
        commands = batch.commands[: batch.through] if batch.through > 0 else batch.commands[:]
        batch.ClearField("through")  # It is the same request, however much of it is asked for.
        submission = self._submission(caller, batch, commands, unary=False)
        self._enqueue(lane, submission)
        return submission.answer

    def _submission(self, caller: Caller, request: Message, commands: Sequence[Command], unary: bool) -> Submission:
        key = self._runtime.receipts.key(caller.login, request)
        answer = asyncio.get_running_loop().create_future()
        return Submission(caller, key, commands, unary, tracing.traceparent(), answer)

    def _enqueue(self, lane: Lane, submission: Submission) -> None:
        if lane.failure:
            raise lane.failure
        for waiting, most in (
            (self._waiting_submissions, self._runtime.settings.limits.queue_size),
            (self._waiting_commands, MAX_WAITING_COMMANDS),
        ):
            if waiting[_EVERYONE] >= most or waiting[submission.caller.login] * _LOGIN_SHARE >= most:
                raise queue_full(self._waiting_submissions[_EVERYONE])
        if not lane.waiting:
            self._lanes.append(lane)
        lane.waiting.append(submission)
        self._count(submission, 1)
        self._work.set()

    def _count(self, submission: Submission, sign: int) -> None:
        for whose in (_EVERYONE, submission.caller.login):
            self._waiting_submissions[whose] += sign
            self._waiting_commands[whose] += sign * len(submission.commands)

    async def serve(self) -> None:
        first_id = self._runtime.epoch * _CHECKS_PER_EPOCH
        await self._close_checks(first_id)
        for check_id in count(first_id + 1):
            while not self._lanes:
                self._work.clear()
                await self._work.wait()
            turns = self._take_turns()
            try:
                await self._run_round(check_id, list(turns.values()))
            except Refusal as failure:
                for lane in turns:
                    self._fail(lane, failure)
                await self._close_checks(check_id)
            else:
                self._end_turns(turns)
            if len(turns) >= CROWD:
                await let_in(lambda: self._waiting_commands[_EVERYONE])

    def _take_turns(self) -> dict[Lane, Turn]:
        """A sender that is alone may fill the round."""
        turns: dict[Lane, Turn] = {}
        commands, most = 0, _ROUND_COMMANDS if len(self._lanes) == 1 else MAX_BATCH_COMMANDS
        while self._lanes and commands < _ROUND_COMMANDS:
            lane = self._lanes.popleft()
            turns[lane] = lane.next_turn(most)
            commands += turns[lane].stride
        return turns

    async def _run_round(self, check_id: int, turns: list[Turn]) -> None:
        this_round = self._new_round(turns)
        with tracing.span("order round", turns[0].submissions[0].traceparent):
            checks = await self._runtime.writer.look(partial(this_round.plan, check_id=check_id))
            await (self._ask(checks[0]) if len(checks) == 1 else asyncio.gather(*map(self._ask, checks)))
            await self._runtime.writer.run(this_round.carry_out, bounded=False)

    async def _ask(self, check: Check) -> None:
        try:
            check.answered(
                await self._runtime.peers.call_again(check.unit, "CheckOrders", check.request(), CheckOrdersResponse)
            )
        except Refusal as failure:
            check.failure = failure

    def _end_turns(self, turns: dict[Lane, Turn]) -> None:
        """A sender that got nowhere goes first next time, where nothing can come before it. The others go last."""
        held_up = []
        for lane, turn in turns.items():
            self._answer(lane, turn.answers)
            # A sender at the edge of its limit gets few commands through a round; checking many would be wasted.
            finished = len(turn.answers) == len(turn.submissions)
            lane.stride = _ROUND_COMMANDS if finished else max(_MIN_STRIDE, 2 * turn.commands_done)
            if not (turn.answers or turn.commands_done):
                held_up.append(lane)
            elif lane.waiting:
                self._lanes.append(lane)
        self._lanes.extendleft(reversed(held_up))

    def _answer(self, lane: Lane, answers: Sequence[bytes | Refusal]) -> None:
        for answer in answers:
            submission = lane.waiting.popleft()
            self._count(submission, -1)
            resolve(submission.answer, answer)

    def _fail(self, lane: Lane, failure: Refusal) -> None:
        lane.failure = failure
        self._answer(lane, [failure] * len(lane.waiting))

    async def _close_checks(self, through_check_id: int) -> None:
        """Release what clearing reserved for rounds that were never committed."""

        def close(tx: Transaction) -> None:
            tx.emit(ChecksClosed(through_check_id=through_check_id, shard=self._runtime.shard or None))

        while True:
            try:
                return await self._runtime.writer.run(close, bounded=False)
            except Refusal as failure:
                while self._lanes:
                    self._fail(self._lanes.popleft(), failure)
                await asyncio.sleep(_RETRY_SECONDS)

"""One round of order entry: plan a pre-trade check for waiting commands, then carry them out on its verdicts.

A batch gets the answers that its commands would get one at a time. Most verdicts are COVERED, which holds whatever
else happens in the round. The other two are exact only for the account as it stood, so if an earlier command of the
round has touched that account, the command and all after it from the same sender wait for the next round.

Clearing may apply a round's events a few at a time, and check other orders in between. So a further change to an order
is reserved as if the order had come down to its least quantity of the round, at a price that loses nothing.
"""

import asyncio
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache, partial

from cornex.api.clearing.v1 import clearing_pb2 as clearing
from cornex.api.matching.v1.events_pb2 import ChecksClosed
from cornex.api.matching.v1.matching_pb2 import BatchResult
from cornex.api.matching.v1.order_book_pb2 import CommandOutcome
from cornex.catalogue import unit_name
from cornex_core.refusal import Refusal
from cornex_core.refusal_text import against_rules, unavailable
from cornex_matching.books import Books
from cornex_matching.check import Check
from cornex_matching.command_reader import WRONG_SHARD, Action, Command, CommandReader
from cornex_matching.domain.order import Order
from cornex_matching.order_desk import OrderDesk
from cornex_reference.directory import Directory
from cornex_runtime.commit.receipts import Receipts, RequestKey
from cornex_runtime.commit.serialised import headers
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.explanations import refusal_message
from cornex_runtime.identity.caller import Caller
from cornex_runtime.telemetry import metrics

_AS_RESULT = headers(BatchResult, "outcomes", "result")
_COVERED = clearing.VERDICT_COVERED


@dataclass(eq=False)
class Submission:
    """Commands under one request id. How far they have got is in the receipt, so a retry continues after a crash.

    Its answer is a serialised BatchResult.
    """

    caller: Caller
    key: RequestKey
    commands: Sequence[Command]
    unary: bool
    traceparent: str
    answer: asyncio.Future[bytes]


@dataclass
class Turn:
    """One sender's part in a round: its submissions in order, and how many of their commands to have checked."""

    submissions: list[Submission]
    stride: int = 1
    answers: list[bytes | Refusal] = field(default_factory=list)
    commands_done: int = 0


# A command as it was read for the check, the check, and its position there.
Planned = tuple[Action, Check, int]


class CheckRound:
    def __init__(
        self, desk: OrderDesk, books: Books, receipts: Receipts, directory: Directory, turns: list[Turn]
    ) -> None:
        self._desk = desk
        self._books = books
        self._receipts = receipts
        self._directory = directory
        self._turns = turns
        self._planned: dict[Submission, dict[int, Planned]] = defaultdict(dict)
        self._read_until: dict[Submission, int] = {}
        self._planned_at: object = None
        self._checks: dict[int, Check] = {}
        self._check_id = 0

    def plan(self, tx: Transaction, check_id: int) -> list[Check]:
        self._planned.clear()
        self._read_until.clear()
        self._checks.clear()
        self._receipts.look_up(tx, [submission.key for turn in self._turns for submission in turn.submissions])
        reader, check_for = self._desk.reader(tx.now), cache(partial(self._check_for, tx, check_id))
        least_quantities: dict[Order | None, int] = {}
        for submission, indexes in self._commands_left(tx):
            planned, self._read_until[submission] = self._planned[submission], indexes.stop
            for index in indexes:
                try:
                    action = reader.read(submission.caller, submission.commands[index])
                except Refusal:
                    continue
                if not action.quantity:
                    continue
                # What looks like a reduction now is a move if an earlier command changes the same order.
                if (least := least_quantities.get(old := action.old, 0)) or action.needs_check:
                    check = check_for(action.account.member)
                    planned[index] = action, check, check.add(action, least)
                if old:
                    least_quantities[old] = min(least or old.quantity, action.quantity)
        self._check_id, self._planned_at = check_id if self._checks else 0, tx.revision
        return list(self._checks.values())

    def _check_for(self, tx: Transaction, check_id: int, member: str) -> Check:
        if (shard := self._directory.clearing_shard(member)) not in self._checks:
            request = clearing.CheckOrdersRequest(
                check_id=check_id,
                shard=self._books.shard or None,
                acknowledged_sequence=tx.sequence,
                registry_sequence=tx.cursors.get("registry", 0),
                settlement_sequence=tx.cursors.get("settlement", 0),
            )
            self._checks[shard] = Check(unit_name("clearing", shard), request)
        return self._checks[shard]

    def carry_out(self, tx: Transaction) -> None:
        """Give each turn the answers to those of its submissions that are finished."""
        own_traceparent, reader, undisturbed = (
            tx.traceparent,
            self._desk.reader(tx.now),
            tx.revision == self._planned_at,
        )
        with self._books.changing():
            for turn in self._turns:
                turn.answers, turn.commands_done = [], 0
                for submission in turn.submissions:
                    tx.traceparent = submission.traceparent
                    if (answer := self._carry_out_submission(tx, reader, undisturbed, turn, submission)) is None:
                        break
                    turn.answers.append(answer)
            tx.traceparent = own_traceparent
        if self._check_id:
            tx.emit(ChecksClosed(through_check_id=self._check_id, shard=self._books.shard or None))

    def _commands_left(self, tx: Transaction) -> Iterator[tuple[Submission, range]]:
        for turn in self._turns:
            room = turn.stride
            for submission in turn.submissions:
                if room and not isinstance(so_far := self._so_far(tx, submission), Refusal):
                    indexes = range(len(so_far.outcomes), len(submission.commands))[:room]
                    room -= len(indexes)
                    yield submission, indexes

    def _so_far(self, tx: Transaction, submission: Submission) -> BatchResult | Refusal:
        earlier = self._receipts.find(tx, submission.key, BatchResult)
        return BatchResult(request_id=submission.key.request_id) if earlier is None else earlier

    def _carry_out_submission(
        self, tx: Transaction, reader: CommandReader, undisturbed: bool, turn: Turn, submission: Submission
    ) -> bytes | Refusal | None:
        """If nothing has disturbed the service since the plan, most commands need not be read again."""
        so_far = self._so_far(tx, submission)
        if isinstance(so_far, Refusal):
            return so_far
        outcomes, all_planned = [], self._planned[submission]
        for index in (left := range(len(so_far.outcomes), len(submission.commands))):
            try:
                if (planned := all_planned.get(index)) and undisturbed and planned[0].stands():
                    action = planned[0]
                else:
                    action = reader.read(submission.caller, submission.commands[index])
                if action.needs_check:
                    self._desk.check_against_book(action)
                    if not self._passes(action, planned):
                        break
                elif action.quantity and index >= self._read_until.get(submission, 0):
                    break  # Another sender's change to this order may be reserved against the unreduced quantity.
            except Refusal as refusal:
                if submission.unary and not refusal.final:
                    return refusal
                if not submission.unary and refusal.reason != WRONG_SHARD:
                    metrics.count_refusal(tx.unit, refusal)
                refused = BatchResult(outcomes=[CommandOutcome(refusal=refusal_message(refusal))])
                outcomes.append(refused.SerializeToString())
            else:
                done = self._desk.carry_out(tx, action)
                outcomes.append(_AS_RESULT[len(done)] + done)
        result = b"".join([so_far.SerializeToString(), *outcomes])
        if outcomes:
            turn.commands_done += len(outcomes)
            self._receipts.keep(tx, submission.key, result)
        return result if len(outcomes) == len(left) else None

    def _passes(self, action: Action, planned: Planned | None) -> bool:
        """False if the command must be checked afresh in the next round."""
        check = planned[1] if planned else self._checks.get(self._directory.clearing_shard(action.account.member))
        if check and check.failure:
            raise check.failure
        if not planned:
            return False
        _, check, position = planned
        verdict, account = check.verdicts[position], action.account.code
        if verdict == _COVERED:
            return True
        if position in check.supposed:
            return False
        if check.first_reservations.get(account, position) < position or account in self._books.changed_accounts:
            return False
        if verdict == clearing.VERDICT_PASSES_NOW:
            return True
        why = check.response
        if verdict == clearing.VERDICT_UNDECIDED:
            raise unavailable("MATCHING_UNAVAILABLE", why.explanations[position])
        reason, clause = why.reasons.get(position, "SINGLE_LIMIT"), why.clauses.get(position, "NCC 11.5")
        raise against_rules(reason, why.explanations[position], clause)

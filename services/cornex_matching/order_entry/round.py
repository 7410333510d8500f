"""One round of order entry: plan a pre-trade check for waiting commands, then carry them out on its verdicts.

A batch gets the answers that its commands would get one at a time. Where a verdict no longer holds, its command and
all after it from the same sender wait for the next round.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cache, partial

from cornex.api.clearing.v1.clearing_pb2 import CheckOrdersRequest
from cornex.api.matching.v1.events_pb2 import ChecksClosed
from cornex.api.matching.v1.matching_pb2 import BatchResult
from cornex.api.matching.v1.order_book_pb2 import CommandOutcome
from cornex.catalogue import unit_name
from cornex_core.refusal import Refusal
from cornex_matching.books.admissions import Admissions
from cornex_matching.books.live_books import LiveBooks
from cornex_matching.domain.books.commands import Cancel, Place, Reduce, Replace, ValidatedCommand
from cornex_matching.domain.books.events import CombinedResult, Result
from cornex_matching.domain.books.order import Order
from cornex_matching.domain.books.validation import Validator, still_valid
from cornex_matching.order_entry.command_reader import WRONG_SHARD, CommandReader
from cornex_matching.order_entry.queue import RoundShare, Submission
from cornex_matching.order_entry.risk_client import RiskCheck
from cornex_reference.directory import Directory
from cornex_runtime.commit.memory import Kept
from cornex_runtime.commit.receipts import Receipts
from cornex_runtime.commit.serialised import headers
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.explanations import refusal_message
from cornex_runtime.telemetry import metrics

_AS_RESULT = headers(BatchResult, "outcomes", "result")
_AMENDMENTS = Replace, Reduce

# A command as it was validated for the check, the check, and its position there.
Planned = tuple[Place | Replace | Reduce, RiskCheck, int]


@dataclass
class Plan:
    """What was validated and sent to clearing, and on what state of the service.

    For each submission, `commands` has those in a check by their index, and `read_until` the first index not read.
    """

    check_id: int = 0
    revision: object = None
    validator: Validator | None = None
    checks_by_shard: dict[int, RiskCheck] = field(default_factory=dict)
    commands: dict[Submission, dict[int, Planned]] = field(default_factory=lambda: defaultdict(dict))
    read_until: dict[Submission, int] = field(default_factory=dict)

    def is_fresh(self, tx: Transaction) -> bool:
        """Whether nothing has happened in the service since, so that its commands need not be validated again."""
        return tx.revision == self.revision and self.validator is not None and self.validator.holds_at(tx.now)


def checks_closed(through_check_id: int, shard: int) -> ChecksClosed:
    return ChecksClosed(through_check_id=through_check_id, shard=shard or None)


class Round:
    """`plan` changes nothing in the service. A round of cancels needs none. Either step may run twice."""

    def __init__(
        self, books: Kept[LiveBooks], receipts: Receipts, directory: Directory, shard: int, shares: list[RoundShare]
    ) -> None:
        self._books = books
        self._receipts = receipts
        self._directory = directory
        self._shard = shard
        self._shares = shares
        self._plan = Plan()

    def plan(self, check_id: int, tx: Transaction) -> list[RiskCheck]:
        """Validate each sender's allowance of commands, and put those that add risk into checks."""
        self._receipts.look_up(tx, [submission.key for share in self._shares for submission in share.submissions])
        validator, reader = self._start_reading(tx)
        plan = self._plan = Plan(check_id, tx.revision, validator)
        check_for = cache(partial(self._check_for, tx))
        least_quantities: dict[Order, int] = {}
        for submission, indexes in self._commands_to_plan(tx):
            planned, plan.read_until[submission] = plan.commands[submission], indexes.stop
            caller, messages = submission.caller, submission.commands
            for index in indexes:
                try:
                    command = reader.read(caller, messages[index])
                except Refusal:
                    continue
                if isinstance(command, _AMENDMENTS):
                    least = least_quantities.get(order := command.order, 0)
                    # What looks like a reduction now is a move if an earlier command changes the same order.
                    if least or isinstance(command, Replace):
                        check = check_for(order.account.member)
                        position = check.add_amendment(order, command.price, command.quantity, least)
                        planned[index] = command, check, position
                    least = least or order.quantity
                    least_quantities[order] = least if least < command.quantity else command.quantity
                elif isinstance(command, Place):
                    check = check_for(command.account.member)
                    planned[index] = command, check, check.add_new(command)
        return list(plan.checks_by_shard.values())

    def carry_out(self, tx: Transaction) -> None:
        """Give each share the answers to those of its submissions that are finished."""
        own_traceparent, is_fresh = tx.traceparent, self._plan.is_fresh(tx)
        _, reader = self._start_reading(tx)
        with self._books.state.recording() as record:
            for share in self._shares:
                share.answers, share.commands_done = [], 0
                for submission in share.submissions:
                    tx.traceparent = submission.traceparent
                    if (answer := self._answer(tx, reader, record, is_fresh, share, submission)) is None:
                        break
                    share.answers.append(answer)
            tx.traceparent = own_traceparent
        if self._plan.checks_by_shard:
            tx.emit(checks_closed(self._plan.check_id, self._shard))

    def _start_reading(self, tx: Transaction) -> tuple[Validator, CommandReader]:
        books = self._books.state
        validator = Validator(books.markets(), books.accounts, Admissions(self._directory), tx.now)
        return validator, CommandReader(validator, books.engine, self._shard, self._directory.shards.matching)

    def _commands_to_plan(self, tx: Transaction) -> Iterator[tuple[Submission, range]]:
        for share in self._shares:
            room = share.allowance
            for submission in share.submissions:
                if room and not isinstance(so_far := self._so_far(tx, submission), Refusal):
                    indexes = range(len(so_far.outcomes), len(submission.commands))[:room]
                    room -= len(indexes)
                    yield submission, indexes

    def _check_for(self, tx: Transaction, member: str) -> RiskCheck:
        checks, shard = self._plan.checks_by_shard, self._directory.clearing_shard(member)
        if shard not in checks:
            heading = CheckOrdersRequest(
                check_id=self._plan.check_id,
                shard=self._shard or None,
                acknowledged_sequence=tx.sequence,
                registry_sequence=tx.cursors.get("registry", 0),
                settlement_sequence=tx.cursors.get("settlement", 0),
            )
            checks[shard] = RiskCheck(unit_name("clearing", shard), heading, self._books.state.engine.revision)
        return checks[shard]

    def _so_far(self, tx: Transaction, submission: Submission) -> BatchResult | Refusal:
        earlier = self._receipts.find(tx, submission.key, BatchResult)
        return BatchResult(request_id=submission.key.request_id) if earlier is None else earlier

    def _answer(
        self,
        tx: Transaction,
        reader: CommandReader,
        record: Callable[[Result | CombinedResult], bytes],
        is_fresh: bool,
        share: RoundShare,
        submission: Submission,
    ) -> bytes | Refusal | None:
        """Carry out as many of a submission's commands as can be. None if some must wait for the next round."""
        so_far = self._so_far(tx, submission)
        if isinstance(so_far, Refusal):
            return so_far
        command: ValidatedCommand
        outcomes, all_planned, engine = [], self._plan.commands[submission], self._books.state.engine
        for index in (left := range(len(so_far.outcomes), len(submission.commands))):
            try:
                if (planned := all_planned.get(index)) and is_fresh and still_valid(planned[0]):
                    command, check, position = planned
                    engine.check(command)
                    if not (check.all_covered or check.passes(position, engine)):
                        break
                else:
                    command = reader.read(submission.caller, submission.commands[index])
                    if not self._may_go_ahead(command, planned, index < self._plan.read_until.get(submission, 0)):
                        break
            except Refusal as refusal:
                if submission.unary and not refusal.final:
                    return refusal
                if not submission.unary and refusal.reason != WRONG_SHARD:
                    metrics.count_refusal(tx.unit, refusal)
                refused = BatchResult(outcomes=[CommandOutcome(refusal=refusal_message(refusal))])
                outcomes.append(refused.SerializeToString())
            else:
                done = record(engine.execute(command, tx.now))
                outcomes.append(_AS_RESULT[len(done)] + done)
        result = b"".join([so_far.SerializeToString(), *outcomes])
        if outcomes:
            share.commands_done += len(outcomes)
            self._receipts.keep(tx, submission.key, result)
        return result if len(outcomes) == len(left) else None

    def _may_go_ahead(self, command: ValidatedCommand, planned: Planned | None, was_read: bool) -> bool:
        """For a command that has just been validated afresh, and so may differ from what was planned."""
        if isinstance(command, Cancel):
            return True
        if isinstance(command, Reduce):
            # Otherwise another sender's change to this order may be reserved against the unreduced quantity.
            return was_read
        engine = self._books.state.engine
        engine.check(command)
        account = command.account if isinstance(command, Place) else command.order.account
        if planned:
            _, check, position = planned
            return check.is_for(position, account.code) and check.passes(position, engine)
        unanswered = self._plan.checks_by_shard.get(self._directory.clearing_shard(account.member))
        if unanswered and unanswered.failure:
            raise unanswered.failure
        return False

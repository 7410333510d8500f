"""A round's last step: carry the commands out on clearing's verdicts, and answer.

A batch gets the answers that its commands would get one at a time. Where a verdict no longer holds, its command and
all after it from the same sender wait for the next round.
"""

from collections.abc import Callable, Sequence

from cornex.api.matching.v1.matching_pb2 import BatchResult
from cornex.api.matching.v1.order_book_pb2 import CommandOutcome
from cornex_core.refusal import Refusal
from cornex_matching.domain.books.commands import Cancel, Place, Reduce, ValidatedCommand
from cornex_matching.domain.books.events import CombinedResult, Result
from cornex_matching.domain.books.validation import still_valid
from cornex_matching.order_entry.command_reader import WRONG_SHARD
from cornex_matching.order_entry.planning import Plan, Planned
from cornex_matching.order_entry.queue import RoundShare, Submission
from cornex_matching.order_entry.round_context import RoundContext
from cornex_runtime.commit.serialised import headers
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.explanations import refusal_message
from cornex_runtime.telemetry import metrics

_AS_RESULT = headers(BatchResult, "outcomes", "result")


def carry_out(context: RoundContext, shares: Sequence[RoundShare], plan: Plan, tx: Transaction) -> None:
    """Give each share the answers to those of its submissions that are finished. It may run twice."""
    own_traceparent = tx.traceparent
    with context.books.state.recording() as record:
        attempt = _Attempt(context, plan, tx, record)
        for share in shares:
            share.answers, share.commands_done = [], 0
            for submission in share.submissions:
                tx.traceparent = submission.traceparent
                if (answer := attempt.answer(share, submission)) is None:
                    break
                share.answers.append(answer)
        tx.traceparent = own_traceparent
    if plan.checks_by_shard:
        context.close_checks(plan.check_id, tx)


class _Attempt:
    """One run of `carry_out`, on the state that the writer has now."""

    def __init__(
        self, context: RoundContext, plan: Plan, tx: Transaction, record: Callable[[Result | CombinedResult], bytes]
    ) -> None:
        self._context = context
        self._plan = plan
        self._tx = tx
        self._record = record
        self._engine = context.books.state.engine
        self._reader = context.new_reader(tx.now)
        self._plan_was_fresh = plan.is_fresh(tx)

    def answer(self, share: RoundShare, submission: Submission) -> bytes | Refusal | None:
        """Carry out as many of a submission's commands as can be. None if some must wait for the next round."""
        so_far = self._context.answered_so_far(self._tx, submission)
        if isinstance(so_far, Refusal):
            return so_far
        left = range(len(so_far.outcomes), len(submission.commands))
        if isinstance(outcomes := self._outcomes(submission, left), Refusal):
            return outcomes
        result = b"".join([so_far.SerializeToString(), *outcomes])
        if outcomes:
            share.commands_done += len(outcomes)
            self._context.receipts.keep(self._tx, submission.key, result)
        return result if len(outcomes) == len(left) else None

    def _outcomes(self, submission: Submission, indexes: range) -> list[bytes] | Refusal:
        """Each is a serialised BatchResult with one outcome. A unary call that may be sent again stores none."""
        engine, record, now, is_fresh = self._engine, self._record, self._tx.now, self._plan_was_fresh
        all_planned, read_until = self._plan.commands.get(submission, {}), self._plan.read_until.get(submission, 0)
        outcomes: list[bytes] = []
        command: ValidatedCommand
        for index in indexes:
            try:
                if (planned := all_planned.get(index)) and is_fresh and still_valid(planned[0]):
                    command, check, position = planned
                    engine.check(command)
                    if not (check.all_covered or check.passes(position, engine)):
                        break
                else:
                    command = self._reader.read(submission.caller, submission.commands[index])
                    if not self._may_go_ahead(command, planned, was_read=index < read_until):
                        break
            except Refusal as refusal:
                if submission.unary and not refusal.final:
                    return refusal
                if not submission.unary and refusal.reason != WRONG_SHARD:
                    metrics.count_refusal(self._tx.unit, refusal)
                refused = BatchResult(outcomes=[CommandOutcome(refusal=refusal_message(refusal))])
                outcomes.append(refused.SerializeToString())
            else:
                done = record(engine.execute(command, now))
                outcomes.append(_AS_RESULT[len(done)] + done)
        return outcomes

    def _may_go_ahead(self, command: ValidatedCommand, planned: Planned | None, was_read: bool) -> bool:
        """For a command that has just been validated afresh, and so may differ from what was planned."""
        if isinstance(command, Cancel):
            return True
        if isinstance(command, Reduce):
            # If the plan did not read it, another sender's change to this order is reserved on the unreduced quantity.
            return was_read
        self._engine.check(command)
        account = command.account if isinstance(command, Place) else command.order.account
        if planned:
            _, check, position = planned
            return check.is_for(position, account.code) and check.passes(position, self._engine)
        # It was not checked. If its shard of clearing is down, waiting for the next round would gain nothing.
        asked = self._plan.checks_by_shard.get(self._context.directory.clearing_shard(account.member))
        if asked and asked.failure:
            raise asked.failure
        return False

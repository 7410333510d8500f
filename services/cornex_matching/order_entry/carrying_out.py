"""A round's last step: carry the commands out on clearing's verdicts, and answer.

A batch gets the answers that its commands would get one at a time. Where a verdict no longer holds, or its member's
turn is used up, a command and all after it from the same sender wait for the next round.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from cornex.api.matching.v1.matching_pb2 import BatchResult
from cornex.api.matching.v1.order_book_pb2 import CommandOutcome
from cornex_core.refusal import Refusal, against_rules
from cornex_matching.domain.books.commands import Cancel, Place, Reduce, ValidatedCommand
from cornex_matching.domain.books.events import CombinedResult, Result
from cornex_matching.domain.books.validation import still_valid
from cornex_matching.order_entry import costs
from cornex_matching.order_entry.command_reader import WRONG_SHARD
from cornex_matching.order_entry.planning import Plan, Planned
from cornex_matching.order_entry.requests import CancelRequest
from cornex_matching.order_entry.round_context import RoundContext
from cornex_matching.order_entry.senders import RoundShare, Submission, Turn
from cornex_runtime.commit.serialised import headers
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.explanations import refusal_message
from cornex_runtime.telemetry import metrics

# Past this, a batch's commands other than cancels are refused. What they and one last sweep add keeps it under 4 MiB.
MAX_ANSWER_BYTES = 3 * 2**20
# A batch that spans shards gets an answer from each. This is still room for any ordinary one.
_LEAST_ANSWER_BYTES_OF_SHARD = 2**19
# If several members' commands all turn out dear, those that come after so much go first in the next round.
MAX_ROUND_COST = 5000
_AS_RESULT = headers(BatchResult, "outcomes", "result")


def carry_out(context: RoundContext, shares: Sequence[RoundShare], plan: Plan, tx: Transaction) -> None:
    """Give each share the answers to those of its submissions that are finished, and its cost. It may run twice."""
    own_traceparent = tx.traceparent
    for share in shares:
        share.answers, share.commands_done, share.turn.cost = [], 0, 0
        share.stopped_at = share.submissions[0].done
    with context.books.state.recording() as record:
        attempt, round_cost = _Attempt(context, plan, tx, record), 0.0
        for share in shares:
            if round_cost < MAX_ROUND_COST and share.turn.cost < share.turn.most_cost:
                cost_before = share.turn.cost
                attempt.answer_share(share)
                round_cost += share.turn.cost - cost_before
        tx.traceparent = own_traceparent
    if plan.checks_by_shard:
        context.close_checks(plan.check_id, tx)
        _charge_exact_checks(shares, plan)


def _charge_exact_checks(shares: Sequence[RoundShare], plan: Plan) -> None:
    """Clearing has done that work, whether or not the commands were then carried out."""
    exact = {check: check.exact_positions() for check in plan.checks_by_shard.values()}
    for share in shares if any(exact.values()) else ():
        for submission in share.submissions:
            planned = plan.commands.get(submission, {}).values()
            share.turn.cost += costs.EXACT_CHECK * sum(position in exact[check] for _, check, position in planned)


@dataclass(slots=True)
class _Outcomes:
    """What one round does of a submission. Each of the `parts` is a serialised BatchResult with one outcome."""

    parts: list[bytes] = field(default_factory=list)
    # Of the refusals, and of the commands that asked for what was so already.
    idle_bytes: int = 0
    met_failure: bool = False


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
        shards = context.directory.shards.matching
        self._max_answer_bytes = max(MAX_ANSWER_BYTES // shards, min(MAX_ANSWER_BYTES, _LEAST_ANSWER_BYTES_OF_SHARD))

    def answer_share(self, share: RoundShare) -> None:
        for submission in share.submissions:
            self._tx.traceparent = submission.traceparent
            if (answer := self._answer(share, submission)) is None:
                return
            share.answers.append(answer)

    def _answer(self, share: RoundShare, submission: Submission) -> bytes | Refusal | None:
        """Carry out as many of a submission's commands as can be. None if some must wait for the next round."""
        turn, so_far = share.turn, self._context.answered_so_far(self._tx, submission)
        if isinstance(so_far, Refusal):
            turn.cost += costs.SUBMISSION
            return so_far
        receipt, done = so_far
        left = range(done, len(submission.commands))
        outcomes = self._outcomes(submission, left, turn, self._max_answer_bytes - len(receipt.answer))
        turn.cost += costs.SUBMISSION + len(receipt.answer) / costs.ANSWER_BYTES_PER_UNIT
        if isinstance(outcomes, Refusal):
            return outcomes
        if outcomes.parts:
            share.commands_done += len(outcomes.parts)
            more = b"".join(outcomes.parts)
            # A client may have sent a command that met a failure again under another id, so this id is never forgotten.
            receipt = receipt.extended(more, max(len(more) - outcomes.idle_bytes, outcomes.met_failure))
            self._context.receipts.keep(self._tx, submission.key, receipt)
        share.stopped_at = done + len(outcomes.parts)
        return receipt.answer if len(outcomes.parts) == len(left) else None

    def _outcomes(self, submission: Submission, indexes: range, turn: Turn, room_bytes: int) -> _Outcomes | Refusal:
        """A unary call that may be sent again stores none."""
        engine, record, now, is_fresh = self._engine, self._record, self._tx.now, self._plan_was_fresh
        all_planned, read_until = self._plan.commands.get(submission, {}), self._plan.read_until.get(submission, 0)
        outcomes, effort = _Outcomes(), engine.effort
        parts, cost, most_cost, cancels = outcomes.parts, turn.cost, turn.most_cost, 0
        command: ValidatedCommand
        effort.take()
        for index in indexes:
            if cost >= most_cost:
                break
            try:
                if (planned := all_planned.get(index)) and is_fresh and room_bytes > 0 and still_valid(planned[0]):
                    command, check, position = planned
                    engine.check(command)
                    if not (check.all_covered or check.passes(position, engine)):
                        break
                    is_idle = False
                else:
                    command = self._read(submission, index, has_room=room_bytes > 0)
                    if not self._may_go_ahead(command, planned, was_read=index < read_until):
                        break
                    is_idle = isinstance(command, Reduce) and command.quantity == command.order.quantity
            except Refusal as refusal:
                if submission.unary and not refusal.final:
                    return refusal
                part = self._refused(submission, refusal, outcomes)
                # What is refused for a failure costs its member nothing, so the cancels after it are not held up.
                if refusal.final or refusal.reason == WRONG_SHARD:
                    cost += costs.REFUSAL + len(part) / costs.ANSWER_BYTES_PER_UNIT
            else:  # Past the checks, a refusal is a fault, and must roll the commit back.
                done = record(engine.execute(command, now))
                part = _AS_RESULT[len(done)] + done
                if is_idle:
                    outcomes.idle_bytes += len(part)
                if type(command) is Cancel:
                    cancels += 1  # Counted at the end, so that a batch of cancels is never cut short.
                else:
                    cost += 1
            parts.append(part)
            room_bytes -= len(part)
            if effort.is_spent:
                trades, steps = effort.take()
                cost += costs.TRADE * trades + steps / costs.BOOK_STEPS_PER_UNIT
        turn.cost = cost + cancels / costs.CANCELS_PER_UNIT + effort.take()[1] / costs.BOOK_STEPS_PER_UNIT
        return outcomes

    def _read(self, submission: Submission, index: int, has_room: bool) -> ValidatedCommand:
        request = submission.commands[index]
        if not (has_room or isinstance(request, CancelRequest)):
            raise against_rules("ANSWER_TOO_LONG", most_bytes=self._max_answer_bytes)
        return self._reader.read(submission.caller, request)

    def _refused(self, submission: Submission, refusal: Refusal, outcomes: _Outcomes) -> bytes:
        if refusal.reason != WRONG_SHARD:
            outcomes.met_failure |= not refusal.final
            if not submission.unary:
                metrics.count_refusal(self._tx.unit, refusal)
        part = BatchResult(outcomes=[CommandOutcome(refusal=refusal_message(refusal))]).SerializeToString()
        outcomes.idle_bytes += len(part)
        refusal.__traceback__ = None  # A request or a check may hold the refusal, whose frames would hold the round.
        return part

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

"""One round of order entry: plan a pre-trade check for waiting commands, then carry them out on its verdicts.

A batch gets the answers that its commands would get one at a time. Most verdicts are COVERED, which holds whatever
else happens in the round. The other two are exact only for the account as it stood, so if an earlier command of the
round has touched that account, the command and all after it from the same sender wait for the next round.
"""

import asyncio
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import islice

from cornex.api.clearing.v1 import clearing_pb2 as clearing
from cornex.api.matching.v1.events_pb2 import ChecksClosed
from cornex.api.matching.v1.matching_pb2 import BatchResult
from cornex.api.matching.v1.order_book_pb2 import CommandOutcome, OrderCommand
from cornex.catalogue import unit_name
from cornex_core.refusal import Refusal, against_rules, unavailable
from cornex_matching.books import Books
from cornex_matching.order_desk import WRONG_SHARD, Action, OrderDesk
from cornex_runtime import metrics
from cornex_runtime.access import Caller
from cornex_runtime.directory import Directory
from cornex_runtime.receipts import Receipts, RequestKey, refusal_message
from cornex_runtime.transaction import Transaction
from cornex_runtime.wire import WIRE_SIDES


@dataclass(eq=False)
class Submission:
    """Commands under one request id. How far they have got is in the receipt, so a retry continues after a crash."""

    caller: Caller
    key: RequestKey
    commands: Sequence[OrderCommand]
    unary: bool
    traceparent: str
    answer: asyncio.Future[BatchResult]


@dataclass
class Turn:
    """One sender's part in a round: its submissions in order, and how many of their commands to have checked."""

    submissions: list[Submission]
    stride: int = 1
    answers: list[BatchResult | Refusal] = field(default_factory=list)
    commands_done: int = 0


@dataclass
class Check:
    """The round's orders for one shard of clearing, and what it says of them."""

    unit: str
    request: clearing.CheckOrdersRequest
    response: clearing.CheckOrdersResponse = field(default_factory=clearing.CheckOrdersResponse)
    failure: Refusal | None = None
    verdicts: list[clearing.Verdict.ValueType] = field(default_factory=list)
    after_a_reservation: list[bool] = field(default_factory=list)

    def answered(self, response: clearing.CheckOrdersResponse) -> None:
        self.response, self.verdicts = response, list(response.verdicts)
        reserved: set[str] = set()
        for order, verdict in zip(self.request.orders, self.verdicts, strict=True):
            self.after_a_reservation.append(order.account in reserved)
            if verdict in (clearing.VERDICT_COVERED, clearing.VERDICT_PASSES_NOW):
                reserved.add(order.account)


class CheckRound:
    def __init__(
        self, desk: OrderDesk, books: Books, receipts: Receipts, directory: Directory, turns: list[Turn]
    ) -> None:
        self._desk = desk
        self._books = books
        self._receipts = receipts
        self._clearing_shard = directory.clearing_shard
        self._turns = turns
        self._checked: dict[tuple[Submission, int], int] = {}
        self._checks: dict[int, Check] = {}
        self._check_id = 0

    def plan(self, tx: Transaction, check_id: int) -> list[Check]:
        self._checked.clear()
        orders: dict[int, list[clearing.OrderCheck]] = defaultdict(list)
        changed_orders: set[int] = set()
        for turn in self._turns:
            for submission, index in islice(self._commands_left(tx, turn), turn.stride):
                try:
                    action = self._desk.read(submission.caller, submission.commands[index], tx.now)
                except Refusal:
                    continue
                # What looks like a reduction now is a move if an earlier command changes the same order.
                if action.needs_check or (action.quantity and action.old and action.old.order_id in changed_orders):
                    of_shard = orders[self._clearing_shard(action.account.member)]
                    self._checked[submission, index] = len(of_shard)
                    of_shard.append(_check(action))
                if action.old:
                    changed_orders.add(action.old.order_id)
        self._check_id = check_id if orders else 0
        request = partial(
            clearing.CheckOrdersRequest,
            check_id=check_id,
            shard=self._books.shard or None,
            acknowledged_sequence=tx.sequence,
            registry_sequence=tx.cursors.get("registry", 0),
            settlement_sequence=tx.cursors.get("settlement", 0),
        )
        self._checks = {
            shard: Check(unit_name("clearing", shard), request(orders=each)) for shard, each in orders.items()
        }
        return list(self._checks.values())

    def carry_out(self, tx: Transaction) -> None:
        """Give each turn the answers to those of its submissions that are finished."""
        own_traceparent = tx.traceparent
        with self._books.changing():
            for turn in self._turns:
                turn.answers, turn.commands_done = [], 0
                for submission in turn.submissions:
                    tx.traceparent = submission.traceparent
                    if (answer := self._carry_out_submission(tx, turn, submission)) is None:
                        break
                    turn.answers.append(answer)
            tx.traceparent = own_traceparent
        if self._check_id:
            tx.emit(ChecksClosed(through_check_id=self._check_id, shard=self._books.shard or None))

    def _commands_left(self, tx: Transaction, turn: Turn) -> Iterator[tuple[Submission, int]]:
        for submission in turn.submissions:
            if not isinstance(so_far := self._so_far(tx, submission), Refusal):
                yield from ((submission, index) for index in range(len(so_far.outcomes), len(submission.commands)))

    def _so_far(self, tx: Transaction, submission: Submission) -> BatchResult | Refusal:
        earlier = self._receipts.find(tx, submission.key, BatchResult)
        return BatchResult(request_id=submission.key.request_id) if earlier is None else earlier

    def _carry_out_submission(
        self, tx: Transaction, turn: Turn, submission: Submission
    ) -> BatchResult | Refusal | None:
        result = self._so_far(tx, submission)
        if isinstance(result, Refusal):
            return result
        first = len(result.outcomes)
        for index in range(first, len(submission.commands)):
            try:
                action = self._desk.read(submission.caller, submission.commands[index], tx.now)
                if action.needs_check:
                    self._desk.check_against_book(action)
                    if not self._passes(action, self._checked.get((submission, index))):
                        break
            except Refusal as refusal:
                if submission.unary and not refusal.final:
                    return refusal
                if not submission.unary and refusal.reason != WRONG_SHARD:
                    metrics.count_refusal(tx.unit, refusal)
                result.outcomes.append(CommandOutcome(refusal=refusal_message(refusal)))
            else:
                result.outcomes.add(result=self._desk.carry_out(tx, action))
        if len(result.outcomes) > first:
            turn.commands_done += len(result.outcomes) - first
            self._receipts.keep(tx, submission.key, result)
        return result if len(result.outcomes) >= len(submission.commands) else None

    def _passes(self, action: Action, position: int | None) -> bool:
        """False if the command must be checked afresh in the next round."""
        check = self._checks.get(self._clearing_shard(action.account.member))
        if check and check.failure:
            raise check.failure
        if position is None or not check:
            return False
        verdict = check.verdicts[position]
        if verdict == clearing.VERDICT_COVERED:
            return True
        if check.after_a_reservation[position] or action.account.code in self._books.changed_accounts:
            return False
        if verdict == clearing.VERDICT_PASSES_NOW:
            return True
        why = check.response
        if verdict == clearing.VERDICT_UNDECIDED:
            raise unavailable("MATCHING_UNAVAILABLE", why.explanations[position])
        reason, clause = why.reasons.get(position, "SINGLE_LIMIT"), why.clauses.get(position, "NCC 11.5")
        raise against_rules(reason, why.explanations[position], clause)


def _check(action: Action) -> clearing.OrderCheck:
    old = action.old
    check = clearing.OrderCheck(
        account=action.account.code,
        contract=action.contract.code,
        side=WIRE_SIDES[action.side],
        price_ticks=action.price,
        quantity=action.quantity - (old.filled if old else 0),
        replaced_price_ticks=old.price if old else 0,
        replaced_quantity=old.open if old else 0,
    )
    if action.tags:
        check.trade_account, check.secured = action.tags.trade_account, action.tags.secured
        check.replaced_order_id = old.order_id if old else 0
    if action.swap:
        check.swap, check.swap_ticks = action.swap.contract.code, action.swap.price
    return check

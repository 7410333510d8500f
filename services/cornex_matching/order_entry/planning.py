"""A round's first step: validate the waiting commands, and put those that add risk into pre-trade checks."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache

from cornex.api.clearing.v1.clearing_pb2 import CheckOrdersRequest
from cornex.catalogue import unit_name
from cornex_core.refusal import Refusal
from cornex_matching.domain.books.commands import Place, Reduce, Replace
from cornex_matching.domain.books.order import Order
from cornex_matching.domain.books.validation import Validator
from cornex_matching.order_entry.risk_client import RiskCheck
from cornex_matching.order_entry.round_context import RoundContext
from cornex_matching.order_entry.senders import RoundShare, Submission
from cornex_runtime.commit.transaction import Transaction

_AMENDMENTS = Replace, Reduce

# A command as it was validated for the check, the check, and its position there.
Planned = tuple[Place | Replace | Reduce, RiskCheck, int]


@dataclass(frozen=True)
class Plan:
    """What was validated and is to be checked, and on what `revision` of the service. Cancels need only an empty one.

    For each submission, `commands` has those in a check by their index, and `read_until` the first index not read.
    """

    check_id: int = 0
    revision: object = None
    validator: Validator | None = None
    checks_by_shard: dict[int, RiskCheck] = field(default_factory=dict)
    commands: dict[Submission, dict[int, Planned]] = field(default_factory=dict)
    read_until: dict[Submission, int] = field(default_factory=dict)

    def is_fresh(self, tx: Transaction) -> bool:
        """Whether nothing has happened in the service since, so that its commands need not be validated again."""
        return tx.revision == self.revision and self.validator is not None and self.validator.holds_at(tx.now)


def make_plan(context: RoundContext, shares: Sequence[RoundShare], check_id: int, tx: Transaction) -> Plan:
    """It changes nothing in the service. A command that it finds invalid is refused later, in its turn."""
    context.receipts.look_up(tx, [submission.key for share in shares for submission in share.submissions])
    reader = context.new_reader(tx.now)
    plan = Plan(check_id, tx.revision, reader.validator)

    @cache
    def check_for(member: str) -> RiskCheck:
        if (shard := context.directory.clearing_shard(member)) not in plan.checks_by_shard:
            plan.checks_by_shard[shard] = _new_check(context, tx, check_id, shard)
        return plan.checks_by_shard[shard]

    least_quantities: dict[Order, int] = {}
    for submission, indexes in _allowed_commands(context, tx, shares):
        planned = plan.commands[submission] = {}
        plan.read_until[submission] = indexes.stop
        caller, requests = submission.caller, submission.commands
        for index in indexes:
            try:
                command = reader.read(caller, requests[index])
            except Refusal as refusal:
                refusal.__traceback__ = None  # The request may hold it, and its frames would hold the plan.
                continue
            if isinstance(command, _AMENDMENTS):
                least = least_quantities.get(order := command.order, 0)
                # What looks like a reduction now is a move if an earlier command changes the same order.
                if least or isinstance(command, Replace):
                    check = check_for(order.account.member)
                    planned[index] = command, check, check.add_amendment(order, command.price, command.quantity, least)
                least = least or order.quantity
                least_quantities[order] = least if least < command.quantity else command.quantity
            elif isinstance(command, Place):
                check = check_for(command.account.member)
                planned[index] = command, check, check.add_new(command)
    return plan


def _allowed_commands(
    context: RoundContext, tx: Transaction, shares: Sequence[RoundShare]
) -> Iterator[tuple[Submission, range]]:
    """The indexes of the commands that are still to be done, up to each sender's allowance."""
    for share in shares:
        room = share.allowance
        for submission in share.submissions:
            if not room or submission.only_cancels:
                continue
            if not isinstance(so_far := context.answered_so_far(tx, submission), Refusal):
                indexes = range(so_far[1], len(submission.commands))[:room]
                room -= len(indexes)
                yield submission, indexes


def _new_check(context: RoundContext, tx: Transaction, check_id: int, clearing_shard: int) -> RiskCheck:
    heading = CheckOrdersRequest(
        check_id=check_id,
        shard=context.shard or None,
        acknowledged_sequence=tx.sequence,
        registry_sequence=tx.cursors.get("registry", 0),
        settlement_sequence=tx.cursors.get("settlement", 0),
    )
    return RiskCheck(unit_name("clearing", clearing_shard), heading, context.books.state.engine.revision)

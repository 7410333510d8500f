"""Which of matching's events are executions, whose they are, and how each is shown to its member."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from datetime import datetime
from operator import attrgetter
from typing import Any, NamedTuple

from cornex.api.common.v1.common_pb2 import EventBatch
from cornex.api.matching.v1 import events_pb2 as events
from cornex.api.matching.v1.matching_pb2 import Execution
from cornex.catalogue import NUMBERS_PER_SHARD
from cornex.cursors import cursor_of
from cornex.events import message_class, messages_of
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.wire import timestamp


class _Kind(NamedTuple):
    """Each of `members` gives a member that such an event is for."""

    members: list[Callable[[Any], str]]
    execution: Callable[[Any], Execution]


def _order_execution(event: events.OrderChanged) -> Execution:
    return Execution(change=event.change, order=event.order, fill=event.fill if event.HasField("fill") else None)


_OWNER: list[Callable[[Any], str]] = [attrgetter("order.member")]
_PARTIES: list[Callable[[Any], str]] = [attrgetter("agreement.client"), attrgetter("agreement.winner")]
_KINDS = {
    event_type.DESCRIPTOR.full_name: kind
    for event_type, kind in (
        (events.OrderChanged, _Kind(_OWNER, _order_execution)),
        (events.ExecutionRelayed, _Kind([attrgetter("execution.order.member")], attrgetter("execution"))),
        (events.AuctionOrderChanged, _Kind(_OWNER, lambda event: Execution(auction_order=event.order))),
        (events.AgreementMade, _Kind(_PARTIES, lambda event: Execution(agreement=event.agreement))),
        (events.AgreementAnnulled, _Kind(_PARTIES, lambda event: Execution(annulled_agreement=event.agreement))),
    )
}


def _members_by_group(batch: EventBatch) -> Iterator[tuple[Any, Iterable[str]]]:
    """A group of executions with a member for each of its events. One with two parties comes twice."""
    for group in batch.groups:
        if kind := _KINDS.get(group.type):
            for member_of in kind.members:
                yield group, map(member_of, messages_of(group))


def members_in(batch: EventBatch) -> set[str]:
    """Those that have an execution in it."""
    return set().union(*(members for _, members in _members_by_group(batch)))


class BatchByMember:
    """A batch's executions, sorted by member once for all streams."""

    def __init__(self, batch: EventBatch) -> None:
        self.last_sequence, self._stamp = batch.last_sequence, batch.stamp
        self._time = Execution(time=batch.time).time
        self._events: dict[str, dict[int, tuple[str, bytes]]] = defaultdict(dict)
        self.count = 0
        for group, members in _members_by_group(batch):
            first, name = batch.first_sequence, group.type
            self.count += len(group.offsets)
            for member, offset, payload in zip(members, group.offsets[:], group.payloads[:], strict=True):
                self._events[member][first + offset] = name, payload

    def executions(self, member: str, after: int) -> Iterator[tuple[int, bytes]]:
        """The sequence and the serialised Execution of each of the member's, in order."""
        own = self._events.get(member, {})
        for sequence in sorted(each for each in own if each > after):
            name, payload = own[sequence]
            execution = _KINDS[name].execution(message_class(name).FromString(payload))
            execution.sequence, execution.cursor = sequence, cursor_of(sequence, self._stamp)
            if not execution.HasField("time"):  # One from another shard keeps its own.
                execution.time.CopyFrom(self._time)
            yield sequence, execution.SerializeToString()


def relay_execution(tx: Transaction, event: events.OrderChanged, at: datetime) -> None:
    """Shard 0 gives a change to another shard's order a place in its own log, so that a member has one stream."""
    execution = _order_execution(event)
    execution.shard = event.order.order_id // NUMBERS_PER_SHARD
    execution.time.CopyFrom(timestamp(at))
    tx.emit(events.ExecutionRelayed(execution=execution))

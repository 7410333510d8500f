"""A member's stream of all that happens to its own orders, in the books and in auctions."""

from collections.abc import AsyncIterator
from datetime import datetime

from google.protobuf.message import Message

from cornex.api.matching.v1 import events_pb2 as events
from cornex.api.matching.v1.matching_pb2 import Execution, WatchExecutionsRequest
from cornex.catalogue import NUMBERS_PER_SHARD
from cornex.cursors import cursor_of
from cornex.events import unpack
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.identity.caller import Caller
from cornex_runtime.runtime import Runtime
from cornex_runtime.wire import timestamp

_MEMBER_EVENTS = {
    kind.DESCRIPTOR.full_name
    for kind in (
        events.OrderChanged,
        events.ExecutionRelayed,
        events.AuctionOrderChanged,
        events.AgreementMade,
        events.AgreementAnnulled,
    )
}


class ExecutionRpcs:
    def __init__(self, runtime: Runtime) -> None:
        self._runtime = runtime

    async def watch_executions(self, caller: Caller, request: WatchExecutionsRequest) -> AsyncIterator[Execution]:
        """Each watcher reads the committed log at its own pace, so none can hold up trading."""
        after = await self._runtime.resumption.checked_sequence(request)
        async for batch in self._runtime.log.follow(after):
            for sequence, _, event in unpack(batch, _MEMBER_EVENTS, caller.member.encode()):
                if sequence > after and (execution := _execution_for(caller.member, event)):
                    execution.sequence, execution.cursor = sequence, cursor_of(sequence, batch.stamp)
                    if not execution.HasField("time"):  # One from another shard keeps its own.
                        execution.time.CopyFrom(batch.time)
                    yield execution


def relay_execution(tx: Transaction, event: events.OrderChanged, at: datetime) -> None:
    """Shard 0 gives a change to another shard's order a place in its own log, so that a member has one stream."""
    execution = _order_execution(event)
    execution.shard = event.order.order_id // NUMBERS_PER_SHARD
    execution.time.CopyFrom(timestamp(at))
    tx.emit(events.ExecutionRelayed(execution=execution))


def _execution_for(member: str, event: Message) -> Execution | None:
    match event:
        case events.OrderChanged() if event.order.member == member:
            return _order_execution(event)
        case events.ExecutionRelayed() if event.execution.order.member == member:
            return event.execution
        case events.AuctionOrderChanged() if event.order.member == member:
            return Execution(auction_order=event.order)
        case events.AgreementMade() if member in (event.agreement.client, event.agreement.winner):
            return Execution(agreement=event.agreement)
        case events.AgreementAnnulled() if member in (event.agreement.client, event.agreement.winner):
            return Execution(annulled_agreement=event.agreement)
    return None


def _order_execution(event: events.OrderChanged) -> Execution:
    return Execution(change=event.change, order=event.order, fill=event.fill if event.HasField("fill") else None)

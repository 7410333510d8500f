"""A stream of batches where matching has shards. Commands keep their order, so a change of shard costs a round trip."""

from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import aclosing
from itertools import groupby

from cornex.api.matching.v1.matching_pb2 import BatchResult, OrderBatch
from cornex.api.matching.v1.order_book_pb2 import CommandOutcome
from cornex_core.refusal import Refusal
from cornex_matching.order_entry.batch_stream import refused_whole
from cornex_runtime.rpc.request_bounds import RefusedMessage
from cornex_runtime.rpc.routing import ShardCalls
from cornex_runtime.wire import changed

Owners = Callable[[OrderBatch], Awaitable[list[int]]]


class _Inbox:
    """The sender's next batch, with the shard of each command. A refusal waits until all before it are answered."""

    def __init__(self, batches: AsyncIterator[OrderBatch | RefusedMessage], owners_of: Owners) -> None:
        self._batches = batches
        self._owners_of = owners_of
        self.batch: OrderBatch | RefusedMessage | None = None
        self.owners: list[int] = []
        self.refusal: Refusal | None = None

    async def take_next(self) -> None:
        self.batch = None
        try:
            if isinstance(batch := await anext(self._batches, None), RefusedMessage):
                self.batch = batch
            elif batch:
                batch.ClearField("through")
                self.batch, self.owners = batch, await self._owners_of(batch) or [0]
        except Refusal as refusal:
            self.refusal = refusal

    async def while_all_for(self, shard: int) -> AsyncIterator[OrderBatch]:
        while isinstance(self.batch, OrderBatch) and set(self.owners) == {shard}:
            yield self.batch
            await self.take_next()


async def route_batches(
    shards: ShardCalls, batches: AsyncIterator[OrderBatch | RefusedMessage], owners_of: Owners
) -> AsyncIterator[BatchResult | bytes]:
    inbox = _Inbox(batches, owners_of)
    await inbox.take_next()
    while inbox.batch:
        if isinstance(inbox.batch, RefusedMessage):
            yield refused_whole(inbox.batch.request_id, inbox.batch.refusal)
            await inbox.take_next()
        elif len(set(inbox.owners)) > 1:
            yield await _run_by_run(shards, inbox.batch, inbox.owners)
            await inbox.take_next()
        else:
            async with aclosing(shards.stream(inbox.owners[0], inbox.while_all_for(inbox.owners[0]))) as results:
                async for result in results:
                    yield result
                    del result  # The stream may stay idle for long.
    if inbox.refusal:
        raise inbox.refusal


async def _run_by_run(shards: ShardCalls, batch: OrderBatch, owners: list[int]) -> BatchResult:
    """Each shard gets the whole batch under its one id, and goes on from where it stopped. A retry repeats nothing."""
    outcomes: list[CommandOutcome] = []
    for shard, run in groupby(owners):
        first, through = len(outcomes), len(outcomes) + len(list(run))
        (answer,) = [each async for each in shards.stream(shard, _alone(changed(batch, through=through)))]
        result = BatchResult.FromString(answer) if shard == shards.own else answer
        if not result.HasField("refusal"):
            outcomes += result.outcomes[first:through]
            # A shard that has just heard of a contract may have carried out a command that was put to shard 0.
            for index, outcome in enumerate(result.outcomes[:first]):
                if outcome.HasField("result"):
                    outcomes[index] = outcome
        elif outcomes:
            outcomes += [CommandOutcome(refusal=result.refusal)] * (through - first)
        else:
            return BatchResult(request_id=batch.request_id, refusal=result.refusal)
    return BatchResult(request_id=batch.request_id, outcomes=outcomes)


async def _alone(batch: OrderBatch) -> AsyncIterator[OrderBatch]:
    yield batch

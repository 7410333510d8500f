"""Runs one round after another. All that is waiting shares one pre-trade check and one commit."""

import asyncio
from collections.abc import Callable
from functools import partial
from itertools import count

from cornex_core.refusal import Refusal
from cornex_matching.order_entry.batching_wait import MANY_SENDERS, batching_wait
from cornex_matching.order_entry.queue import OrderQueue, RoundShare
from cornex_matching.order_entry.round import Round, checks_closed
from cornex_runtime.commit.writer import Writer
from cornex_runtime.peers.peers import Peers
from cornex_runtime.telemetry import tracing

# Check ids must rise across restarts without being stored, so the writer's epoch is their high part.
_CHECKS_PER_EPOCH = 2**40
_RETRY_SECONDS = 0.2


class RoundLoop:
    def __init__(
        self,
        queue: OrderQueue,
        new_round: Callable[[list[RoundShare]], Round],
        writer: Writer,
        peers: Peers,
        shard: int,
    ) -> None:
        self._queue = queue
        self._new_round = new_round
        self._writer = writer
        self._peers = peers
        self._shard = shard

    async def serve(self, epoch: int) -> None:
        first_id = epoch * _CHECKS_PER_EPOCH
        await self._release_reservations(first_id)
        for check_id in count(first_id + 1):
            shares = await self._queue.next_round()
            try:
                await self._run(check_id, list(shares.values()))
            except Refusal as failure:
                for sender in shares:
                    self._queue.fail(sender, failure)
                await self._release_reservations(check_id)
            else:
                self._queue.end_round(shares)
            if len(shares) >= MANY_SENDERS:
                await batching_wait(self._queue.waiting_commands)

    async def _run(self, check_id: int, shares: list[RoundShare]) -> None:
        this_round = self._new_round(shares)
        with tracing.span("order round", shares[0].submissions[0].traceparent):
            checks = await self._writer.look(partial(this_round.plan, check_id))
            calls = [check.ask(self._peers) for check in checks]
            await (calls[0] if len(calls) == 1 else asyncio.gather(*calls))  # Gathering makes a task of each.
            await self._writer.run(this_round.carry_out, bounded=False)

    async def _release_reservations(self, through_check_id: int) -> None:
        """Of rounds that were never committed. No further round runs until this is durable."""
        event = checks_closed(through_check_id, self._shard)
        while True:
            try:
                return await self._writer.run(lambda tx: tx.emit(event), bounded=False)
            except Refusal as failure:
                self._queue.fail_all_in_line(failure)
                await asyncio.sleep(_RETRY_SECONDS)

"""Tells a clearing that is too busy to answer a pre-trade check in time from one that is down."""

import asyncio
from decimal import Decimal

from cornex.api.common.v1.common_pb2 import ServiceStatus, SyncRequest
from cornex_core.refusal import Refusal, exhausted
from cornex_runtime.peers.peers import Peers

# Well inside the time that a check is given.
SLOW_SECONDS = 0.5
_STATUS_SECONDS = 1.0
_RETRY_SECONDS = Decimal(1)


class SlowCheckWatch:
    """Notes how far clearing has got once a check is slow. If it is further on when the check fails, it is busy."""

    def __init__(self, peers: Peers, unit: str) -> None:
        self._peers = peers
        self._unit = unit
        self._earlier: asyncio.Task[ServiceStatus] | None = None
        self._alarm = asyncio.get_running_loop().call_later(SLOW_SECONDS, self._note_progress)

    def stop(self) -> None:
        self._alarm.cancel()
        if self._earlier:
            self._earlier.cancel()

    async def explain(self, failure: Refusal) -> Refusal:
        """Overload in place of the failure, if that is what it was."""
        if not self._earlier or (earlier := await self._earlier).faults:
            return failure
        later = await self._status()
        if later.faults or (later.head, later.cursors) == (earlier.head, earlier.cursors):
            return failure
        return exhausted("QUEUE_FULL.clearing", unit=self._unit, retry_seconds=_RETRY_SECONDS)

    def _note_progress(self) -> None:
        self._earlier = asyncio.create_task(self._status())

    async def _status(self) -> ServiceStatus:
        return await self._peers.sync_one(self._unit, SyncRequest(), _STATUS_SECONDS)

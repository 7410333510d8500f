"""Brings all services level with each other, and moves the simulated clock for them all."""

import asyncio
from datetime import datetime

from cornex.api.common.v1.common_pb2 import ServiceStatus, SyncRequest
from cornex.api.registry.v1.registry_pb2 import ExchangeStatus
from cornex.catalogue import SERVICES
from cornex_core.refusal import unavailable
from cornex_runtime.peers import Peers
from cornex_runtime.wire import moment, timestamp

# Each round carries events at least one service further. The longest chain, a close-out, has seven links,
# so more rounds than this mean that users are still writing.
_MAX_ROUNDS = 12
_SYNC_TIMEOUT_SECONDS = 20.0


class Conductor:
    def __init__(self, peers: Peers) -> None:
        self._peers = peers
        self._advancing = asyncio.Lock()

    async def settle(self, at: datetime | None = None) -> ExchangeStatus:
        request = SyncRequest(time=timestamp(at) if at else None)
        for _ in range(_MAX_ROUNDS):
            statuses = await self._peers.sync(SERVICES, request, _SYNC_TIMEOUT_SECONDS)
            if any(status.faults for status in statuses):
                break
            heads = {status.service: status.head for status in statuses}
            if all(cursor == heads[source] for status in statuses for source, cursor in status.cursors.items()):
                return ExchangeStatus(settled=True, services=statuses)
            request = SyncRequest(positions=heads)
        return ExchangeStatus(services=statuses)

    async def advance(self, to: datetime) -> None:
        """Stop at each timer of any service, so that what one sets off reaches the others before time goes on."""
        async with self._advancing:
            timers = _timers(await self._settle_or_refuse(None))
            while True:
                step = min([*timers, to])
                timers = _timers(await self._settle_or_refuse(step))
                if step == to and all(due_at > to for due_at in timers):
                    return

    async def _settle_or_refuse(self, at: datetime | None) -> list[ServiceStatus]:
        statuses = list((await self.settle(at)).services)
        if faults := [fault for status in statuses for fault in status.faults]:
            raise unavailable("SERVICE_FAULT", f"The clock cannot move on: {faults[0]}")
        return statuses


def _timers(statuses: list[ServiceStatus]) -> list[datetime]:
    return [moment(status.next_timer) for status in statuses if status.HasField("next_timer")]

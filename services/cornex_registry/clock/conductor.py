"""Brings all services level with each other, and moves the simulated clock for them all."""

import asyncio
from collections.abc import Collection
from datetime import datetime

from cornex.api.common.v1.common_pb2 import SyncRequest
from cornex.api.registry.v1.registry_pb2 import ExchangeStatus
from cornex_core.refusal import unavailable
from cornex_registry.domain.clock import MAY_LAG
from cornex_runtime.peers.peers import Peers
from cornex_runtime.settings import Settings
from cornex_runtime.wire import moment, timestamp

# Each round carries events at least one service further. The longest chain, a close-out, has seven links,
# so more rounds than this mean that users are still writing.
_MAX_ROUNDS = 12
_SYNC_TIMEOUT_SECONDS = 20.0


class Conductor:
    """Makes all services catch up with each other, and moves their simulated clocks together."""

    def __init__(self, peers: Peers, settings: Settings) -> None:
        self._peers = peers
        self._units = settings.units
        # Where there are shards, each marker makes two more links.
        self._max_rounds = _MAX_ROUNDS * (1 if len(self._units) == len(settings.services) else 3)
        self._advancing = asyncio.Lock()

    async def settle(
        self, at: datetime | None = None, moving: Collection[str] = (), without: Collection[str] = ()
    ) -> ExchangeStatus:
        """First the `moving` services go to the time `at`."""
        timed, request = SyncRequest(time=timestamp(at) if at else None), SyncRequest()
        for _ in range(self._max_rounds):
            syncs = [
                self._peers.sync_one(each, timed if each in moving else request, _SYNC_TIMEOUT_SECONDS)
                for each in self._units
                if each not in without
            ]
            statuses = await asyncio.gather(*syncs)
            if any(status.faults for status in statuses):
                break
            heads = {status.service: status.head for status in statuses}
            if not any(status.in_slices for status in statuses) and all(
                heads.get(source, cursor) == cursor for status in statuses for source, cursor in status.cursors.items()
            ):
                return ExchangeStatus(settled=True, services=statuses)
            request, moving = SyncRequest(positions=heads), ()
        return ExchangeStatus(services=statuses)

    async def advance(self, to: datetime, without: Collection[str]) -> None:
        """Stop at each timer of any service, so that what one sets off reaches the others before time goes on.

        On the way only the services with a timer due are moved. The others take the time from the events that they get.
        """
        async with self._advancing:
            timers = await self._timers_after(None, (), without)
            while (step := min([*timers.values(), to])) < to:
                due = [service for service, due_at in timers.items() if due_at <= step]
                timers = await self._timers_after(step, ["registry", *due], without)
            timers = await self._timers_after(to, self._units, without)
            while any(due_at <= to for due_at in timers.values()):
                timers = await self._timers_after(to, self._units, without)

    async def _timers_after(
        self, at: datetime | None, moving: Collection[str], without: Collection[str]
    ) -> dict[str, datetime]:
        statuses = (await self.settle(at, moving, without)).services
        if failing := next((status for status in statuses if status.faults), None):
            can_lag, service, fault = failing.service in MAY_LAG, failing.service, failing.faults[0]
            raise unavailable("SERVICE_FAULT.may_lag" if can_lag else "SERVICE_FAULT", service=service, fault=fault)
        return {status.service: moment(status.next_timer) for status in statuses if status.HasField("next_timer")}

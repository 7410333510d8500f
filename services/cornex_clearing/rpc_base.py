"""TRANSITIONAL: use `calls.desk.Desk`."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from hashlib import sha256
from typing import Any, TypeVar

from google.protobuf.message import Message
from sqlalchemy import ColumnElement, Table

from cornex.api.clearing.v1.clearing_pb2 import Claim, ClaimKeyRequest
from cornex.api.common.v1.common_pb2 import ServiceStatus, SyncRequest
from cornex_clearing.claims import held_elsewhere, holder_of
from cornex_clearing.house import ClearingHouse
from cornex_clearing.registers import once
from cornex_core.refusal import Refusal, unavailable
from cornex_core.text import plain_reference
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.identity.caller import Caller
from cornex_runtime.runtime import Runtime
from cornex_runtime.storage.reader import matching
from cornex_runtime.wire import changed

M = TypeVar("M", bound=Message)
T = TypeVar("T")


def scope(caller: Caller, member: str) -> str:
    """The bank and the delivery operator see every member, in the lists that their roles may call."""
    return caller.scope(member) if caller.member else member


class ClearingRpcs:
    def __init__(self, runtime: Runtime, house: ClearingHouse) -> None:
        self._runtime = runtime
        self._house = house

    async def _catch_up(self) -> None:
        """Apply every acknowledged trade, and its fees. They are not reserved, so the limit would be too high."""
        consumers = self._runtime.consumers
        await consumers.catch_up_with("matching")
        trades = SyncRequest(positions={unit: consumers.cursor(unit) for unit in consumers.shards_of("matching")})
        fees = await self._runtime.peers.call("fees", "Sync", trades, ServiceStatus)
        if any(fees.cursors.get(unit, 0) < position for unit, position in trades.positions.items()):
            raise unavailable("FEES_UNAVAILABLE.behind")
        await consumers.catch_up({"fees": fees.head})

    async def _refresh(self) -> None:
        """A member that has just traded expects to see it, but an account can be read while others are down."""
        with suppress(Refusal):
            await self._catch_up()

    async def _read(self, query: Callable[[Transaction], T]) -> T:
        await self._refresh()
        return await self._runtime.writer.run(query)

    async def _write(
        self,
        caller: Caller,
        request: Any,
        answer: type[M],
        command: Callable[[Transaction], M],
        reach: Sequence[str] = (),
    ) -> M:
        def write_and_review(tx: Transaction) -> M:
            result = command(tx)
            self._house.review(tx)
            return result

        return await self._runtime.write(caller, request, answer, write_and_review, reach)

    async def _write_once(
        self,
        issuer: str,
        caller: Caller,
        request: Any,
        answer: type[M],
        command: Callable[[Transaction], M],
        reach: Sequence[str] = (),
    ) -> M:
        """For a request that carries the bank's or the delivery operator's own reference."""

        def take_effect(tx: Transaction) -> M:
            return once(tx, issuer, request, answer, lambda: command(tx))

        return await self._write_claiming(
            issuer, lambda: plain_reference(request.reference), caller, request, answer, take_effect, reach
        )

    async def _write_claiming(
        self,
        kind: str,
        key: Callable[[], str],
        caller: Caller,
        request: Any,
        answer: type[M],
        command: Callable[[Transaction], M],
        reach: Sequence[str],
    ) -> M:
        """For a write that uses up a key which no other shard may have."""
        runtime, holder = self._runtime, 0

        def write_if_own(tx: Transaction) -> M:
            if holder != runtime.shard or (runtime.shard_count > 1 and tx.row(holder_of(kind, key()))):
                raise held_elsewhere(kind, key())
            return command(tx)

        if not runtime.shard:
            return await self._write(caller, request, answer, write_if_own, reach)
        digest = sha256(caller.login.encode() + runtime.receipts.key(caller.login, request).digests[0]).digest()
        asking = ClaimKeyRequest(kind=kind, key=key(), shard=runtime.shard, request=digest)
        holder = (await runtime.peers.call("clearing", "ClaimKey", asking, Claim)).shard
        try:
            return await self._write(caller, request, answer, write_if_own, reach)
        except Refusal as refusal:
            if refusal.final and refusal.reason != "REQUEST_ID_TOO_OLD":  # Such a one may have succeeded long ago.
                await runtime.peers.call("clearing", "ClaimKey", changed(asking, release=True), Claim)
            raise

    async def _list(
        self, caller: Caller, request: Any, table: Table, kind: type[M], *conditions: ColumnElement[bool]
    ) -> tuple[list[M], str]:
        of_member = matching((table.c.member, scope(caller, request.member)))
        await self._refresh()
        return await self._runtime.reader.records(table, kind, [*of_member, *conditions], request)

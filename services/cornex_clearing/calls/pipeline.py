"""Registers clearing's commands and answers its lists, with the steps that all of them share."""

from collections.abc import Awaitable, Callable, Sequence
from contextlib import suppress
from enum import Enum, auto
from hashlib import sha256
from typing import Any, TypeVar

from google.protobuf.message import Message
from sqlalchemy import ColumnElement, Table

from cornex.api.clearing.v1.clearing_pb2 import Claim, ClaimKeyRequest
from cornex.api.common.v1.common_pb2 import ServiceStatus, SyncRequest
from cornex.catalogue import rpc_of
from cornex_clearing.calls.references import once
from cornex_clearing.shards.claims import KeyKind, held_elsewhere, holder_of
from cornex_core.refusal import Refusal, unavailable
from cornex_core.text import plain_reference
from cornex_reference.directory import Directory
from cornex_runtime.commit.command import Command
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.identity.caller import Caller
from cornex_runtime.runtime import Runtime
from cornex_runtime.service import Service, Write
from cornex_runtime.storage.reader import matching
from cornex_runtime.wire import set_fields

M = TypeVar("M", bound=Message)
R = TypeVar("R", bound=Message)
Apply = Callable[[Transaction, Command[R]], Message]


class CatchUp(Enum):
    """Whether a command first waits for every acknowledged trade and its fees.

    Fees are not reserved, so a limit without them is too high: whatever lets collateral go has it `REQUIRED`.
    """

    NO = auto()
    IF_POSSIBLE = auto()
    REQUIRED = auto()


def scope(caller: Caller, member: str) -> str:
    """The bank and the delivery operator see every member, in the lists that their roles may call."""
    return caller.scope(member) if caller.member else member


class RequestPipeline:
    """Puts clearing's requests through the steps that they share, such as catching up with trades and fees.

    It keeps no state. `review` ends each command, since any may have met a margin call or cured a default.
    """

    def __init__(
        self, runtime: Runtime, service: Service, directory: Directory, review: Callable[[Transaction], None]
    ) -> None:
        self._runtime = runtime
        self._service = service
        self._directory = directory
        self._review = review

    def write(
        self,
        request_type: type[R],
        apply: Apply[R],
        *,
        catch_up: CatchUp = CatchUp.NO,
        before: Callable[[Command[R]], Awaitable[None]] | None = None,
        reach: Sequence[str] = (),
        after: Callable[[Command[R], Any], Awaitable[None]] | None = None,
    ) -> None:
        """Serve a command. Its steps come in the order of the arguments, with `apply` after `before`."""

        async def prepare(command: Command[R]) -> None:
            await self._learn_of_member(command.request)
            await self._catch_up_as(catch_up)
            if before:
                await before(command)

        def apply_and_review(tx: Transaction, command: Command[R], _: None) -> Message:
            answer = apply(tx, command)
            self._review(tx)
            return answer

        self._service.prepared_write(request_type, Write(apply_and_review, prepare, reach, after))

    def write_once(
        self,
        request_type: type[R],
        apply: Apply[R],
        issuer: KeyKind,
        *,
        catch_up: CatchUp = CatchUp.NO,
        reach: Sequence[str] = (),
    ) -> None:
        """Serve a command that carries an outside party's own `reference`, which takes effect once."""

        def take_effect(tx: Transaction, command: Command[R]) -> Message:
            answer_type: type[Message] = rpc_of("clearing", command.name).response_class
            return once(tx, issuer, command.request, answer_type, lambda: apply(tx, command))

        self.write_claiming(request_type, take_effect, issuer, _reference_of, catch_up=catch_up, reach=reach)

    def write_claiming(
        self,
        request_type: type[R],
        apply: Apply[R],
        kind: KeyKind,
        key_of: Callable[[R], str],
        *,
        catch_up: CatchUp = CatchUp.NO,
        reach: Sequence[str] = (),
    ) -> None:
        """Serve a command that uses up a key which no other shard may have. An empty key claims nothing."""
        runtime = self._runtime

        async def claim(command: Command[R]) -> int:
            await self._learn_of_member(command.request)
            await self._catch_up_as(catch_up)
            if runtime.shard and (key := key_of(command.request)):
                return await self._ask_first_shard(command, kind, key)
            return runtime.shard

        def apply_if_own(tx: Transaction, command: Command[R], holder: int) -> Message:
            key = key_of(command.request) if runtime.shard_count > 1 else ""
            if key and (holder != runtime.shard or tx.row(holder_of(kind, key))):
                raise held_elsewhere(kind, key)
            answer = apply(tx, command)
            self._review(tx)
            return answer

        async def release(command: Command[R], refusal: Refusal) -> None:
            # A request whose id is too old may have succeeded long ago.
            may_release = runtime.shard and refusal.final and refusal.reason != "REQUEST_ID_TOO_OLD"
            if may_release and (key := key_of(command.request)):
                await self._ask_first_shard(command, kind, key, release=True)

        self._service.prepared_write(request_type, Write(apply_if_own, claim, reach, on_refusal=release))

    async def catch_up(self) -> None:
        """Apply every acknowledged trade and its fees, or refuse."""
        consumers = self._runtime.consumers
        await consumers.catch_up_with("matching")
        trades = SyncRequest(positions={unit: consumers.cursor(unit) for unit in consumers.shards_of("matching")})
        fees = await self._runtime.peers.call("fees", "Sync", trades, ServiceStatus)
        if any(fees.cursors.get(unit, 0) < position for unit, position in trades.positions.items()):
            raise unavailable("FEES_UNAVAILABLE.behind")
        await consumers.catch_up({"fees": fees.head})

    async def refresh(self) -> None:
        """A member that has just traded expects to see it, but an account can be read while others are down."""
        with suppress(Refusal):
            await self.catch_up()

    async def records(
        self, caller: Caller, request: Any, register: Table, kind: type[M], *conditions: ColumnElement[bool]
    ) -> tuple[list[M], str]:
        """A page of the committed records that the caller may see, and the next page's token."""
        of_member = matching((register.c.member, scope(caller, request.member)))
        await self.refresh()
        return await self._runtime.reader.records(register, kind, [*of_member, *conditions], request)

    async def _learn_of_member(self, request: Message) -> None:
        """The registry answers for a new member even if it could not reach clearing at that moment."""
        member = set_fields(request).get("member")
        if member and member not in self._directory.members:
            await self._runtime.refresh_directory()

    async def _catch_up_as(self, need: CatchUp) -> None:
        if need is not CatchUp.NO:
            await (self.catch_up() if need is CatchUp.REQUIRED else self.refresh())

    async def _ask_first_shard(self, command: Command[Any], kind: KeyKind, key: str, release: bool = False) -> int:
        """Returns the shard that has the key. A retry makes the same digest, and so the same claim."""
        runtime, login = self._runtime, command.actor.login
        digest = sha256(login.encode() + runtime.receipts.key(login, command.request).digests[0]).digest()
        asking = ClaimKeyRequest(kind=kind, key=key, shard=runtime.shard, request=digest, release=release)
        return (await runtime.peers.call("clearing", "ClaimKey", asking, Claim)).shard


def _reference_of(request: Any) -> str:
    return plain_reference(request.reference)

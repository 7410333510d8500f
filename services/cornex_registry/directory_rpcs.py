"""How the registry's RPCs write and list the records that every service copies."""

from collections.abc import Callable
from typing import Any, TypeVar

from google.protobuf.message import Message

from cornex.catalogue import SERVICES
from cornex_reference.old_exposures import Exposures, ask_exposures
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.identity.caller import Caller
from cornex_runtime.runtime import Runtime
from cornex_runtime.storage.reader import PageRequest, matching
from cornex_runtime.storage.store import directory

M = TypeVar("M", bound=Message)


class DirectoryRpcs:
    def __init__(self, runtime: Runtime) -> None:
        self._runtime = runtime

    async def _write(
        self, caller: Caller, request: Any, answer: type[M], command: Callable[[Transaction, Any], M]
    ) -> M:
        """Every service acts on the registry's data, so a change has reached them all before it is answered."""
        return await self._runtime.write(
            caller,
            request,
            answer,
            lambda tx: command(tx, request),
            reach=[service for service in SERVICES if service != self._runtime.name],
        )

    async def _write_unless_unusual(
        self, caller: Caller, request: Any, answer: type[M], command: Callable[[Transaction, Any, Exposures], M]
    ) -> M:
        """For a command that refuses an unusual value, and says what that would do to members' holdings."""
        exposures = await ask_exposures(self._runtime, request.confirmed)
        return await self._write(caller, request, answer, lambda tx, _: command(tx, request, exposures))

    async def _page(self, kind: type[M], request: PageRequest, key: str = "") -> tuple[list[M], str]:
        conditions = matching((directory.c.kind, kind.__name__), (directory.c.key, key))
        return await self._runtime.reader.records(directory, kind, conditions, request)

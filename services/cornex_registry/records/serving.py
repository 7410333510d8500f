"""How the registry's RPCs write and list the records that every service copies."""

from collections.abc import Awaitable, Callable
from datetime import datetime
from typing import Any, TypeVar

from google.protobuf.message import Message

from cornex_core.exposures import Exposures
from cornex_reference.exposures import exposures_if_unusual
from cornex_runtime.commit.command import Command
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.runtime import Runtime
from cornex_runtime.service import Outcome, Write
from cornex_runtime.storage.reader import PageRequest, Reader, matching
from cornex_runtime.storage.store import directory

M = TypeVar("M", bound=Message)
P = TypeVar("P")


class ConfirmableWrites:
    """Makes the writes that refuse an unusual value, with what it would cost members, until it is confirmed."""

    def __init__(self, runtime: Runtime) -> None:
        self._runtime = runtime

    def write(
        self, check: Callable[[datetime, M, Exposures], P], enter: Callable[[Transaction, P], Outcome]
    ) -> Write[M, Exposures]:
        """`check` changes nothing, so it can be tried first. `enter` stores what it returns."""

        def check_command(tx: Transaction, command: Command[Any], exposures: Exposures) -> P:
            return check(tx.now, command.request, exposures)

        def prepare(command: Command[Any]) -> Awaitable[Exposures]:
            return exposures_if_unusual(self._runtime, command, check_command)

        def apply(tx: Transaction, command: Command[M], exposures: Exposures) -> Outcome:
            return enter(tx, check_command(tx, command, exposures))

        return Write(apply, prepare, reach=self._runtime.settings.services)


async def page_of_records(reader: Reader, kind: type[M], request: PageRequest, key: str = "") -> tuple[list[M], str]:
    """One page of the committed records of a kind, or only the one with this key, and the token of the next."""
    conditions = matching((directory.c.kind, kind.__name__), (directory.c.key, key))
    return await reader.records(directory, kind, conditions, request)

"""The write of an import whose unusual values must be confirmed."""

from collections.abc import Callable
from contextlib import suppress
from operator import attrgetter
from typing import Any

from cornex.api.common.v1.imports_pb2 import ImportResult
from cornex_core.exposures import UNKNOWN_EXPOSURES, Exposures
from cornex_core.refusal import Refusal
from cornex_core.unusual import NEEDS_CONFIRMATION
from cornex_reference.exposures import ask_exposures
from cornex_registry.imports.comparing import Confirmation
from cornex_runtime.commit.command import Command
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.rpc.imports import Import
from cornex_runtime.runtime import Runtime
from cornex_runtime.service import Write


def confirmable_import(
    runtime: Runtime, start: Callable[[Transaction, Any, Confirmation], Import[Any]]
) -> Write[Any, Exposures]:
    """An import that refuses unusual values. Clearing is asked what members hold only if a trial run finds one."""

    def run(tx: Transaction, request: Any, exposures: Exposures, dry_run: bool) -> ImportResult:
        return start(tx, request, Confirmation(request.confirmed, exposures)).run(request.rows, dry_run)

    async def prepare(command: Command[Any]) -> Exposures:
        if not command.request.confirmed:
            with suppress(Refusal):  # The real run gives it again, and keeps it for the request id.
                trial = await runtime.writer.run(lambda tx: run(tx, command.request, UNKNOWN_EXPOSURES, dry_run=True))
                if any(each.reason == NEEDS_CONFIRMATION for each in trial.refusals):
                    return await ask_exposures(runtime)
        return UNKNOWN_EXPOSURES

    def apply(tx: Transaction, command: Command[Any], exposures: Exposures) -> ImportResult:
        return run(tx, command.request, exposures, command.request.dry_run)

    return Write(apply, prepare, reach=runtime.settings.services, is_dry_run=attrgetter("dry_run"))

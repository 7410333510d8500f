"""The way of a user's write: its preparation, its run on the writer, and the wait for other services."""

import asyncio
from collections.abc import Callable
from typing import Any

from google.protobuf.message import Message

from cornex_core.refusal import Refusal
from cornex_runtime.commit.command import Command
from cornex_runtime.commit.receipts import PartDone
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.commit.writer import Writer
from cornex_runtime.runtime import Runtime
from cornex_runtime.service import Outcome, Write


async def carry_out(
    runtime: Runtime, write: Write[Any, Any], command: Command[Any], answer_type: type[Message]
) -> Message:
    """Run a command once for its request id. Answer when it is durable, and has gone as far as it must."""
    is_dry_run = write.is_dry_run and write.is_dry_run(command.request)
    key = None if is_dry_run else runtime.receipts.key(command.actor.login, command.request, command.actor.party)
    prepared = await write.prepare(command) if write.prepare else None

    def apply(tx: Transaction) -> Outcome:
        return write.apply(tx, command, prepared)

    if not key:
        return await runtime.writer.run(apply)

    def apply_once(tx: Transaction) -> Outcome | None:
        try:
            return runtime.receipts.once(tx, key, answer_type, apply)
        except PartDone:
            return None

    running = asyncio.create_task(_run_all_parts(runtime.writer, apply_once))
    running.add_done_callback(_mark_as_seen)
    try:
        answer = await asyncio.shield(running)
    except Refusal as refusal:
        if write.on_refusal:
            await write.on_refusal(command, refusal)
        raise
    if write.reach:
        await runtime.reach(*write.reach)
    if write.after:
        await write.after(command, answer)
    return answer


async def _run_all_parts(writer: Writer, apply_once: Callable[[Transaction], Outcome | None]) -> Message:
    """Most writes have one part. Each waits its turn, and all are run even if the caller goes away."""
    while (answer := await writer.run(apply_once)) is None:
        pass
    return answer


def _mark_as_seen(running: asyncio.Task[Message]) -> None:
    """Otherwise asyncio would log a refusal whose caller has gone, as an error with its traceback."""
    if not running.cancelled():
        running.exception()

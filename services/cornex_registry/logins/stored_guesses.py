"""Keeps the counts of wrong passwords across restarts."""

import asyncio
from collections.abc import Awaitable, Callable
from contextlib import suppress
from datetime import UTC, datetime
from functools import partial

from cornex_core.refusal import Refusal
from cornex_registry.domain.guesses import Changes, GuessCounts, LockOut, WrongGuesses
from cornex_registry.store import wrong_guesses
from cornex_runtime.commit.transaction import Transaction


class StoredGuesses:
    """The counts, and their copy in the database.

    They belong to the event loop, and are loaded only at the start: a rollback must not give a guess back.
    However many guesses fail, the writer has one command of theirs at a time.
    """

    def __init__(self, lock_out: LockOut, write: Callable[[Callable[[Transaction], None]], Awaitable[None]]) -> None:
        self._lock_out = lock_out
        self._write = write
        self._unstored: Changes = {}
        self._changed = asyncio.Event()
        self._next_write_ended = asyncio.Event()
        self.counts = GuessCounts(lock_out)

    def load(self, tx: Transaction) -> None:
        tx.execute(wrong_guesses.delete().where(wrong_guesses.c.until <= datetime.now(UTC)))
        stored = (
            (row.key, WrongGuesses(row.until, row.is_real_login, row.in_a_row, row.in_all, row.is_locked))
            for row in tx.rows(wrong_guesses.select())
        )
        self.counts = GuessCounts(self._lock_out, stored)

    def store(self, changes: Changes) -> asyncio.Event:
        """The event is set once these changes are durable, or the database has failed to take them."""
        if changes:
            self._unstored |= changes
            self._changed.set()
        return self._next_write_ended

    async def serve(self) -> None:
        failed: Changes = {}
        while True:
            await self._changed.wait()
            self._changed.clear()
            changes, self._unstored = failed | self._unstored, {}
            ended, self._next_write_ended = self._next_write_ended, asyncio.Event()
            failed = changes
            with suppress(Refusal):  # Memory still holds the counts, and the next write takes them along.
                await self._write(partial(_save, changes))
                failed = {}
            ended.set()


def _save(changes: Changes, tx: Transaction) -> None:
    for key, count in changes.items():
        if count:
            tx.put(
                wrong_guesses,
                key=key,
                until=count.until,
                is_real_login=count.is_real_login,
                in_a_row=count.in_a_row,
                in_all=count.in_all,
                is_locked=count.is_locked,
            )
        else:
            tx.delete(wrong_guesses, key)

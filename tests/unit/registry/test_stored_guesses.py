"""How wrong passwords reach the writer."""

import asyncio
from datetime import timedelta
from types import SimpleNamespace

from cornex_core.refusal import unavailable
from cornex_registry.domain.devices import Device
from cornex_registry.domain.guesses import Guesser, LockOut
from cornex_registry.logins.stored_guesses import StoredGuesses
from tests.unit.registry.listed import NOON, SCHEDULE


def test_a_flood_is_one_command_at_a_time_and_a_failed_write_loses_no_guess():
    async def play():
        began, go_on, commits = asyncio.Event(), asyncio.Event(), []

        async def write(command):
            if not began.is_set():
                began.set()
                await go_on.wait()
                raise unavailable("NOT_READY")
            commits.append(rows := [])
            command(SimpleNamespace(put=lambda _, **row: rows.append(row)))

        guesses = StoredGuesses(LockOut(5, timedelta(minutes=15), SCHEDULE.zone), write)
        serving = asyncio.create_task(guesses.serve())

        def guess(name):
            return guesses.store(guesses.counts.count_wrong(Guesser(name, False, 0, Device()), NOON))

        first = guess("first")
        await began.wait()
        flood = [guess(f"name{number}") for number in range(100)]
        assert not any(each.is_set() for each in (first, *flood))
        go_on.set()
        for each in (first, *flood):
            await each.wait()
        serving.cancel()
        return commits

    assert [len(rows) for rows in asyncio.run(play())] == [101]

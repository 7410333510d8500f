"""Elects the active replica of a unit, through one row in its PostgreSQL database.

The holder raises a number in the row. A standby that sees no change for the lease's length, by its own clock, takes
over. So clocks need not agree. The lease only chooses the writer: the epoch in every commit keeps an old one out.
"""

import asyncio
import secrets
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from math import inf
from pathlib import Path
from typing import TypeVar

import structlog
from sqlalchemy import BigInteger, Column, Connection, MetaData, Table, Text, text
from sqlalchemy.exc import DBAPIError, IntegrityError

from cornex_runtime.settings import Settings, StartError
from cornex_runtime.storage.database import APPLICATION, is_newer, open_engine, shown_url
from cornex_runtime.storage.ownership import check_owner
from cornex_runtime.storage.remembered_venue import recalled

T = TypeVar("T")
_LOOKS_PER_LEASE = 10
_RENEWALS_PER_LEASE = 5
_FIRST_ROW = text("INSERT INTO lease VALUES (:unit, '', '', 0) ON CONFLICT DO NOTHING")

# Replicas of different releases share it, so it is outside the migrations and must never change.
lease = Table(
    "lease",
    MetaData(),
    Column("unit", Text, primary_key=True),
    Column("holder", Text, nullable=False),
    Column("address", Text, nullable=False),
    Column("beat", BigInteger, nullable=False),
)


class Lease:
    """One replica's claim to be its unit's writer.

    `active_address` is that of another replica which holds it. `fault` says why this one could not.
    """

    def __init__(self, unit: str, settings: Settings, migrations: Path) -> None:
        self._engine = open_engine(settings.database_url_of(unit), f"{APPLICATION} lease")
        if self._engine.dialect.name != "postgresql":
            raise StartError("CORNEX_ADVERTISE turns on standbys, which need PostgreSQL.")
        self._unit = unit
        self._settings = settings
        self._migrations = migrations
        self._address = settings.advertise
        self._seconds = settings.lease_seconds
        self._holder = secrets.token_hex(8)
        self._thread = ThreadPoolExecutor(1, f"{unit}-lease")
        self._log = structlog.get_logger(service=unit)
        self._has_row = False
        self._seen: tuple[int, float] | None = None
        self._valid_until = 0.0
        # On the monotonic clock: the look before the latest renewal that was seen, so no later than that renewal.
        self._looked_at = self.renewed_by_another_at = -inf
        self.active_address = ""
        self.has_answered = False
        self.fault = "the lease has not been read yet"

    @property
    def valid(self) -> bool:
        """Until then no standby can have taken over."""
        return time.monotonic() < self._valid_until

    async def acquire(self) -> None:
        while not await self._run(self._look):  # noqa: ASYNC110
            await asyncio.sleep(self._seconds / _LOOKS_PER_LEASE)

    async def keep(self) -> None:
        """Return when another replica has it. While the database is down, none can."""
        while await self._run(self._renew) is not False:  # noqa: ASYNC110
            await asyncio.sleep(self._seconds / _RENEWALS_PER_LEASE)

    async def release(self) -> None:
        """A standby then takes over at once."""
        giving_up = lease.update().where(lease.c.holder == self._holder).values(holder="", address="")
        await self._run(lambda connection: connection.execute(giving_up).rowcount)
        self._valid_until = 0

    def close(self) -> None:
        self._thread.shutdown(wait=False, cancel_futures=True)
        self._engine.dispose()

    async def _run(self, work: Callable[[Connection], T]) -> T | None:
        """Each statement commits by itself, so a process that freezes never holds the row."""

        def run() -> T | None:
            try:
                with self._engine.connect().execution_options(isolation_level="AUTOCOMMIT") as connection:
                    return work(connection)
            except DBAPIError as error:
                self._seen = None  # The holder could not renew either, so it gets a whole lease to come back.
                self._note(f"the lease in {shown_url(self._engine)} is out of reach", error=str(error.orig))
                return None

        return await asyncio.get_running_loop().run_in_executor(self._thread, run)

    def _note(self, fault: str, **details: str) -> None:
        if fault and fault != self.fault:
            self._log.error(fault, **details)
        self.fault = fault

    def _look(self, connection: Connection) -> bool:
        if not self._has_row:
            # A replica that could never lead fails now, and not once the others have made way for it.
            owner = check_owner(connection, self._unit, self._settings)
            recalled(self._settings.venue, owner.venue, self._unit)
            with suppress(IntegrityError):  # Another replica has just made it.
                lease.create(connection, checkfirst=True)
            connection.execute(_FIRST_ROW, {"unit": self._unit})
            self._has_row = True
        asked_at = time.monotonic()
        rows = connection.execute(lease.select()).all()
        if others := [row.unit for row in rows if row.unit != self._unit]:
            connection.execute(lease.delete().where(lease.c.unit == self._unit, lease.c.beat == 0))
            raise StartError(f"The database {shown_url(self._engine)} belongs to {others[0]}, not to {self._unit}.")
        (row,), self.has_answered = rows, True
        if not self._seen or self._seen[0] != row.beat:
            if self._seen and row.holder != self._holder:
                self.renewed_by_another_at = self._looked_at
            self._seen = row.beat, time.monotonic()
        self._looked_at = asked_at
        if row.holder not in ("", self._holder) and asked_at < self._seen[1] + self._seconds:
            self.active_address = row.address
            self._note("")
            return False
        self.active_address = ""
        if is_newer(connection, self._migrations):
            self._note("a newer release has migrated the database, and none of its replicas is active")
            return False
        return self._beat(connection, row.beat)

    def _renew(self, connection: Connection) -> bool:
        return self._beat(connection, None)

    def _beat(self, connection: Connection, taking_at: int | None) -> bool:
        asked_at = time.monotonic()
        condition = lease.c.holder == self._holder if taking_at is None else lease.c.beat == taking_at
        beat = lease.update().where(condition).values(holder=self._holder, address=self._address, beat=lease.c.beat + 1)
        held = connection.execute(beat).rowcount == 1
        self._valid_until = asked_at + self._seconds if held else 0
        self._note("")
        return held

"""The write of an import. Its rows are checked off the writer, which then only has to carry out the plan.

The checks read the writer's own directory, which may change under them. So a plan names the committed version that it
began from, and the writer uses it only if the directory still has that version. Otherwise it checks the rows itself.
"""

from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any, NamedTuple

from cornex.api.common.v1.imports_pb2 import ImportResult
from cornex_core.exposures import UNKNOWN_EXPOSURES, Exposures
from cornex_core.unusual import NEEDS_CONFIRMATION
from cornex_reference.exposures import ask_exposures
from cornex_registry.imports.comparing import Change, Grounds, Keepers, RegistryImport
from cornex_registry.records.committed import CommittedRecords
from cornex_runtime.commit.command import Command
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.runtime import Runtime

# Other services apply the events batch by batch, and serve their callers in between.
CHANGES_A_BATCH = 100
_TRIES = 3


class Standing(NamedTuple):
    """All that a check depends on. While it stays the same, so does the check's result."""

    version: int
    today: date
    trading_day: date


class Plan(NamedTuple):
    standing: Standing
    result: ImportResult
    changes: list[Change]


class Prepared(NamedTuple):
    plan: Plan | None
    exposures: Exposures


@dataclass
class PlannedImport:
    """Serves one kind of import."""

    _runtime: Runtime
    _keepers: Keepers
    _committed: CommittedRecords
    _kind: type[RegistryImport[Any]]

    async def prepare(self, command: Command[Any]) -> Prepared:
        """Clearing adds up all its accounts to tell what members hold, so it is asked only if a value is unusual."""
        plan = await self._plan_aside(command.request, UNKNOWN_EXPOSURES)
        if not plan or all(each.reason != NEEDS_CONFIRMATION for each in plan.result.refusals):
            return Prepared(plan, UNKNOWN_EXPOSURES)
        exposures = await ask_exposures(self._runtime)
        return Prepared(await self._plan_aside(command.request, exposures), exposures)

    def apply(self, tx: Transaction, command: Command[Any], prepared: Prepared) -> ImportResult:
        request, plan = command.request, prepared.plan
        standing = self._standing(self._keepers.directory.version, tx.now)
        if not plan or plan.standing != standing:
            query = self._kind.query(request, standing.trading_day)
            stored = () if query is None else tx.rows(query)
            plan = self._plan(request, standing, Grounds(tx.now, stored, prepared.exposures))
        for number, change in enumerate(plan.changes):
            if number and number % CHANGES_A_BATCH == 0:
                tx.end_batch()
            change(tx)
        return plan.result

    async def _plan_aside(self, request: Any, exposures: Exposures) -> Plan | None:
        """Whatever stops it, such as a table that changes as it is read, is left for the writer to meet or not."""
        plan = None
        for _ in range(_TRIES):
            with suppress(Exception):
                plan = await self._try_to_plan(request, exposures)
            if plan and plan.standing.version == self._keepers.directory.version:
                break
        return plan

    async def _try_to_plan(self, request: Any, exposures: Exposures) -> Plan:
        reads = self._runtime.reads
        now = await reads.now()
        standing = self._standing(self._committed.snapshot.version, now)
        query = self._kind.query(request, standing.trading_day)
        grounds = Grounds(now, () if query is None else await reads.reader.rows(query), exposures)
        return await reads.reader.work(lambda: self._plan(request, standing, grounds))

    def _plan(self, request: Any, standing: Standing, grounds: Grounds) -> Plan:
        checks = self._kind(self._keepers, request, grounds)
        result = checks.check_all(request.rows)
        return Plan(standing, result, list(checks.changes()) if result.changed and not request.dry_run else [])

    def _standing(self, version: int, now: datetime) -> Standing:
        schedule = self._keepers.directory.schedule
        return Standing(version, schedule.date_of(now), schedule.phase_at(now).trading_day)

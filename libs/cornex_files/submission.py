"""Sends what was read to the exchange, as one call."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from cornex_files.problems import Problem
from cornex_files.reader import Reading

if TYPE_CHECKING:  # Slow to import, and reading a file needs neither.
    from cornex.api.models import ImportResult
    from cornex.api.services import AsyncServices, SyncServices


@dataclass(frozen=True)
class Outcome:
    """With any problem nothing was imported, and both counts are 0. A dry run counts what an import would do.

    `passed_over` has the currencies of a bank's table that the exchange does not use.
    """

    changed: int
    unchanged: int
    problems: Sequence[Problem]
    passed_over: Sequence[str] = ()


async def submit(
    client: "AsyncServices", reading: Reading, *, dry_run: bool, confirmed: bool = False, request_id: str | None = None
) -> Outcome:
    """Raises CornexError only if the caller may not import this kind, or the exchange cannot be reached."""
    if not reading.rows:
        return Outcome(0, 0, reading.problems)
    return _outcome(
        reading, await reading.kind.method(client)(**_arguments(reading, dry_run, confirmed), request_id=request_id)
    )


def submit_blocking(client: "SyncServices", reading: Reading, *, dry_run: bool, confirmed: bool = False) -> Outcome:
    if not reading.rows:
        return Outcome(0, 0, reading.problems)
    return _outcome(reading, reading.kind.method(client)(**_arguments(reading, dry_run, confirmed)))


def _arguments(reading: Reading, dry_run: bool, confirmed: bool) -> dict[str, Any]:
    """The good rows of a bad file are still checked, so that one try shows all that there is to mend."""
    forms = {column.name: column.form for column in reading.kind.columns}
    rows = [
        {"row": row.number, **{name: forms[name].argument(text) for name, text in row.values.items()}}
        for row in reading.rows
    ]
    confirmation = {"confirmed": True} if confirmed and reading.kind.confirmable else {}
    return {"rows": rows, "dry_run": dry_run or bool(reading.problems), **confirmation, **reading.arguments}


def _outcome(reading: Reading, result: "ImportResult") -> Outcome:
    refused = [
        Problem(
            each.row or None,
            reading.headings.get(each.field, each.field),
            each.reason,
            f"{each.message} ({each.clause})" if each.clause else each.message,
        )
        for each in result.refusals
    ]
    if problems := sorted([*reading.problems, *refused], key=lambda each: (each.row is None, each.row)):
        return Outcome(0, 0, problems)
    return Outcome(result.changed, result.unchanged, [], result.passed_over)

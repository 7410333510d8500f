"""`cornex import`: a command for each kind of file, and one that saves a template."""

import sys
from collections.abc import Callable
from dataclasses import asdict
from functools import partial
from inspect import Parameter, signature
from pathlib import Path
from types import SimpleNamespace
from typing import Annotated, Any, Literal
from zoneinfo import ZoneInfo

import typer

from cornex_cli.connection import Connection, connected_on_demand, with_parameters
from cornex_cli.output import Printer, to_json
from cornex_cli.saving import Output, Overwrite, save_file
from cornex_core.code_pages import DEFAULT_CODE_PAGE
from cornex_files import KINDS, MAX_BYTES, Column, Kind, Outcome, Problem, Reading, read_file, submit_blocking, template
from cornex_files.forms import Choice

Language = Annotated[Literal["en", "ru"], typer.Option(help="The language of headings and of the reader's messages.")]
# It matters only for a date that is written as a time in another zone.
_ZONE_WITHOUT_EXCHANGE = ZoneInfo("Europe/Moscow")
_ENCODING_HELP = (
    "The code page of a file that is not in Unicode, such as windows-1252. "
    f"By default the venue's, or with --dry-run {DEFAULT_CODE_PAGE}."
)
_CURRENCY_HELP = "Take only this currency, even if it is new to the exchange. Repeat it for several."

imports = typer.Typer(help="Import an XLSX, XLS or CSV file: all of its rows, or none.", no_args_is_help=True)


def _import_command(kind: Kind) -> Callable[..., None]:
    def command(
        connect: Callable[[], Connection],
        as_json: bool,
        file: Annotated[typer.FileBinaryRead, typer.Argument(metavar="FILE", help='"-" is standard input.')],
        dry_run: Annotated[
            bool, typer.Option("--dry-run", help="Only print what was read. It needs no exchange.")
        ] = False,
        check: Annotated[
            bool, typer.Option("--check", help="A dry run in which the exchange also checks every row.")
        ] = False,
        confirmed: Annotated[
            bool, typer.Option("--confirmed", help="Accept rows refused as unusual.", hidden=not kind.confirmable)
        ] = False,
        language: Language = "en",
        encoding: Annotated[str | None, typer.Option(metavar="NAME", help=_ENCODING_HELP)] = None,
        currency: Annotated[list[str] | None, typer.Option(metavar="CODE", help=_CURRENCY_HELP)] = None,
        **given: str | None,
    ) -> None:
        read = partial(
            read_file, kind, file.read(MAX_BYTES + 1), encoding=encoding, given=given, currencies=currency or ()
        )
        zone, outcome = _ZONE_WITHOUT_EXCHANGE, None
        if dry_run and not check:
            reading = read(zone, language)
        else:
            with connect().client as client:
                clock = client.registry.get_clock()
                zone = ZoneInfo(clock.time_zone)
                reading = read(zone, language, code_page=clock.code_page)
                outcome = submit_blocking(client, reading, dry_run=check, confirmed=confirmed)
        if reading.encoding and (dry_run or check):
            print(f"Encoding: {reading.encoding}", file=sys.stderr if as_json else sys.stdout)
        elif reading.encoding and not reading.encoding.startswith("utf"):
            print(f"Encoding: {reading.encoding}", file=sys.stderr)
        if as_json:
            print(to_json(_report(reading, outcome, dry_run or check)))
        else:
            _print(Printer(zone), reading, outcome, dry_run or check)
        raise typer.Exit(1 if (outcome or reading).problems else 0)

    *own, currencies, _ = signature(command).parameters.values()
    options = [_option_for(column) for column in kind.options]
    return with_parameters(command, [*own, *([currencies] if kind.bank_tables else []), *options])


def _option_for(column: Column) -> Parameter:
    choices = f": {' or '.join(column.form.names('en'))}" if isinstance(column.form, Choice) else ""
    option = typer.Option(help=f"The column {column.heading('en')}, for all rows{choices}.")
    return Parameter(column.name, Parameter.KEYWORD_ONLY, default=None, annotation=Annotated[str | None, option])


def _report(reading: Reading, outcome: Outcome | None, dry_run: bool) -> dict[str, Any]:
    """Neither a good row's number nor the encoding is here, so that every form of one file prints the same."""
    return {
        "kind": reading.kind.name,
        "dry_run": dry_run,
        "rows": [row.values for row in reading.rows],
        **(asdict(outcome) if outcome else {"problems": reading.problems}),
    }


def _print(printer: Printer, reading: Reading, outcome: Outcome | None, dry_run: bool) -> None:
    if problems := (outcome or reading).problems:
        for problem in problems:
            print(_line(problem), file=sys.stderr)
        print(f"Errors: {len(problems):,}. Nothing was imported.", file=sys.stderr)
        return
    if dry_run:
        used = reading.filled_columns()
        printer.table(
            ["#", *(column.heading(reading.language) for column in used)],
            ([row.number, *(row.values.get(column.name) for column in used)] for row in reading.rows),
        )
    if not outcome:
        printer.line(f"Rows read: {len(reading.rows):,}. To have the exchange check them too, use --check.")
    elif not outcome.changed:
        printer.line("Nothing changed: the exchange has all of this already.")
    else:
        done = "Would import" if dry_run else "Imported"
        printer.line(f"{done}: {outcome.changed:,}. Already there: {outcome.unchanged:,}.")
    if outcome and outcome.passed_over:
        printer.line(f"Passed over, as the exchange does not use them: {', '.join(outcome.passed_over)}.")


def _line(problem: Problem) -> str:
    place = [f"row {problem.row}"] if problem.row else []
    place += [f"column “{problem.column}”"] if problem.column else []
    where = ", ".join(place) or "file"
    return f"{where[0].upper()}{where[1:]}: {problem.reason}: {problem.message}"


for _kind in KINDS.values():
    imports.command(_kind.name, help=_kind.about, short_help=_kind.about)(connected_on_demand(_import_command(_kind)))


@imports.command("template")
def save_template(
    kind: Annotated[str, typer.Argument(metavar="KIND", help=f"One of: {', '.join(KINDS)}.")],
    form: Annotated[
        Literal["xlsx", "csv"] | None, typer.Option("--format", help="By default that of --output, or else xlsx.")
    ] = None,
    language: Language = "en",
    output: Output = Path(),
    overwrite: Overwrite = False,
) -> None:
    """Save an empty file to fill in."""
    if kind not in KINDS:
        raise ValueError(f"There is no kind {kind!r}; choose from {', '.join(KINDS)}.")
    named = "" if output.is_dir() else output.suffix[1:].lower()
    form = form or ("csv" if named == "csv" else "xlsx")
    if named in ("xlsx", "xls", "csv") and named != form:
        raise ValueError(f"The format is {form}, but the file would be named {output.name}.")
    file = SimpleNamespace(name=f"{kind}.{form}", content=template(KINDS[kind], form, language))
    save_file(Printer(_ZONE_WITHOUT_EXCHANGE), file, output, overwrite=overwrite)

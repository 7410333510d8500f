"""Importing a file, through the reader that the CLI uses."""

import asyncio
from typing import Literal

from aiohttp import web

import cornex_files as files
from cornex import CornexError
from cornex_core.code_pages import CODE_PAGES
from cornex_files.forms import Choice
from cornex_workstation.commands import NEEDS_CONFIRMATION, refused, with_outcome
from cornex_workstation.downloads import attachment
from cornex_workstation.guard import MAX_FORM_BYTES
from cornex_workstation.navigation import IMPORTERS
from cornex_workstation.page import Context, Page
from cornex_workstation.rendering import respond
from cornex_workstation.visit import BadInput, Visit, no_such_page

_MIB = 1024 * 1024
_MOST_AT_ONCE = 4
_SHOWN_ROWS = 200
_UPLOAD_SECONDS = 60
_uploading: set[object] = set()


def _kind(visit: Visit) -> files.Kind:
    if not (kind := files.KINDS.get(visit.asked("kind"))):
        raise no_such_page()
    visit.require(*kind.roles)
    return kind


async def _form(visit: Visit) -> Context:
    kinds = [kind for kind in files.KINDS.values() if visit.session.role in kind.roles]
    kind = _kind(visit) if visit.asked("kind") else kinds[0]
    limits = {"most_bytes": files.MAX_BYTES, "most_mib": files.MAX_BYTES // _MIB, "most_rows": files.MAX_ROWS}
    choices = {
        each.name: each.form.names(visit.language.code) for each in kind.options if isinstance(each.form, Choice)
    }
    options = {"code_pages": CODE_PAGES, "code_page": visit.code_page, "choices": choices}
    return {"kinds": kinds, "kind": kind, **limits, **options}


async def _read(visit: Visit, kind: files.Kind, content: bytes) -> files.Reading:
    try:
        return await asyncio.to_thread(
            files.read_file,
            kind,
            content,
            visit.zone,
            visit.language.code,
            code_page=visit.code_page,
            encoding=visit.asked("encoding"),
            given={each.name: visit.asked(each.name) for each in kind.options},
            currencies=[visit.asked("currencies")],
        )
    except ValueError as error:
        raise BadInput(str(error)) from None


async def download_template(visit: Visit) -> web.Response:
    kind = _kind(visit)
    form: Literal["xlsx", "csv"] = "xlsx" if visit.asked("form") == "xlsx" else "csv"
    return attachment(f"{kind.name}.{form}", await asyncio.to_thread(files.template, kind, form, visit.language.code))


async def upload(visit: Visit) -> web.Response:
    """The body is the file itself."""
    kind, dry_run, _ = _kind(visit), visit.asked("import") != "yes", visit.language
    await visit.read_clock()
    content = bytearray()
    async with asyncio.timeout(_UPLOAD_SECONDS):
        async for chunk in visit.request.content.iter_chunked(MAX_FORM_BYTES):
            content += chunk
            if len(content) > files.MAX_BYTES:
                raise BadInput(_("A file may have {most} MiB at most.", most=files.MAX_BYTES // _MIB))
    if len(_uploading) >= _MOST_AT_ONCE:
        raise CornexError("RESOURCE_EXHAUSTED", "QUEUE_FULL", f"{_MOST_AT_ONCE} files are being read; try again.")
    _uploading.add(ticket := object())
    try:
        reading = await _read(visit, kind, bytes(content))
    finally:
        _uploading.discard(ticket)
    try:
        outcome = await files.submit(
            visit.api,
            reading,
            dry_run=dry_run,
            confirmed=visit.asked("unusual") == "yes",
            request_id=visit.asked("request_id") or None,
        )
    except CornexError as error:
        return refused(visit, error)
    shown = {"rows": reading.rows[:_SHOWN_ROWS], "count": len(reading.rows), "columns": reading.filled_columns()}
    shown["encoding"] = reading.encoding
    is_unusual = {each.reason for each in outcome.problems} == {NEEDS_CONFIRMATION}
    response = respond(
        visit, "import_outcome.html", 200, outcome=outcome, dry_run=dry_run, is_unusual=is_unusual, **shown
    )
    return with_outcome("done" if outcome.changed and not dry_run else "nothing", response)


PAGES = (Page("/imports", "imports.html", _form, IMPORTERS, seconds=10),)

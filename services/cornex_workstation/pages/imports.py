"""Importing a file, through the reader that the CLI uses."""

import asyncio
from functools import cache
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
from cornex_workstation.rendering import html_response, render
from cornex_workstation.visit import BadInput, Visit, no_such_page

_MIB = 1024 * 1024
_SHOWN_ROWS = 200
_UPLOAD_SECONDS = 60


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
        async with visit.exchange.uploads.readers:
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


@cache
def _template(kind: str, form: Literal["xlsx", "csv"], language: str) -> bytes:
    return files.template(files.KINDS[kind], form, language)


async def download_template(visit: Visit) -> web.Response:
    kind = _kind(visit)
    form: Literal["xlsx", "csv"] = "xlsx" if visit.asked("form") == "xlsx" else "csv"
    return attachment(f"{kind.name}.{form}", await asyncio.to_thread(_template, kind.name, form, visit.language.code))


async def upload(visit: Visit) -> web.Response:
    """The body is the file itself."""
    kind = _kind(visit)
    with visit.exchange.uploads.place_for(visit.party, visit.language):
        return await _import(visit, kind)


async def _import(visit: Visit, kind: files.Kind) -> web.Response:
    dry_run, _ = visit.asked("import") != "yes", visit.language
    await visit.read_clock()
    content = bytearray()
    async with asyncio.timeout(_UPLOAD_SECONDS):
        async for chunk in visit.request.content.iter_chunked(MAX_FORM_BYTES):
            content += chunk
            if len(content) > files.MAX_BYTES:
                raise BadInput(_("A file may have {most} MiB at most.", most=files.MAX_BYTES // _MIB))
    reading = await _read(visit, kind, bytes(content))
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
    html = await render(visit, "import_outcome.html", outcome=outcome, dry_run=dry_run, is_unusual=is_unusual, **shown)
    return with_outcome("done" if outcome.changed and not dry_run else "nothing", html_response(html))


PAGES = (Page("/imports", "imports.html", _form, IMPORTERS, seconds=10),)

"""Signing in and out, and the choice of language."""

import hashlib
import re
from contextlib import suppress
from dataclasses import replace

from aiohttp import web

from cornex import CornexError
from cornex_workstation.guard import explain, redirect
from cornex_workstation.rendering import respond
from cornex_workstation.sessions import LANGUAGE_COOKIE, BrowserSession, set_cookie
from cornex_workstation.visit import Visit

_YEAR_SECONDS = 366 * 24 * 3600
_OWN_PATH = re.compile(r"/(?!/)[!-\[\]-~]*")


def _next(visit: Visit) -> str:
    """Never another site. A browser reads a backslash as a slash, and drops tabs."""
    return asked if _OWN_PATH.fullmatch(asked := visit.asked("next")) else "/"


async def show_form(visit: Visit) -> web.Response:
    if not visit.session.csrf:
        visit.session = BrowserSession()
    return respond(visit, "sign_in.html", live=False, message="", login="")


async def sign_in(visit: Visit) -> web.Response:
    """All browsers share the connection to the registry, so `origin` tells it one from another."""
    form = await visit.form()
    login, password = str(form.get("login", "")).strip(), str(form.get("password", ""))
    try:
        token = await visit.exchange.services(patient=True).registry.sign_in(
            login=login,
            password=password,
            renewable=True,
            device_token=visit.devices.token_for(login),
            origin=hashlib.sha256(visit.session.csrf.encode()).hexdigest(),
        )
        if token.device_token:
            visit.devices = visit.devices.signed_in(login, token.device_token)
        session = BrowserSession().with_token(token)
        if session.member:
            member = await anext(visit.exchange.services(session.token).registry.list_members())
            session = replace(session, member_name=member.name)
    except CornexError as error:
        status, message = explain(visit, error)
        return respond(visit, "sign_in.html", status, live=False, message=message, login=login)
    visit.session = session
    return redirect(_next(visit))


async def sign_out(visit: Visit) -> web.Response:
    """The cookie goes even if the exchange cannot be told. The token then lapses by itself."""
    with suppress(CornexError):
        await visit.exchange.services(visit.session.token).registry.sign_out()
    visit.session = BrowserSession()
    return redirect("/sign-in")


async def renew(visit: Visit) -> web.Response:
    """The guard has done the work by now."""
    visit.require()
    return web.Response(status=503 if visit.session.needs_renewal else 204)


async def choose_language(visit: Visit) -> web.Response:
    response = redirect(_next(visit))
    set_cookie(response, LANGUAGE_COOKIE, visit.asked("language"), _YEAR_SECONDS)
    return response

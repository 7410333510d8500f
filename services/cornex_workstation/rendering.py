"""Templates. Everything that is put into one is escaped."""

from collections.abc import Iterator
from datetime import timedelta
from typing import Any

from aiohttp import web
from jinja2 import Environment, PackageLoader, StrictUndefined
from yarl import URL

from cornex_core.text import plain
from cornex_workstation.forms import FORMS
from cornex_workstation.navigation import menu_of
from cornex_workstation.schema import columns_named
from cornex_workstation.turns import in_turns
from cornex_workstation.visit import Visit

_TEMPLATES = Environment(
    loader=PackageLoader(__package__),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    auto_reload=False,
)


def _query(values: dict[str, Any]) -> dict[str, str | list[str]]:
    given = {name.replace("__", "."): value for name, value in values.items() if value not in (None, "")}
    return {
        name: [*map(str, value)] if isinstance(value, tuple | list) else str(value) for name, value in given.items()
    }


def address(*parts: object, **query: Any) -> str:
    """A path on this site. In the query "__" stands for a dot, and empty values are left out."""
    return str(URL("/").joinpath(*map(str, parts)).with_query(_query(query)))


async def render(visit: Visit, template: str, **context: Any) -> str:
    return plain("".join(await in_turns(_pieces(visit, template, context))))


def _pieces(visit: Visit, template: str, context: dict[str, Any]) -> Iterator[str]:
    """A refresh gives only the main part of a page."""

    def here(**changes: Any) -> str:
        url = visit.request.rel_url
        return str(url.with_query(_query({**url.query, **changes})))

    return _TEMPLATES.get_template(template).generate(
        layout="refresh.html" if visit.is_refresh else "layout.html",
        visit=visit,
        me=visit.session,
        menu=menu_of(visit.session.role),
        _=visit.language,
        show=visit.display,
        may=lambda name: visit.may(FORMS[name].rpc),
        forms=FORMS,
        columns_named=columns_named,
        address=address,
        here=here,
        one_day=timedelta(days=1),
        **context,
    )


def html_response(html: str, status: int = 200) -> web.Response:
    # A query string can bring text that is not Unicode.
    return web.Response(body=html.encode(errors="replace"), status=status, content_type="text/html", charset="utf-8")


def respond(visit: Visit, template: str, status: int = 200, **context: Any) -> web.Response:
    """For a short answer, which waits for no turn."""
    return html_response(plain("".join(_pieces(visit, template, context))), status)

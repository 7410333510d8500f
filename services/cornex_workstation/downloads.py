"""Documents. The exchange makes them, and decides who may have each."""

from typing import Any
from urllib.parse import quote

from aiohttp import web

from cornex import models
from cornex.catalogue import rpc_of
from cornex_workstation.transport import TokenTransport
from cornex_workstation.visit import Visit, no_such_page

# The RPC, its field for the number in the path, and the fields that the query may give.
_KINDS = {
    "extract": (rpc_of("auctions", "DownloadExtract"), "extract_id", ("format",)),
    "contract": (rpc_of("auctions", "DownloadContract"), "deal_id", ("paper",)),
    "report": (rpc_of("clearing", "DownloadReport"), "report_id", ("format", "part")),
    "invoice": (rpc_of("fees", "DownloadInvoice"), "invoice_id", ("format", "revision")),
    "statement": (rpc_of("marketmakers", "DownloadMakerStatement"), "agreement_id", ("format", "month")),
}


def attachment(name: str, content: bytes) -> web.Response:
    """Never shown by the browser, whatever it holds: a contract's conditions are a file from the other party."""
    disposition = f"attachment; filename*=UTF-8''{quote(name, safe='')}"
    return web.Response(
        body=content, content_type="application/octet-stream", headers={"Content-Disposition": disposition}
    )


async def download(visit: Visit) -> web.Response:
    if visit.asked("kind") not in _KINDS:
        raise no_such_page()
    visit.require()
    rpc, number, options = _KINDS[visit.asked("kind")]
    arguments: dict[str, Any] = {name: visit.asked(name) or None for name in options}
    transport = TokenTransport(visit.exchange.connections, visit.session.token, patient=True)
    file = await transport.call(rpc.full_name, models.File, arguments | {number: visit.number("number")})
    return attachment(file.name, file.content)

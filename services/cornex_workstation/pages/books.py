"""An order book, with its tape, its ticket and the member's orders in it."""

from collections import Counter
from collections.abc import Awaitable
from decimal import Decimal

from aiohttp import web

from cornex import CornexError
from cornex.catalogue import rpc_of
from cornex_workstation.commands import read_inputs
from cornex_workstation.exchange import OUTAGES
from cornex_workstation.forms import FORMS
from cornex_workstation.guard import redirect
from cornex_workstation.navigation import ACCOUNT_READERS
from cornex_workstation.page import Context, Page
from cornex_workstation.rendering import address, respond
from cornex_workstation.visit import Visit, everything, first_rows

_DEPTH = 10
_ACCOUNTS_IN_TILES = 3
_ACCOUNTS_IN_TICKET = 100
_WATCH_MARKET = rpc_of("matching", "WatchMarket")


async def _contracts(visit: Visit) -> list[str]:
    """Futures first, the nearest months before the others."""
    futures = await everything(visit.api.settlement.list_contract_standings(status="trading"))
    others = await everything(visit.api.registry.list_commodity_contracts())
    codes = [
        each.contract for each in sorted(futures, key=lambda each: (each.commodity, each.month or 0)) if each.month
    ]
    return codes + [each.code for each in others if (each.settlement_date or visit.today) >= visit.today]


async def first_book(visit: Visit) -> web.Response:
    visit.require(*ACCOUNT_READERS)
    await visit.read_clock()
    if contracts := await _contracts(visit):
        return redirect(address("books", contracts[0]))
    return respond(visit, "failure.html", message=visit.language("No contract is listed."), live=False)


async def _unless_down(read: Awaitable[object]) -> object:
    """Orders can be cancelled while any service but matching is down, so the page must open then too."""
    try:
        return await read
    except CornexError as error:
        if error.code not in OUTAGES:
            raise
        return None


async def _book(visit: Visit) -> Context:
    api, contract, member = visit.api, visit.asked("contract"), visit.session.member
    is_first = not visit.is_refresh  # A refresh leaves the ticket and the choice of contract as they are.
    count = _ACCOUNTS_IN_TICKET if is_first else _ACCOUNTS_IN_TILES
    read = await visit.load(
        book=api.matching.get_book(contract=contract, depth=_DEPTH),
        tape=api.matching.get_recent_trades(contract=contract),
        halts=everything(api.matching.list_halts(open=True)),
        orders=api.matching.list_orders(contract=contract),
        trades=api.matching.list_trades(contract=contract, newest_first=True) if member else None,
        accounts=_unless_down(first_rows(count, api.clearing.list_accounts())) if member else None,
        contracts=_unless_down(_contracts(visit)) if is_first else None,
        trade_accounts=_unless_down(first_rows(count, api.clearing.list_trade_accounts()))
        if member and is_first
        else None,
    )
    own: Counter[tuple[str, Decimal]] = Counter()
    for order in read["orders"] if member else ():
        own[order.side, order.price] += order.open
    levels = (*read["book"].bids, *read["book"].asks)
    return read | {
        "own": own,
        "depth": _DEPTH,
        "in_tiles": (read["accounts"] or ())[:_ACCOUNTS_IN_TILES],
        "largest": max((level.quantity for level in levels), default=1),
        "halts": [halt for halt in read["halts"] if halt.contract in (None, "", contract)],
    }


async def preview(visit: Visit) -> web.Response:
    """What the ticket's order would do to the Single Limit."""
    visit.require()
    order = read_inputs(visit, FORMS["place-order"].inputs, visit.request.query)
    return respond(visit, "order_preview.html", preview=await visit.api.clearing.preview_order(**order))


PAGES = (
    Page(
        "/books/{contract}",
        "book.html",
        _book,
        ACCOUNT_READERS,
        watch=lambda visit: visit.transport.news(_WATCH_MARKET, contract=visit.asked("contract")),
    ),
)

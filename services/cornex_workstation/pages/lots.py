"""Lot sessions: their schedule, filing, and the board that traders bid on and the Makler runs."""

from decimal import Decimal
from functools import partial

from cornex import models
from cornex.catalogue import rpc_of
from cornex_workstation.navigation import PARTICIPANTS
from cornex_workstation.page import NUMBER, Context, Page
from cornex_workstation.visit import Visit, first_rows, no_such_page

_WATCH_LOTS = rpc_of("matching", "WatchLotSession")
# One lot is called at a time, so an acceptance of the present call is among a member's latest orders.
_LATEST_ORDERS = 50
_PERIOD_AFTER = {None: "pre_auction", "pre_auction": "auction", "auction": "adjustment", "adjustment": "final"}


async def _sessions(visit: Visit) -> Context:
    return await visit.load(sessions=visit.api.auctions.list_lot_sessions(newest_first=True))


async def _session(visit: Visit) -> Context:
    number, auctions = visit.number("session_id"), visit.api.auctions
    session = await anext(auctions.list_lot_sessions(session_id=number), None)
    if not session:
        raise no_such_page()
    if session.status in ("handed_over", "held"):
        return {"session": session, **await _board(visit, number)}
    is_known, is_published = (
        visit.session.role in PARTICIPANTS,
        session.status == "filing" and session.list_published,
    )
    return {"session": session, "floor": None} | await visit.load(
        filed=auctions.list_filed_lots(session_id=number) if is_known else None,
        published=auctions.list_preliminary_lots(session_id=number) if is_published else None,
    )


async def _board(visit: Visit, number: int) -> Context:
    matching, is_known = visit.api.matching, visit.session.role in PARTICIPANTS
    floor = await matching.get_lot_session(session_id=number)
    chosen, has_queues = visit.number("lot"), is_known and floor.form == "electronic" and floor.status != "ended"

    async def lot(which: int) -> models.Lot:
        return await anext(matching.list_lots(session_id=number, lot=which))

    read = await visit.load(
        lots=matching.list_lots(session_id=number),
        deals=matching.list_lot_deals(session_id=number, newest_first=True),
        traders=matching.list_lot_traders(session_id=number) if is_known else None,
        called=lot(floor.called_lot) if floor.called_lot else None,
        chosen=lot(chosen) if chosen else None,
        counter_bids=matching.list_counter_bids(session_id=number, lot=chosen) if chosen and has_queues else None,
    )
    return read | {
        "floor": floor,
        "has_accepted": await _has_accepted(visit, read["called"]),
        "is_registered": any(each.login == visit.session.login for each in read["traders"] or ()),
        "next_period": _PERIOD_AFTER.get(floor.period, "auction"),
        "leading_price": partial(_leading_price, floor),
    }


async def _has_accepted(visit: Visit, lot: models.Lot | None) -> bool:
    """The board does not say who has accepted, but the member's own part of the register does."""
    if not (lot and lot.call and lot.call.acceptances and visit.session.member):
        return False
    register = visit.api.auctions.list_order_register(lot_session_id=lot.session_id, newest_first=True)
    orders = await first_rows(_LATEST_ORDERS, register)
    return any((each.lot, each.value, each.status) == (lot.lot, lot.call.value, "live") for each in orders)


def _leading_price(floor: models.LiveLotSession, lot: models.Lot) -> Decimal:
    """The page names the price, so that what the trader confirms is what is bid."""
    if lot.best_price is None:
        return lot.terms.price
    step = lot.terms.price_step
    assert step  # Filing gives every lot one.
    return lot.best_price + (step if floor.direction == "direct" else -step)


PAGES = (
    Page("/lots", "lot_sessions.html", _sessions),
    Page(
        f"/lots/{{session_id:{NUMBER}}}",
        "lot_session.html",
        _session,
        seconds=2,
        watch=lambda visit: visit.transport.news(_WATCH_LOTS, session_id=visit.number("session_id")),
    ),
)

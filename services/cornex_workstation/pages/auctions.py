"""The Consolidated List, the auction room and notices."""

from dataclasses import dataclass
from datetime import timedelta

from cornex import models
from cornex.api.matching.v1.mini_session_pb2 import MINI_SESSION_STATUS_OPEN, MiniSession
from cornex.catalogue import rpc_of
from cornex.codec import decode
from cornex_runtime.wire import changed
from cornex_workstation.navigation import PARTICIPANTS
from cornex_workstation.page import NUMBER, Context, Page
from cornex_workstation.turns import in_turn
from cornex_workstation.visit import Visit, everything

# The room shows so many of the best orders, and as many of the member's own, from its worst.
SHOWN_ORDERS = 100
_GET_SESSION, _WATCH_SESSION = rpc_of("matching", "GetMiniSession"), rpc_of("matching", "WatchMiniSession")


async def _consolidated_list(visit: Visit) -> Context:
    day, auctions = visit.date() or visit.today, visit.api.auctions
    read = await visit.load(
        listed=everything(auctions.list_auctions(date=day)),
        publications=everything(auctions.list_publications(date=day)),
    )
    listed = sorted(read["listed"], key=lambda each: (each.terms.starts_at, each.auction_id))
    running = [each for each in listed if each.status == "listed" and each.terms.starts_at <= visit.now]
    running_ids = {each.auction_id for each in running}
    coming = [each for each in listed if each.status in ("listed", "suspended") and each.auction_id not in running_ids]
    over = [each for each in reversed(listed) if each.status not in ("listed", "suspended")]
    return read | {
        "day": day,
        "running_ids": running_ids,
        "running": visit.part_of("running", running),
        "coming": visit.part_of("coming", coming),
        "over": visit.part_of("over", over),
        "resumption": visit.now + timedelta(minutes=17),
    }


@dataclass(frozen=True)
class _Place:
    """`inside` is how many of the order's lots fit in the auction's, after those of the orders above it."""

    order: models.AuctionOrder
    inside: int
    is_mine: bool


def _ladder(session: MiniSession, member: str) -> Context:
    """The totals count every order, but only those that are shown are decoded."""
    orders, left, inside = session.orders[:], session.terms.lots, []
    is_open = session.status == MINI_SESSION_STATUS_OPEN
    for order in orders:
        inside.append(min(left, order.lots) if is_open else order.filled_lots)
        left -= inside[-1]
    own = [at for at, order in enumerate(orders) if order.member == member] if member else []
    shown = sorted({*range(len(orders))[:SHOWN_ORDERS], *own[-SHOWN_ORDERS:]})
    places = [_Place(decode(orders[at]), inside[at], bool(member) and orders[at].member == member) for at in shown]
    return {
        "places": places,
        "mine": [place for place in places if place.is_mine],
        "orders_left_out": len(orders) - len(places),
        "covered": sum(inside),
        "own_inside": sum(inside[at] for at in own),
        "own_lots": sum(orders[at].lots for at in own),
        "first_winner": next((decode(order) for order in orders if order.filled_lots), None),
    }


async def _room(visit: Visit) -> Context:
    whole = await visit.transport.read(_GET_SESSION, auction_id=visit.number("auction_id"))
    session: models.MiniSession = decode(changed(whole, orders=None))
    terms, member = session.terms, visit.session.member
    ladder = await in_turn(lambda: _ladder(whole, member))
    first = ladder["places"][0].order if ladder["places"] else None
    opening = session.opening_price or terms.opening_price
    step = terms.price_step if terms.side == "sale" else -terms.price_step
    has_agreements = session.status == "accomplished" and visit.session.role in PARTICIPANTS
    read = await visit.load(
        agreements=visit.api.matching.list_agreements(auction_id=session.auction_id) if has_agreements else None
    )
    return {
        **read,
        **ladder,
        "session": session,
        "is_client": member in (session.client, *(share.client for share in terms.shares)),
        "opening": opening,
        "best": ladder["first_winner"] if session.status == "accomplished" else first,
        "leading_price": first.price + step if first else opening,
    }


async def _notices(visit: Visit) -> Context:
    matching = visit.api.matching
    return await visit.load(notices=matching.list_notices(newest_first=True), halts=matching.list_halts(open=True))


PAGES = (
    Page("/auctions", "auctions.html", _consolidated_list, seconds=2),
    Page(
        f"/auctions/{{auction_id:{NUMBER}}}",
        "auction_room.html",
        _room,
        seconds=2,
        watch=lambda visit: visit.transport.news(_WATCH_SESSION, auction_id=visit.number("auction_id")),
    ),
    Page("/notices", "notices.html", _notices),
)

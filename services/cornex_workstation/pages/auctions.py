"""The Consolidated List, the auction room, results and notices."""

import asyncio
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import ROUND_HALF_UP, Decimal

from cornex import models
from cornex_workstation.navigation import PARTICIPANTS
from cornex_workstation.page import NUMBER, Context, Page
from cornex_workstation.visit import Visit, at_most, everything

_CLOSED = ("accomplished", "not_accomplished")


async def _consolidated_list(visit: Visit) -> Context:
    day, auctions = visit.date() or visit.today, visit.api.auctions
    read = await visit.load(
        listed=everything(auctions.list_auctions(date=day)),
        publications=everything(auctions.list_publications(date=day)),
    )
    listed = sorted(read["listed"], key=lambda each: (each.terms.starts_at, each.auction_id))
    running = [each for each in listed if each.status == "listed" and each.terms.starts_at <= visit.now]
    return read | {
        "day": day,
        "running": running,
        "coming": [each for each in listed if each.status in ("listed", "suspended") and each not in running],
        "over": [each for each in reversed(listed) if each.status not in ("listed", "suspended")],
        "resumption": visit.now + timedelta(minutes=17),
    }


@dataclass(frozen=True)
class _Place:
    """`inside` is how many of the order's lots fit in the auction's, after those of the orders above it."""

    order: models.AuctionOrder
    inside: int


def _places(session: models.MiniSession) -> Iterator[_Place]:
    left = session.terms.lots
    for order in session.orders:
        inside = min(left, order.lots) if session.status == "open" else order.filled_lots
        left -= inside
        yield _Place(order, inside)


async def _room(visit: Visit) -> Context:
    session = await visit.api.matching.get_mini_session(auction_id=visit.number("auction_id"))
    terms, member, places = session.terms, visit.session.member, list(_places(session))
    opening = session.opening_price or terms.opening_price
    step = terms.price_step if terms.side == "sale" else -terms.price_step
    has_agreements = session.status == "accomplished" and visit.session.role in PARTICIPANTS
    read = await visit.load(
        agreements=visit.api.matching.list_agreements(auction_id=session.auction_id) if has_agreements else None
    )
    return read | {
        "session": session,
        "places": places,
        "mine": [place for place in places if member and place.order.member == member],
        "is_client": member in (session.client, *(share.client for share in terms.shares)),
        "opening": opening,
        "best": next((each for each in session.orders if each.filled_lots or session.status != "accomplished"), None),
        "leading_price": session.orders[0].price + step if session.orders else opening,
    }


@dataclass(frozen=True)
class _Result:
    """An order's filled lots leave out those of annulled agreements."""

    auction: models.Auction
    opening_price: Decimal
    winners: list[models.AuctionOrder]

    @property
    def lots(self) -> int:
        return sum(order.filled_lots for order in self.winners)

    @property
    def average_price(self) -> Decimal:
        total = sum((order.price * order.filled_lots for order in self.winners), Decimal(0))
        return (total / self.lots).quantize(Decimal("0.01"), ROUND_HALF_UP)


async def _last_day_with_results(visit: Visit) -> date:
    latest = await at_most(1000, visit.api.auctions.list_auctions(newest_first=True))
    return max((each.date for each in latest if each.status in _CLOSED), default=visit.today)


async def _results(visit: Visit) -> Context:
    day, api = visit.date() or await _last_day_with_results(visit), visit.api

    async def result_of(auction: models.Auction) -> _Result:
        session = await api.matching.get_mini_session(auction_id=auction.auction_id)
        opening_price = session.opening_price or session.terms.opening_price
        return _Result(auction, opening_price, [order for order in session.orders if order.filled_lots])

    read = await visit.load(
        listed=everything(api.auctions.list_auctions(date=day, newest_first=True)),
        sessions=everything(api.auctions.list_lot_sessions(date=day)),
    )
    held = [each.session_id for each in read["sessions"] if each.status == "held"]
    deals = await visit.load(**{str(each): api.matching.list_lot_deals(session_id=each) for each in held})
    for page in deals.values():
        page[:] = [deal for deal in page if not deal.deleted_at]  # In place, since it also knows the next page.
    return {
        "day": day,
        "results": await asyncio.gather(*(result_of(each) for each in read["listed"] if each.status in _CLOSED)),
        "deals": deals,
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
        watch=lambda visit: visit.api.matching.watch_mini_session(auction_id=visit.number("auction_id")),
    ),
    Page("/results", "results.html", _results, seconds=10),
    Page("/notices", "notices.html", _notices),
)

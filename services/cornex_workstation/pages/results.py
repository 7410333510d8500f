"""A day's results of auctions and lot sessions."""

from dataclasses import dataclass
from datetime import date
from decimal import ROUND_HALF_UP, Decimal
from functools import partial

from cornex import models
from cornex.api.auctions.v1.auctions_pb2 import AUCTION_STATUS_ACCOMPLISHED, AUCTION_STATUS_NOT_ACCOMPLISHED
from cornex.api.matching.v1.mini_session_pb2 import MiniSession
from cornex.catalogue import rpc_of
from cornex.session import PAGE_SIZE
from cornex_workstation.page import Context, Page
from cornex_workstation.turns import in_turn
from cornex_workstation.visit import Visit, everything

# Each row is a call to matching.
RESULTS_PER_PAGE = 25
_GET_SESSION, _LIST_AUCTIONS = rpc_of("matching", "GetMiniSession"), rpc_of("auctions", "ListAuctions")


@dataclass(frozen=True)
class _Result:
    """`lots` and `value` leave out those of annulled agreements."""

    auction: models.Auction
    opening_price: Decimal
    best_price: Decimal | None
    lots: int
    value: Decimal

    @property
    def average_price(self) -> Decimal:
        return (self.value / self.lots).quantize(Decimal("0.01"), ROUND_HALF_UP)


def _result_of(auction: models.Auction, session: MiniSession) -> _Result:
    won = [(Decimal(order.price), order.filled_lots) for order in session.orders if order.filled_lots]
    return _Result(
        auction,
        opening_price=Decimal(session.opening_price or session.terms.opening_price),
        best_price=won[0][0] if won else None,
        lots=sum(lots for _, lots in won),
        value=sum((price * lots for price, lots in won), Decimal(0)),
    )


async def _last_day_with_results(visit: Visit) -> date:
    latest = await visit.transport.read(_LIST_AUCTIONS, newest_first=True, page_size=PAGE_SIZE)
    closed = AUCTION_STATUS_ACCOMPLISHED, AUCTION_STATUS_NOT_ACCOMPLISHED
    days = [each.date for each in latest.auctions if each.status in closed]
    return date.fromisoformat(max(days)) if days else visit.today


async def _results(visit: Visit) -> Context:
    day, api = visit.date() or await _last_day_with_results(visit), visit.api
    read = await visit.load(
        listed=everything(api.auctions.list_auctions(date=day, newest_first=True)),
        sessions=everything(api.auctions.list_lot_sessions(date=day)),
    )
    held = [each.session_id for each in read["sessions"] if each.status == "held"]
    deals = await visit.load(**{str(each): api.matching.list_lot_deals(session_id=each) for each in held})
    for page in deals.values():
        page[:] = [deal for deal in page if not deal.deleted_at]  # In place, since it also knows the next page.
    closed = [each for each in read["listed"] if each.status in ("accomplished", "not_accomplished")]
    shown, results = visit.part_of("results", closed, RESULTS_PER_PAGE), []
    for auction in shown:  # One at a time, so that only one auction's orders are in memory.
        session = await visit.transport.read(_GET_SESSION, auction_id=auction.auction_id)
        results.append(await in_turn(partial(_result_of, auction, session)))
    return {"day": day, "shown": shown, "results": results, "deals": deals}


PAGES = (Page("/results", "results.html", _results, seconds=10),)

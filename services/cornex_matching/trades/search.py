"""Finds a page of the register, at a cost that does not grow with it. A trade's place there is the table's key."""

from sqlalchemy import ColumnElement, select

from cornex.api.matching.v1.matching_pb2 import ListTradesRequest
from cornex.api.matching.v1.order_book_pb2 import Trade
from cornex.catalogue import NUMBERS_PER_SHARD
from cornex_matching.store import trades
from cornex_runtime.storage.reader import Reader, either, matching, page_number

# A page looks for one contract among so many trades, because an index by contract would slow every trade.
SEARCHED_TRADES = 20_000
_place = trades.c.trade_id


async def page_of_trades(reader: Reader, member: str, request: ListTradesRequest) -> tuple[list[Trade], str]:
    """The member's trades, or everyone's if it is empty. A page for one contract may be short, and yet not the last.

    SQLite seeks by only one bound at each end of an index, so each end gets one: the token, and the `end`.
    """
    backwards, after = request.newest_first, await _place_of(reader, request.after_trade_id)
    passed = page_number(request.page_token) if request.page_token else None
    start, end = (passed, after + 1) if backwards else (max(passed or 0, after), None)
    search_end = await _search_end(reader, member, start, end, backwards) if request.contract else None
    conditions = [
        *either(trades.c.buyer, trades.c.seller, member),
        *matching((trades.c.contract, request.contract)),
        *_between(None, search_end or end, backwards),
    ]
    page = ListTradesRequest(
        page_size=request.page_size, page_token=None if start is None else str(start), newest_first=backwards
    )
    found, token = await reader.records(trades, Trade, conditions, page)
    return found, token or str(search_end or "")


async def _place_of(reader: Reader, trade_id: int) -> int:
    """For an id that no trade has, the place of its shard's last trade before it."""
    if trade_id < NUMBERS_PER_SHARD:
        return max(trade_id, 0)
    of_its_shard = trades.c.other_shards_id.between(trade_id - trade_id % NUMBERS_PER_SHARD, trade_id)
    rows = await reader.rows(select(_place).where(of_its_shard).order_by(trades.c.other_shards_id.desc()).limit(1))
    return int(rows[0].trade_id) if rows else 0


async def _search_end(reader: Reader, member: str, start: int | None, end: int | None, backwards: bool) -> int | None:
    """Where the search has met SEARCHED_TRADES of the member's purchases, or of its sales, if it ever does."""
    places = select(_place).where(*_between(start, end, backwards)).order_by(_place.desc() if backwards else _place)
    searches = [places.where(party == member) for party in (trades.c.buyer, trades.c.seller)] if member else [places]
    (row,) = await reader.rows(
        select(*(each.offset(SEARCHED_TRADES - 1).limit(1).scalar_subquery() for each in searches))
    )
    reached = [int(place) for place in row if place]
    return (max if backwards else min)(reached) if reached else None


def _between(start: int | None, end: int | None, backwards: bool) -> list[ColumnElement[bool]]:
    """The places beyond `start`, up to and with `end`."""
    conditions = []
    if start is not None:
        conditions.append(_place < start if backwards else _place > start)
    if end is not None:
        conditions.append(_place >= end if backwards else _place <= end)
    return conditions

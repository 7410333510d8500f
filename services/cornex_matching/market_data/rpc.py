"""The anonymous book, and a member's own orders in it."""

from collections.abc import AsyncIterator
from datetime import datetime
from itertools import islice
from typing import Any

from cornex.api.matching.v1 import matching_pb2 as api
from cornex.api.matching.v1.order_book_pb2 import Book, Level, ListOffersRequest, ListOffersResponse, Offer, QueuedOrder
from cornex_core.exact import check_count
from cornex_core.explanation import Explanation
from cornex_core.instrument import Instrument
from cornex_core.side import Side
from cornex_matching.books.encoding import order_message
from cornex_matching.books.trade_encoding import delivery_message
from cornex_matching.domain.books.phase import Open
from cornex_matching.market_data.market_updates import MarketUpdates
from cornex_matching.market_data.open_orders import ShownLevel, shown
from cornex_matching.market_data.read_model import BooksView, CommittedBooks
from cornex_matching.store import open_orders
from cornex_reference.conversions import WIRE_SIDES
from cornex_reference.directory import Directory
from cornex_runtime.identity.caller import Caller
from cornex_runtime.runtime import Runtime
from cornex_runtime.server.endpoint import slow_reader
from cornex_runtime.storage.reader import cut_page, matching, page_number, page_size
from cornex_runtime.wire import timestamp

DEFAULT_DEPTH = 20
MAX_DEPTH = 10_000
# Market data this far behind is of no use, and a new snapshot is cheaper than catching up.
MAX_MARKET_LAG_EVENTS = 200_000


class MarketDataRpcs:
    def __init__(self, runtime: Runtime, directory: Directory, committed: CommittedBooks) -> None:
        self._runtime = runtime
        self._directory = directory
        self._committed = committed
        self._updates = MarketUpdates()

    async def _view(self) -> tuple[BooksView, datetime]:
        """The time comes first, since a timer that is overdue may still have to close the books."""
        now = await self._runtime.read_time()
        return await self._committed.view(), now

    async def get_book(self, caller: Caller, request: api.GetBookRequest) -> Book:
        view, now = await self._view()
        instrument = view.markets.instrument(request.contract)
        depth = check_count(request.depth or DEFAULT_DEPTH, "depth", 1, MAX_DEPTH)
        rules, code, text = view.markets.rules[instrument.market], instrument.code, instrument.grid.text
        (lowest, highest), delivery = rules.price_limits(code), rules.delivery(code, 1, now)
        queues_for = caller if request.with_queues else None
        return Book(
            contract=code,
            open=isinstance(rules.phase(code, now), Open),
            trading_day=rules.trading_day(now).isoformat(),
            settlement_price=text(rules.settlement_price(code)),
            lowest_price=text(lowest),
            highest_price=text(highest),
            bids=_levels(view, instrument, Side.BUY, depth, queues_for),
            asks=_levels(view, instrument, Side.SELL, depth, queues_for),
            delivery=delivery_message(delivery) if delivery else None,
        )

    async def watch_market(self, _: Caller, request: api.WatchMarketRequest) -> AsyncIterator[api.MarketUpdate | bytes]:
        """Each watcher reads the committed log at its own pace, from the event that its snapshot reflects."""
        snapshot, log, begun = await self._snapshot(request.contract), self._runtime.log, b""
        yield snapshot
        async for batch in log.follow(snapshot.sequence):
            if log.head - batch.last_sequence > MAX_MARKET_LAG_EVENTS:
                raise slow_reader(Explanation("market_data.too_far_behind", events=MAX_MARKET_LAG_EVENTS))
            for sequence, part, ends_update in self._updates.of(batch, request.contract):
                if sequence > snapshot.sequence:
                    begun += part
                    if ends_update:
                        yield begun
                        begun = b""

    async def _snapshot(self, contract: str) -> api.MarketUpdate:
        view, _ = await self._view()
        instrument = view.markets.instrument(contract)
        bids, asks = _levels(view, instrument, Side.BUY), _levels(view, instrument, Side.SELL)
        return api.MarketUpdate(sequence=view.sequence, snapshot=True, bids=bids, asks=asks)

    async def list_orders(self, caller: Caller, request: api.ListOrdersRequest) -> api.ListOrdersResponse:
        member, size = caller.scope(request.member), page_size(request)
        last = page_number(request.page_token) if request.page_token else 0
        view, _ = await self._view()
        first = list(islice(view.orders.listed_after(last, member, request.contract), size + 1))
        page, token = cut_page(first, size, lambda report: report.order.order_id)
        return api.ListOrdersResponse(orders=map(order_message, page), next_page_token=token)

    async def list_offers(self, caller: Caller, request: ListOffersRequest) -> ListOffersResponse:
        columns = open_orders.c
        addressed = columns.counterparty != "", *matching((columns.counterparty, caller.scope(request.member)))
        rows, token = await self._runtime.reader.page(open_orders.select().where(*addressed), columns.order_id, request)
        return ListOffersResponse(offers=map(self._offer, rows), next_page_token=token)

    def _offer(self, row: Any) -> Offer:
        return Offer(
            order_id=row.order_id,
            member=row.member,
            counterparty=row.counterparty,
            contract=row.contract,
            side=WIRE_SIDES[Side(row.side)],
            price=self._directory.instrument(row.contract).grid.text(row.price),
            quantity=row.quantity,
            placed_at=timestamp(row.placed_at),
        )


def _levels(
    view: BooksView, instrument: Instrument, side: Side, depth: int | None = None, queues_for: Caller | None = None
) -> list[Level]:
    text = instrument.grid.text
    return [
        Level(price=text(level.price), quantity=level.quantity, queue=_queue(level, queues_for) if queues_for else ())
        for level in islice(view.orders.levels(instrument.code, side), depth)
    ]


def _queue(level: ShownLevel, caller: Caller) -> list[QueuedOrder]:
    return [
        QueuedOrder(order_id=each.order.order_id if caller.sees(each.order.account.member) else None, open=shown(each))
        for each in level.queue()
    ]

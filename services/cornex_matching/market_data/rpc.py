"""The anonymous book, and a member's own orders in it."""

from collections.abc import AsyncIterator, Iterator
from datetime import datetime
from itertools import islice
from typing import Any

from cornex.api.matching.v1 import matching_pb2 as api
from cornex.api.matching.v1.order_book_pb2 import Book, ListOffersRequest, ListOffersResponse, Offer
from cornex_core.exact import check_count
from cornex_core.explanation import Explanation
from cornex_core.side import Side
from cornex_matching.books.encoding import order_message
from cornex_matching.books.trade_encoding import delivery_message
from cornex_matching.domain.books.phase import Open
from cornex_matching.market_data.market_updates import MarketUpdates, snapshot_messages
from cornex_matching.market_data.read_model import BooksView, CommittedBooks
from cornex_matching.market_data.shown_book import EVERYBODY
from cornex_matching.store import IS_OFFER, open_orders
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
_SIDES = Side.BUY, Side.SELL


class MarketDataRpcs:
    def __init__(
        self, runtime: Runtime, directory: Directory, committed: CommittedBooks, updates: MarketUpdates
    ) -> None:
        self._runtime = runtime
        self._directory = directory
        self._committed = committed
        self._updates = updates

    async def _view(self) -> tuple[BooksView, datetime]:
        """The time comes first, since a timer that is overdue may still have to close the books."""
        now = await self._runtime.read_time()
        return await self._committed.view(), now

    async def get_book(self, caller: Caller, request: api.GetBookRequest) -> bytes:
        view, now = await self._view()
        instrument = view.markets.instrument(request.contract)
        depth = check_count(request.depth or DEFAULT_DEPTH, "depth", 1, MAX_DEPTH)
        rules, code, text = view.markets.rules[instrument.market], instrument.code, instrument.grid.text
        (lowest, highest), delivery = rules.price_limits(code), rules.delivery(code, 1, now)
        viewer = (EVERYBODY if caller.is_staff else caller.member) if request.with_queues else None
        bids, asks = (view.orders.levels(code, side, depth, viewer) for side in _SIDES)
        heading = Book(
            contract=code,
            open=isinstance(rules.phase(code, now), Open),
            trading_day=rules.trading_day(now).isoformat(),
            settlement_price=text(rules.settlement_price(code)),
            lowest_price=text(lowest),
            highest_price=text(highest),
            delivery=delivery_message(delivery) if delivery else None,
            queues_cut=bids.cut or asks.cut or None,
        )
        return b"".join((heading.SerializeToString(), bids.serialised, asks.serialised))

    async def watch_market(self, _: Caller, request: api.WatchMarketRequest) -> AsyncIterator[bytes]:
        """Each watcher takes the updates at its own pace, from the event that its snapshot reflects."""
        sequence, snapshot = await self._snapshot(request.contract)
        with self._updates.watching(request.contract, sequence) as book:
            update = book.latest
            for message in snapshot:
                self._check_keeps_up(sequence)
                yield message
            while True:
                update = await book.update_after(update)
                if update.sequence > sequence:
                    self._check_keeps_up(update.sequence)
                    yield update.serialised

    def _check_keeps_up(self, sequence: int) -> None:
        """The updates that a watcher has yet to take stay in memory."""
        if self._runtime.log.head - sequence > MAX_MARKET_LAG_EVENTS:
            raise slow_reader(Explanation("market_data.too_far_behind", events=MAX_MARKET_LAG_EVENTS))

    async def _snapshot(self, contract: str) -> tuple[int, Iterator[bytes]]:
        view, _ = await self._view()
        bids, asks = (view.orders.side(view.markets.instrument(contract).code, side).snapshot() for side in _SIDES)
        return view.sequence, snapshot_messages(view.sequence, bids, asks)

    async def list_orders(self, caller: Caller, request: api.ListOrdersRequest) -> api.ListOrdersResponse:
        member, size = caller.scope(request.member), page_size(request)
        last = page_number(request.page_token) if request.page_token else 0
        view, _ = await self._view()
        first = list(islice(view.orders.listed_after(last, member, request.contract), size + 1))
        page, token = cut_page(first, size, lambda report: report.order.order_id)
        return api.ListOrdersResponse(orders=map(order_message, page), next_page_token=token)

    async def list_offers(self, caller: Caller, request: ListOffersRequest) -> ListOffersResponse:
        columns = open_orders.c
        query = open_orders.select().where(IS_OFFER, *matching((columns.counterparty, caller.scope(request.member))))
        rows, token = await self._runtime.reader.page(query, columns.order_id, request)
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

"""The anonymous book, and a member's own orders in it."""

from heapq import nsmallest
from itertools import islice
from operator import attrgetter

from cornex.api.matching.v1 import order_book_pb2 as api
from cornex.api.matching.v1.matching_pb2 import GetBookRequest, ListOrdersRequest, ListOrdersResponse, MarketUpdate
from cornex_core.commodities import CommodityContract
from cornex_core.exact import check_count
from cornex_matching.books import Books
from cornex_matching.commodity_session import CommoditySession
from cornex_matching.domain.book_side import BookSide, Level
from cornex_matching.messages import level_messages, order_message
from cornex_matching.trading_day import TradingDay
from cornex_reference.directory import Directory
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.identity.caller import Caller
from cornex_runtime.storage.reader import cut_page, page_number, page_size

DEFAULT_DEPTH = 20
MAX_DEPTH = 10_000
_ID = attrgetter("order_id")


class BookViews:
    def __init__(self, directory: Directory, books: Books, day: TradingDay, session: CommoditySession) -> None:
        self._directory = directory
        self._books = books
        self._day = day
        self._session = session

    def book(self, tx: Transaction, caller: Caller, request: GetBookRequest) -> api.Book:
        contract = self._directory.instrument(request.contract)
        depth = check_count(request.depth or DEFAULT_DEPTH, "depth", 1, MAX_DEPTH)
        book, text = self._books[contract.code], contract.grid.text
        if isinstance(contract, CommodityContract):
            session = self._session
            is_open, day = not session.why_closed(contract, tx.now), session.trading_day(tx.now)
            price, (lowest, highest) = session.settlement_price(contract), session.price_limits(contract)
            delivery = session.delivery(contract, 1, tx.now)
        else:
            is_open, day, delivery = self._day.is_open(contract), self._books.trading_day, None
            price, (lowest, highest) = self._day.settlement_price(contract), self._day.price_limits(contract)

        def levels(side: BookSide) -> list[api.Level]:
            return [
                api.Level(
                    price=text(level.price),
                    quantity=level.quantity,
                    queue=_queue(level, caller) if request.with_queues else (),
                )
                for level in islice(side, depth)
            ]

        return api.Book(
            contract=contract.code,
            open=is_open,
            trading_day=day.isoformat(),
            settlement_price=text(price),
            lowest_price=text(lowest),
            highest_price=text(highest),
            bids=levels(book.bids),
            asks=levels(book.asks),
            delivery=delivery,
        )

    def snapshot(self, tx: Transaction, code: str) -> MarketUpdate:
        grid, book = self._directory.instrument(code).grid, self._books[code]
        bids, asks = (level_messages(((at.price, at.quantity) for at in side), grid) for side in (book.bids, book.asks))
        return MarketUpdate(sequence=tx.sequence, snapshot=True, bids=bids, asks=asks)

    def orders(self, caller: Caller, request: ListOrdersRequest) -> ListOrdersResponse:
        member, contract, size = caller.scope(request.member), request.contract, page_size(request)
        last = page_number(request.page_token) if request.page_token else 0
        among = self._books.orders_of_member(member) if member else self._books.orders.values()
        wanted = (order for order in among if order.order_id > last and contract in ("", order.contract))
        first = nsmallest(size + 1, wanted, key=_ID) if member else list(islice(wanted, size + 1))
        page, token = cut_page(first, size, _ID)
        orders = [order_message(order, self._directory.instrument(order.contract).grid) for order in page]
        return ListOrdersResponse(orders=orders, next_page_token=token)


def _queue(level: Level, caller: Caller) -> list[api.QueuedOrder]:
    return [
        api.QueuedOrder(order_id=order.order_id if caller.sees(order.account.member) else None, open=order.open)
        for order in level
    ]

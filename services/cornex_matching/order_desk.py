"""Carries out actions on the books: every check first, and then the change."""

from datetime import datetime

from cornex.api.matching.v1 import order_book_pb2 as api
from cornex.api.matching.v1.matching_pb2 import CancelOrdersRequest, CancelOrdersResponse
from cornex_core.refusal_text import against_rules
from cornex_core.text import required
from cornex_matching.accounts import Accounts
from cornex_matching.books import Books
from cornex_matching.command_reader import Action, CommandReader
from cornex_matching.commodity_session import CommoditySession
from cornex_matching.domain.order import RESTING_TYPES, CancelReason, Order, OrderType
from cornex_matching.messages import serialised_order
from cornex_matching.trading_day import TradingDay
from cornex_reference.conversions import parse_side
from cornex_reference.directory import Directory
from cornex_runtime.commit.serialised import headers, nesting
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.identity.caller import Caller

_AS_ORDER, _as_fill = headers(api.OrderResult, "order"), nesting(api.OrderResult, "fills")
_POST_ONLY = OrderType.POST_ONLY


class OrderDesk:
    def __init__(
        self,
        directory: Directory,
        accounts: Accounts,
        books: Books,
        day: TradingDay,
        session: CommoditySession,
        max_open_orders: int,
    ) -> None:
        self._directory = directory
        self._accounts = accounts
        self._books = books
        self._day = day
        self._session = session
        self._max_open_orders = max_open_orders

    def reader(self, now: datetime) -> CommandReader:
        return CommandReader(self._directory, self._accounts, self._books, self._day, self._session, now)

    def check_against_book(self, action: Action) -> None:
        if action.type is _POST_ONLY and (
            level := self._books[action.contract.code].crossed_level(action.side, action.price)
        ):
            text = action.contract.grid.text
            message = f"A post-only order at {text(action.price)} would trade with the order at {text(level.price)}."
            raise against_rules("WOULD_CROSS", message)
        for part in (action, action.swap) if action.swap else ():
            if not self._books[part.contract.code].can_fill(part.account.owner, part.side, part.price, part.quantity):
                offer = f"{part.quantity:,} lots of {part.contract.code} at {part.contract.grid.text(part.price)}"
                message = f"The book does not offer {offer} or less, so neither part of the Combined order is made."
                raise against_rules("CANNOT_FILL", message)
        if action.old:
            return
        open_orders = len(self._books.orders_of_account[action.account.code])
        if open_orders >= self._max_open_orders and action.type in RESTING_TYPES:
            message = f"{action.account.code} has {open_orders:,} open orders, which is the most; cancel one first."
            raise against_rules("TOO_MANY_ORDERS", message)

    def carry_out(self, tx: Transaction, action: Action) -> bytes:
        """Returns a serialised OrderResult."""
        books, order = self._books, action.old
        book = books[action.contract.code]
        books.fills.clear()
        if not order:
            number = tx.next_number("order")
            terms = action.contract.code, action.side, action.type, action.price, action.quantity
            order = Order(number, number, action.account, *terms, tx.now, action.reference, tags=action.tags)
            order.counterparty = action.counterparty
            book.place(order)
        elif action.quantity == 0:
            book.cancel(order, CancelReason.REQUESTED)
        elif action.needs_check:
            book.replace(order, action.price, action.quantity, tx.next_number("order"), tx.now)
        elif action.quantity < order.quantity:
            book.reduce(order, action.quantity)
        else:
            books.last_reported = serialised_order(order, action.contract.grid)
        result = _AS_ORDER[len(books.last_reported)] + books.last_reported
        if books.fills:
            result += b"".join(map(_as_fill, books.fills))
        if action.swap:
            swap = api.OrderResult.FromString(self.carry_out(tx, action.swap))
            result += api.OrderResult(swap_order=swap.order, swap_fills=swap.fills).SerializeToString()
        return result

    def cancel_many(self, caller: Caller, request: CancelOrdersRequest) -> CancelOrdersResponse:
        member = self._directory.member(required(caller.scope(request.member), "member")).code
        orders = self._books.orders_of_member(member)
        if request.account:
            account = self._accounts.find(member, request.account)
            orders = [order for order in orders if order.account is account]
        if request.contract:
            contract = self._directory.instrument(request.contract)
            orders = [order for order in orders if order.contract == contract.code]
        if request.side:
            side = parse_side(request.side)
            orders = [order for order in orders if order.side is side]
        self._books.cancel_all(orders, CancelReason.REQUESTED)
        return CancelOrdersResponse(order_ids=sorted(order.order_id for order in orders))

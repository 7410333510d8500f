"""Cancels all of a member's orders that match a request. It needs no pre-trade check, and so no round."""

from cornex.api.matching.v1.matching_pb2 import CancelOrdersRequest, CancelOrdersResponse
from cornex_core.text import required
from cornex_matching.books.live_books import LiveBooks
from cornex_matching.domain.books.order import CancelReason
from cornex_reference.conversions import parse_side
from cornex_reference.directory import Directory
from cornex_runtime.commit.command import Command
from cornex_runtime.commit.memory import Kept
from cornex_runtime.commit.transaction import Transaction


class MassCancel:
    def __init__(self, directory: Directory, books: Kept[LiveBooks]) -> None:
        self._directory = directory
        self._books = books

    def cancel_orders(self, tx: Transaction, command: Command[CancelOrdersRequest]) -> CancelOrdersResponse:
        books, request = self._books.state, command.request
        member = self._directory.member(required(command.actor.scope(request.member), "member")).code
        if request.account:
            orders = books.engine.orders_of_account(books.accounts.find(member, request.account).code)
        else:
            orders = books.orders_of_member(member)
        if request.contract:
            code = self._directory.instrument(request.contract).code
            orders = [order for order in orders if order.instrument.code == code]
        if request.side:
            side = parse_side(request.side)
            orders = [order for order in orders if order.side is side]
        books.cancel_all(orders, CancelReason.REQUESTED)
        return CancelOrdersResponse(order_ids=sorted(order.order_id for order in orders))

"""Cancels all of a member's orders that match a request. It needs no pre-trade check, and so no round."""

import heapq
from collections.abc import Callable
from dataclasses import dataclass

from cornex.api.matching.v1.matching_pb2 import CancelOrdersRequest, CancelOrdersResponse
from cornex_core.text import required
from cornex_matching.books.live_books import LiveBooks
from cornex_matching.domain.books.order import CancelReason
from cornex_reference.conversions import parse_side
from cornex_reference.directory import Directory
from cornex_runtime.commit.command import Command
from cornex_runtime.commit.memory import Kept
from cornex_runtime.commit.receipts import PartDone
from cornex_runtime.commit.transaction import Transaction

ORDERS_PER_COMMIT = 2000


@dataclass
class Extent:
    """The last order that the first part of a call found. Later ones came after the call, and are left alone."""

    last_order_id: int = 0


class MassCancel:
    """It takes many orders out in parts, in order of id, so that others' commands go on between them."""

    def __init__(self, directory: Directory, books: Kept[LiveBooks], note_trading: Callable[[str], None]) -> None:
        self._directory = directory
        self._books = books
        self._note_trading = note_trading

    async def begin(self, command: Command[CancelOrdersRequest]) -> Extent:
        self._note_trading(command.actor.party)
        return Extent()

    def cancel_orders(
        self, tx: Transaction, command: Command[CancelOrdersRequest], extent: Extent
    ) -> CancelOrdersResponse:
        books, matching = self._books.state, self._matching_ids(command)
        extent.last_order_id = extent.last_order_id or max(matching, default=0)
        left = [order_id for order_id in matching if order_id <= extent.last_order_id]
        order_ids = heapq.nsmallest(ORDERS_PER_COMMIT, left)
        books.cancel_all([books.engine.orders[order_id] for order_id in order_ids], CancelReason.REQUESTED)
        cancelled = CancelOrdersResponse(order_ids=order_ids)
        if len(left) > len(order_ids):
            raise PartDone(cancelled)
        return cancelled

    def _matching_ids(self, command: Command[CancelOrdersRequest]) -> list[int]:
        books, request = self._books.state, command.request
        member = self._directory.member(required(command.actor.scope(request.member), "member")).code
        account = books.accounts.find(member, request.account).code if request.account else None
        contract = self._directory.instrument(request.contract).code if request.contract else None
        side = parse_side(request.side) if request.side else None
        return books.engine.open_orders.ids_matching(member, account, contract, side)

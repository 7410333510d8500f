"""Cancels all of a member's orders that match a request. It needs no pre-trade check, and so no round."""

import heapq
from dataclasses import dataclass
from functools import partial

from cornex.api.matching.v1.matching_pb2 import CancelOrdersRequest, CancelOrdersResponse
from cornex_core.refusal import Refusal
from cornex_core.text import required
from cornex_matching.domain.books.order import CancelReason
from cornex_matching.order_entry.round_context import RoundContext
from cornex_reference.conversions import parse_side
from cornex_runtime.commit.receipts import Receipt
from cornex_runtime.commit.request_keys import RequestKey
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.commit.writer import Writer
from cornex_runtime.identity.caller import Caller

ORDERS_PER_COMMIT = 2000


@dataclass(frozen=True)
class _Progress:
    """Orders after `last_order_id` came after the request, and are left alone."""

    receipt: Receipt
    last_order_id: int = 0


@dataclass(frozen=True)
class MassCancel:
    """It takes many orders out in parts, in order of id, so that others' commands go on between them.

    The receipt has the parts that are done, so a retry goes on from there, and its answer lists them all.
    """

    _context: RoundContext
    _writer: Writer
    _caller: Caller
    _request: CancelOrdersRequest
    _key: RequestKey

    async def carry_out(self) -> CancelOrdersResponse:
        progress = _Progress(Receipt(unfinished=True))
        while progress.receipt.unfinished:
            progress = await self._writer.run(partial(self._cancel_part, progress.last_order_id))
        return CancelOrdersResponse.FromString(progress.receipt.answer)

    def _cancel_part(self, last_order_id: int, tx: Transaction) -> _Progress | Refusal:
        receipts, books = self._context.receipts, self._context.books.state
        earlier = receipts.read(tx, self._key) or Receipt(unfinished=True)
        if isinstance(earlier, Refusal):
            return earlier
        if not earlier.unfinished:
            return _Progress(earlier)
        try:
            matching = self._matching_ids()
        except Refusal as refusal:
            if not earlier.answer:
                receipts.keep_outcome(tx, self._key, refusal, took_effect=False)
                return refusal
            matching = []  # The account has been closed since the first part.
        last_order_id = last_order_id or max(matching, default=0)
        left = [order_id for order_id in matching if order_id <= last_order_id]
        order_ids = heapq.nsmallest(ORDERS_PER_COMMIT, left)
        books.cancel_all([books.engine.orders[order_id] for order_id in order_ids], CancelReason.REQUESTED)
        more = CancelOrdersResponse(order_ids=order_ids).SerializeToString()
        receipt = earlier.extended(more, len(more), unfinished=len(left) > len(order_ids))
        receipts.keep(tx, self._key, receipt)
        return _Progress(receipt, last_order_id)

    def _matching_ids(self) -> list[int]:
        books, directory, request = self._context.books.state, self._context.directory, self._request
        member = directory.member(required(self._caller.scope(request.member), "member")).code
        account = books.accounts.find(member, request.account).code if request.account else None
        contract = directory.instrument(request.contract).code if request.contract else None
        side = parse_side(request.side) if request.side else None
        return books.engine.open_orders.ids_matching(member, account, contract, side)

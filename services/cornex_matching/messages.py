"""Orders, levels and trades as the API shows them."""

from collections.abc import Iterable
from datetime import datetime
from functools import lru_cache
from typing import Any

from cornex.api.matching.v1 import order_book_pb2 as api
from cornex.api.matching.v1.events_pb2 import BookChanged, TopOfBook
from cornex_core.price_grid import PriceGrid
from cornex_core.side import Side
from cornex_matching.domain.order import CancelReason, ClearingTags, Order, OrderType
from cornex_matching.domain.order_book import Level, OrderBook
from cornex_runtime.access import Caller
from cornex_runtime.directory import Instrument
from cornex_runtime.serialised import nesting
from cornex_runtime.wire import WIRE_SIDES, timestamp

WIRE_TYPES = {kind: api.OrderType.Value(f"ORDER_TYPE_{kind.name}") for kind in OrderType}
TYPES = {api.ORDER_TYPE_UNSPECIFIED: OrderType.DAY} | {number: kind for kind, number in WIRE_TYPES.items()}
_CACHED_PARTS = 8192
_as_bid, _as_ask = nesting(BookChanged, "bids"), nesting(BookChanged, "asks")
_WIRE_REASONS = {reason: api.CancelReason.Value(f"CANCEL_REASON_{reason.name}") for reason in CancelReason}


def order_message(order: Order, grid: PriceGrid) -> api.Order:
    return api.Order.FromString(serialised_order(order, grid))


def serialised_order(order: Order, grid: PriceGrid) -> bytes:
    """It is joined from parts, most of which the order has had before, or other orders have."""
    order.serialised = order.serialised or _lasting_part(order)
    return b"".join(
        (
            order.serialised,
            api.Order(number=order.number).SerializeToString(),
            _price_part(grid, order.price),
            _quantities_part(order.quantity, order.filled, order.cancel_reason),
            _time_part(order.placed_at),
        )
    )


def _lasting_part(order: Order) -> bytes:
    return api.Order(
        order_id=order.order_id,
        member=order.account.member,
        account=order.account.code,
        contract=order.contract,
        side=WIRE_SIDES[order.side],
        type=WIRE_TYPES[order.type],
        reference=order.reference,
        counterparty=order.counterparty or None,
        **_tag_fields(order.tags, "combined") if order.tags else {},
    ).SerializeToString()


@lru_cache(_CACHED_PARTS)
def _price_part(grid: PriceGrid, price: int) -> bytes:
    return api.Order(price=grid.text(price)).SerializeToString()


@lru_cache(_CACHED_PARTS)
def _quantities_part(quantity: int, filled: int, reason: CancelReason | None) -> bytes:
    message = api.Order(quantity=quantity, filled=filled)
    if reason:
        message.status, message.cancel_reason = api.ORDER_STATUS_CANCELLED, _WIRE_REASONS[reason]
    else:
        message.open = quantity - filled
        message.status = api.ORDER_STATUS_OPEN if message.open else api.ORDER_STATUS_FILLED
    return message.SerializeToString()


@lru_cache(_CACHED_PARTS)
def _time_part(placed_at: datetime) -> bytes:
    return api.Order(placed_at=timestamp(placed_at)).SerializeToString()


def party_message(order: Order) -> api.TradeParty:
    tags = _tag_fields(order.tags) if order.tags else {}
    return api.TradeParty(member=order.account.member, account=order.account.code, order_id=order.order_id, **tags)


def _tag_fields(tags: ClearingTags, *leave_out: str) -> dict[str, Any]:
    return {name: value for name in tags.__slots__ if (value := getattr(tags, name)) and name not in leave_out}


def offer_message(row: Any, grid: PriceGrid) -> api.Offer:
    return api.Offer(
        order_id=row.order_id,
        member=row.member,
        counterparty=row.counterparty,
        contract=row.contract,
        side=WIRE_SIDES[Side(row.side)],
        price=grid.text(row.price),
        quantity=row.quantity,
        placed_at=timestamp(row.placed_at),
    )


def top_message(contract: Instrument, book: OrderBook) -> TopOfBook:
    (bid, bid_order), (ask, ask_order) = (_best(side.best(), contract.grid) for side in (book.bids, book.asks))
    return TopOfBook(contract=contract.code, best_bid=bid, best_ask=ask, bid_order=bid_order, ask_order=ask_order)


def _best(level: Level | None, grid: PriceGrid) -> tuple[str | None, api.BestOrder | None]:
    if not level:
        return None, None
    first = next(iter(level.orders.values()))
    return grid.text(level.price), api.BestOrder(
        order_id=first.order_id, member=first.account.member, open=first.open, placed_at=timestamp(first.placed_at)
    )


def level_messages(levels: Iterable[tuple[int, int]], grid: PriceGrid) -> list[api.Level]:
    return [api.Level(price=grid.text(price), quantity=quantity) for price, quantity in levels]


def serialised_book_change(contract: Instrument, book: OrderBook) -> bytes:
    """A BookChanged with the levels that have changed since the last call, or nothing if none has."""
    grid = contract.grid
    levels = [
        nest(_price_level_part(grid, price) + _quantity_level_part(quantity))
        for side, nest in ((book.bids, _as_bid), (book.asks, _as_ask))
        for price, quantity in side.take_changes()
    ]
    return b"".join([BookChanged(contract=contract.code).SerializeToString(), *levels]) if levels else b""


@lru_cache(_CACHED_PARTS)
def _price_level_part(grid: PriceGrid, price: int) -> bytes:
    return api.Level(price=grid.text(price)).SerializeToString()


@lru_cache(_CACHED_PARTS)
def _quantity_level_part(quantity: int) -> bytes:
    return api.Level(quantity=quantity).SerializeToString()


def hide_parties(trade: api.Trade, caller: Caller | None) -> api.Trade:
    """Remove each side that is not the caller's to see. The public sees neither."""
    if not (caller and caller.sees(trade.buyer.member)):
        trade.ClearField("buyer")
    if not (caller and caller.sees(trade.seller.member)):
        trade.ClearField("seller")
    return trade

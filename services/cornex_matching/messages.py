"""Orders, levels and trades as the API shows them."""

from collections.abc import Iterable
from typing import Any

from cornex.api.matching.v1 import order_book_pb2 as api
from cornex.api.matching.v1.events_pb2 import BookChanged, TopOfBook
from cornex_core.price_grid import PriceGrid
from cornex_core.side import Side
from cornex_matching.domain.book_side import Level
from cornex_matching.domain.order import CancelReason, ClearingTags, Order, OrderType
from cornex_matching.domain.order_book import OrderBook
from cornex_reference.conversions import WIRE_SIDES
from cornex_reference.directory import Instrument
from cornex_runtime.commit.serialised import Parts, counted, headers, parts, times
from cornex_runtime.identity.caller import Caller
from cornex_runtime.wire import timestamp

WIRE_TYPES = {kind: api.OrderType.Value(f"ORDER_TYPE_{kind.name}") for kind in OrderType}
TYPES = {api.ORDER_TYPE_UNSPECIFIED: OrderType.DAY} | {number: kind for kind, number in WIRE_TYPES.items()}
_WIRE_REASONS = {reason: api.CancelReason.Value(f"CANCEL_REASON_{reason.name}") for reason in CancelReason}


def _quantities_part(state: tuple[int, int, CancelReason | None]) -> bytes:
    quantity, filled, reason = state
    message = api.Order(quantity=quantity, filled=filled)
    if reason:
        message.status, message.cancel_reason = api.ORDER_STATUS_CANCELLED, _WIRE_REASONS[reason]
    else:
        message.open = quantity - filled
        message.status = api.ORDER_STATUS_OPEN if message.open else api.ORDER_STATUS_FILLED
    return message.SerializeToString()


_id_part, _number_part = counted(api.Order, "order_id"), counted(api.Order, "number")
_OWNERS, _KINDS = parts(api.Order, "member", "account"), parts(api.Order, "contract", "side", "type")
_PRICES, _QUANTITIES = parts(api.Order, "price"), Parts(_quantities_part)
_TIMES = times(api.Order, "placed_at")
_LEVEL_PRICES, _LEVEL_QUANTITIES = parts(api.Level, "price"), parts(api.Level, "quantity")
_AS_BID, _AS_ASK = headers(BookChanged, "bids"), headers(BookChanged, "asks")


def order_message(order: Order, grid: PriceGrid) -> api.Order:
    return api.Order.FromString(serialised_order(order, grid))


def serialised_order(order: Order, grid: PriceGrid) -> bytes:
    """It is joined from parts, most of which the order has had before, or other orders have."""
    if not order.serialised:
        order.serialised = _lasting_part(order)
    return b"".join(
        (
            order.serialised,
            _number_part(order.number),
            _PRICES[grid.text(order.price)],
            _QUANTITIES[order.quantity, order.filled, order.cancel_reason],
            _TIMES[order.placed_at],
        )
    )


def _lasting_part(order: Order) -> bytes:
    account = order.account
    part = _id_part(order.order_id) + _OWNERS[account.member, account.code]
    part += _KINDS[order.contract, WIRE_SIDES[order.side], WIRE_TYPES[order.type]]
    if order.reference or order.counterparty or order.tags:
        tags = _tag_fields(order.tags, "combined") if order.tags else {}
        rare = api.Order(reference=order.reference, counterparty=order.counterparty or None, **tags)
        part += rare.SerializeToString()
    return part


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
    first = level.first
    return grid.text(level.price), api.BestOrder(
        order_id=first.order_id, member=first.account.member, open=first.open, placed_at=timestamp(first.placed_at)
    )


def level_messages(levels: Iterable[tuple[int, int]], grid: PriceGrid) -> list[api.Level]:
    return [api.Level(price=grid.text(price), quantity=quantity) for price, quantity in levels]


def serialised_book_change(contract: Instrument, book: OrderBook) -> bytes:
    """A BookChanged with the levels that have changed since the last call, or nothing if none has."""
    text = contract.grid.text
    levels: list[bytes] = []
    for side, header in ((book.bids, _AS_BID), (book.asks, _AS_ASK)):
        for price, quantity in side.take_changes():
            level = _LEVEL_PRICES[text(price)] + _LEVEL_QUANTITIES[quantity]
            levels += header[len(level)], level
    return b"".join([BookChanged(contract=contract.code).SerializeToString(), *levels]) if levels else b""


def hide_parties(trade: api.Trade, caller: Caller | None) -> api.Trade:
    """Remove each side that is not the caller's to see. The public sees neither."""
    if not (caller and caller.sees(trade.buyer.member)):
        trade.ClearField("buyer")
    if not (caller and caller.sees(trade.seller.member)):
        trade.ClearField("seller")
    return trade

"""Orders, levels and trades as the API shows them."""

from collections.abc import Iterable
from typing import Any

from cornex.api.matching.v1 import order_book_pb2 as api
from cornex.api.matching.v1.events_pb2 import TopOfBook
from cornex_core.price_grid import PriceGrid
from cornex_core.side import Side
from cornex_matching.domain.order import Account, CancelReason, ClearingTags, Order, OrderType
from cornex_matching.domain.order_book import Level, OrderBook
from cornex_runtime.access import Caller
from cornex_runtime.directory import Instrument
from cornex_runtime.wire import WIRE_SIDES, timestamp

WIRE_TYPES = {kind: api.OrderType.Value(f"ORDER_TYPE_{kind.name}") for kind in OrderType}
TYPES = {api.ORDER_TYPE_UNSPECIFIED: OrderType.DAY} | {number: kind for kind, number in WIRE_TYPES.items()}
_NO_TAGS = ClearingTags()
_WIRE_REASONS = {reason: api.CancelReason.Value(f"CANCEL_REASON_{reason.name}") for reason in CancelReason}


def order_message(order: Order, grid: PriceGrid) -> api.Order:
    reason, open_quantity = order.cancel_reason, order.open
    done = api.ORDER_STATUS_CANCELLED if reason else api.ORDER_STATUS_FILLED
    message = api.Order(
        order_id=order.order_id,
        number=order.number,
        member=order.account.member,
        account=order.account.code,
        contract=order.contract,
        side=WIRE_SIDES[order.side],
        type=WIRE_TYPES[order.type],
        price=grid.text(order.price),
        quantity=order.quantity,
        filled=order.filled,
        open=open_quantity,
        status=api.ORDER_STATUS_OPEN if open_quantity else done,
        cancel_reason=_WIRE_REASONS[reason] if reason else None,
        reference=order.reference,
        placed_at=timestamp(order.placed_at),
    )
    if order.counterparty:
        message.counterparty = order.counterparty
    if order.tags:
        message.MergeFrom(api.Order(**_tag_fields(order.tags, "combined")))
    return message


def party_message(order: Order) -> api.TradeParty:
    tags = _tag_fields(order.tags) if order.tags else {}
    return api.TradeParty(member=order.account.member, account=order.account.code, order_id=order.order_id, **tags)


def _tag_fields(tags: ClearingTags, *leave_out: str) -> dict[str, Any]:
    return {name: value for name in tags.__slots__ if (value := getattr(tags, name)) and name not in leave_out}


def order_row(order: Order) -> dict[str, Any]:
    tags = order.tags or _NO_TAGS
    return {
        "order_id": order.order_id,
        "number": order.number,
        "member": order.account.member,
        "account": order.account.code,
        "contract": order.contract,
        "side": int(order.side),
        "type": str(order.type),
        "price": order.price,
        "quantity": order.quantity,
        "filled": order.filled,
        "reference": order.reference,
        "placed_at": order.placed_at,
        "trade_account": tags.trade_account,
        "secured": tags.secured,
        "forwarding": tags.forwarding,
        "counterparty": order.counterparty,
    }


def order_from_row(row: Any, account: Account) -> Order:
    return Order(
        row.order_id,
        row.number,
        account,
        row.contract,
        Side(row.side),
        OrderType(row.type),
        row.price,
        row.quantity,
        row.placed_at,
        row.reference,
        row.filled,
        tags=ClearingTags(row.trade_account, row.secured, row.forwarding) if row.trade_account else None,
        counterparty=row.counterparty,
    )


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


def hide_parties(trade: api.Trade, caller: Caller | None) -> api.Trade:
    """Remove each side that is not the caller's to see. The public sees neither."""
    if not (caller and caller.sees(trade.buyer.member)):
        trade.ClearField("buyer")
    if not (caller and caller.sees(trade.seller.member)):
        trade.ClearField("seller")
    return trade

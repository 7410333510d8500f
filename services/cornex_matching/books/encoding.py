"""Orders and levels as the API shows them.

What every command makes is joined from serialised parts, most of which this order or others have had before.
"""

from collections.abc import Iterator

from cornex.api.matching.v1 import matching_pb2
from cornex.api.matching.v1 import order_book_pb2 as api
from cornex.api.matching.v1.events_pb2 import BookChanged, OrderChanged, TopOfBook
from cornex_core.instrument import Instrument
from cornex_core.price_grid import PriceGrid
from cornex_matching.domain.books import order as orders
from cornex_matching.domain.books.book import OrderBook
from cornex_matching.domain.books.book_side import Level
from cornex_matching.domain.books.events import Change, OrderReport
from cornex_matching.domain.books.order import CancelReason, Order, OrderType
from cornex_reference.conversions import WIRE_SIDES
from cornex_runtime.commit.serialised import Parts, counted, headers, parts, times
from cornex_runtime.wire import timestamp

# When a day ends, every level of a book changes at once, and an event must fit one message.
MAX_LEVELS_IN_EVENT = 20_000

WIRE_TYPES = {
    orders.DAY: api.ORDER_TYPE_DAY,
    orders.IOC: api.ORDER_TYPE_IOC,
    orders.FOK: api.ORDER_TYPE_FOK,
    orders.POST_ONLY: api.ORDER_TYPE_POST_ONLY,
    orders.NEGOTIATED: api.ORDER_TYPE_NEGOTIATED,
}
TYPES = {api.ORDER_TYPE_UNSPECIFIED: orders.DAY} | {number: kind for kind, number in WIRE_TYPES.items()}
_WIRE_REASONS = {reason: api.CancelReason.Value(f"CANCEL_REASON_{reason.name}") for reason in CancelReason}
_WIRE_CHANGES = {change: matching_pb2.OrderChange.Value(f"ORDER_CHANGE_{change.name}") for change in Change}


def _quantities_part(state: tuple[int, int, CancelReason | None]) -> bytes:
    quantity, filled, reason = state
    message = api.Order(quantity=quantity, filled=filled)
    if reason:
        message.status, message.cancel_reason = api.ORDER_STATUS_CANCELLED, _WIRE_REASONS[reason]
    else:
        message.open = quantity - filled
        message.status = api.ORDER_STATUS_OPEN if message.open else api.ORDER_STATUS_FILLED
    return message.SerializeToString()


def _price_parts(kind: type[api.Order | api.Level]) -> Parts[tuple[PriceGrid, int]]:
    """By the grid and the ticks."""
    return Parts(lambda price: kind(price=price[0].text(price[1])).SerializeToString())


def _event_heading(state: tuple[Change, OrderType, int]) -> bytes:
    change, order_type, open_quantity = state
    return OrderChanged(
        change=_WIRE_CHANGES[change],
        never_rests=not order_type.may_rest or None,
        hidden=open_quantity - order_type.shown(open_quantity) or None,
    ).SerializeToString()


# An OrderChanged without its order and fill, by the change, the order's type and its open quantity.
EVENT_HEADINGS = Parts(_event_heading)
# The same for the commonest type, which hides nothing, by the change alone.
DAY_HEADINGS = {change: EVENT_HEADINGS[change, orders.DAY, 0] for change in Change}
_id_part, _number_part = counted(api.Order, "order_id"), counted(api.Order, "number")
_OWNERS, _KINDS = parts(api.Order, "member", "account"), parts(api.Order, "contract", "side", "type")
_PRICES, _QUANTITIES = _price_parts(api.Order), Parts(_quantities_part)
_TIMES = times(api.Order, "placed_at")
_LEVEL_PRICES, _LEVEL_QUANTITIES = _price_parts(api.Level), parts(api.Level, "quantity")
_CONTRACTS = parts(BookChanged, "contract")
_AS_BID, _AS_ASK = headers(BookChanged, "bids"), headers(BookChanged, "asks")


def order_message(report: OrderReport) -> api.Order:
    return api.Order.FromString(serialised_order(report, lasting_part(report.order)))


def serialised_order(report: OrderReport, lasting: bytes) -> bytes:
    """`lasting` is the order's `lasting_part`."""
    return b"".join(
        (
            lasting,
            _number_part(report.number),
            _PRICES[report.order.instrument.grid, report.price],
            _QUANTITIES[report.quantity, report.filled, report.cancel_reason],
            _TIMES[report.placed_at],
        )
    )


def lasting_part(order: Order) -> bytes:
    """The fields of an order that never change."""
    part = _id_part(order.order_id) + _OWNERS[order.account.member, order.account.code]
    part += _KINDS[order.instrument.code, WIRE_SIDES[order.side], WIRE_TYPES[order.type]]
    if order.reference or order.counterparty:
        part += api.Order(reference=order.reference, counterparty=order.counterparty or None).SerializeToString()
    if tags := order.tags:
        part += api.Order(
            trade_account=tags.trade_account or None,
            secured=tags.secured or None,
            forwarding=tags.forwarding or None,
            default_id=tags.default_id or None,
        ).SerializeToString()
    return part


def top_message(instrument: Instrument, book: OrderBook) -> TopOfBook:
    (bid, bid_order), (ask, ask_order) = (_best(side.best(), instrument.grid) for side in (book.bids, book.asks))
    return TopOfBook(contract=instrument.code, best_bid=bid, best_ask=ask, bid_order=bid_order, ask_order=ask_order)


def _best(level: Level | None, grid: PriceGrid) -> tuple[str | None, api.BestOrder | None]:
    if not level:
        return None, None
    first = level.first
    return grid.text(level.price), api.BestOrder(
        order_id=first.order_id, member=first.account.member, open=first.open, placed_at=timestamp(first.placed_at)
    )


def serialised_level(grid: PriceGrid, price: int, quantity: int) -> bytes:
    """A Level without its queue."""
    return _LEVEL_PRICES[grid, price] + _LEVEL_QUANTITIES[quantity]


def serialised_book_changes(instrument: Instrument, book: OrderBook) -> Iterator[bytes]:
    """The levels that have changed since the last call, as one BookChanged, or several if they are very many."""
    grid = instrument.grid
    levels: list[bytes] = []
    for side, header in ((book.bids, _AS_BID), (book.asks, _AS_ASK)):
        for price, quantity in side.take_changes():
            level = _LEVEL_PRICES[grid, price] + _LEVEL_QUANTITIES[quantity]
            levels += header[len(level)], level
    step = 2 * MAX_LEVELS_IN_EVENT
    for first in range(0, len(levels), step):
        yield b"".join([_CONTRACTS[instrument.code], *levels[first : first + step]])

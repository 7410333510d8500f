"""Turns the engine's results into events, rows and answers."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from cornex.api.matching.v1.events_pb2 import BookChanged, OrderChanged, TradeMade
from cornex.api.matching.v1.order_book_pb2 import Fill, OrderResult
from cornex_core.instrument import Market
from cornex_matching.books.encoding import (
    EVENT_HEADINGS,
    lasting_part,
    serialised_book_change,
    serialised_order,
    trade_message,
)
from cornex_matching.books.order_rows import OrderRows
from cornex_matching.domain.books.book import OrderBook
from cornex_matching.domain.books.events import Change, OrderReport, Result, Trade
from cornex_matching.domain.books.markets import Markets
from cornex_matching.trades.register import register
from cornex_runtime.commit.serialised import headers, nesting
from cornex_runtime.commit.transaction import Transaction

LAPSE_TIMER = "commodity_books_close"

_PLACED = Change.PLACED
_ORDER_IN_EVENT = headers(OrderChanged, "order")
_fill_in_event, _trade_in_event = nesting(OrderChanged, "fill"), nesting(TradeMade, "trade")
_ORDER_IN_ANSWER, _fill_in_answer = headers(OrderResult, "order"), nesting(OrderResult, "fills")
_swap_in_answer, _swap_fill_in_answer = nesting(OrderResult, "swap_order"), nesting(OrderResult, "swap_fills")


@dataclass
class ChangedOrders:
    """The latest report of each order that has changed, by id, and the ids of those among them that are finished."""

    reports: dict[int, OrderReport] = field(default_factory=dict)
    finished: list[int] = field(default_factory=list)


class Recorder:
    """Events are emitted at once. Rows and levels wait for `flush`, and are written once however often they change.

    Only the shard that `keeps_register` lists trades itself; it hears of the others' through their events.
    """

    def __init__(self, tx: Transaction, rows: OrderRows, markets: Callable[[], Markets], keeps_register: bool) -> None:
        self._tx = tx
        self._rows = rows
        self._markets = markets
        self._keeps_register = keeps_register
        self._lasting_parts: dict[int, bytes] = {}
        self._unflushed: dict[int, OrderReport] = {}
        self._without_row: set[int] = set()
        self._unpublished = ChangedOrders()

    def record(self, result: Result) -> bytes:
        """Emit a command's events. Returns its answer, a serialised OrderResult."""
        order, fills = self._emit_all(result)
        answer = _ORDER_IN_ANSWER[len(order)] + order
        if fills:
            answer += b"".join(map(_fill_in_answer, fills))
        if result.swap:
            order, fills = self._emit_all(result.swap)
            answer += b"".join((_swap_in_answer(order), *map(_swap_fill_in_answer, fills)))
        return answer

    def _emit_all(self, result: Result) -> tuple[bytes, list[bytes]]:
        """Returns the command's own order and its fills, which are serialised once for both events and answer."""
        own, order, fills = result.report, b"", []
        for event in result.events:
            if isinstance(event, Trade):
                # The trade comes first: clearing must have the position before the orders stop using the limit.
                fill = self._emit_trade(event)
                self._emit_report(event.resting, in_event := _fill_in_event(fill))
                serialised = self._emit_report(event := event.incoming, in_event)
                if event.order is own.order:
                    fills.append(fill)
            else:
                serialised = self._emit_report(event, b"")
            if event is own:
                order = serialised
        return order or serialised_order(own, lasting_part(own.order)), fills

    def _emit_report(self, report: OrderReport, fill: bytes) -> bytes:
        order = report.order
        self._unflushed[order_id := order.order_id] = report
        if not (lasting := self._lasting_parts.get(order_id)):
            lasting = self._lasting_parts[order_id] = lasting_part(order)
            if report.change is _PLACED:
                self._without_row.add(order_id)
        serialised = serialised_order(report, lasting)
        heading = EVENT_HEADINGS[report.change, order.type, report.open]
        self._tx.emit_serialised(OrderChanged, b"".join((heading, _ORDER_IN_EVENT[len(serialised)], serialised, fill)))
        return serialised

    def _emit_trade(self, trade: Trade) -> bytes:
        """Returns the serialised Fill."""
        tx, instrument = self._tx, trade.resting.order.instrument
        rules, trade_id = self._markets().rules[instrument.market], tx.next_number("trade")
        delivery = rules.delivery(instrument.code, trade.quantity, tx.now)
        message = trade_message(trade, trade_id, rules.trading_day(tx.now), tx.now, delivery)
        if self._keeps_register:
            register(tx, message, trade_id)
        tx.emit_serialised(TradeMade, _trade_in_event(message.SerializeToString()))
        return Fill(trade_id=trade_id, price=message.price, quantity=trade.quantity).SerializeToString()

    def flush(self, books: Mapping[str, OrderBook]) -> None:
        if not self._unflushed:
            return
        reports = self._unflushed
        self._write_rows()
        instruments = {(instrument := each.order.instrument).code: instrument for each in reports.values()}
        for code in sorted(instruments):
            if change := serialised_book_change(instruments[code], books[code]):
                self._tx.emit_serialised(BookChanged, change)
        self._set_lapse_timers({reports[order_id].order.instrument.market for order_id in self._without_row})
        self._unpublished.reports |= reports
        self._unflushed, self._without_row = {}, set()

    def _write_rows(self) -> None:
        rows, without_row = self._rows, self._without_row
        for order_id, report in self._unflushed.items():
            if not report.open:
                del self._lasting_parts[order_id]
                self._unpublished.finished.append(order_id)
                if order_id not in without_row:
                    rows.delete(report.order)
            elif order_id in without_row:
                rows.add(report)
            else:
                rows.change(report)

    def _set_lapse_timers(self, markets_with_new_orders: set[Market]) -> None:
        for market in markets_with_new_orders:
            if lapses_at := self._markets().rules[market].lapse_time(self._tx.now):
                self._tx.timers.set(LAPSE_TIMER, "", lapses_at)

    def take_changes(self) -> ChangedOrders:
        """All that has been flushed since the last call, for the read model."""
        changes, self._unpublished = self._unpublished, ChangedOrders()
        return changes

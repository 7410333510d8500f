"""Turns the engine's results into events, rows and answers."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from cornex.api.matching.v1.events_pb2 import BookChanged, OrderChanged, TradeMade
from cornex.api.matching.v1.order_book_pb2 import OrderResult
from cornex_core.instrument import Market
from cornex_matching.books.encoding import (
    DAY_HEADINGS,
    EVENT_HEADINGS,
    lasting_part,
    serialised_book_changes,
    serialised_order,
)
from cornex_matching.books.order_rows import OrderRows
from cornex_matching.books.trade_encoding import serialised_fill, serialised_trade
from cornex_matching.domain.books.book import OrderBook
from cornex_matching.domain.books.events import Change, CombinedResult, OrderReport, Result, Trade
from cornex_matching.domain.books.markets import Markets
from cornex_matching.domain.books.order import DAY
from cornex_matching.trades.register import register_serialised
from cornex_runtime.commit.serialised import Parts, headers, nesting
from cornex_runtime.commit.transaction import Transaction

# Set by a new order in a market whose orders do not lapse by the futures' timetable.
LAPSE_TIMER = "commodity_books_close"

_PLACED = Change.PLACED
_ORDER_IN_EVENT = headers(OrderChanged, "order")
_fill_in_event, _trade_in_event = nesting(OrderChanged, "fill"), nesting(TradeMade, "trade")
# Where an order and its fills go in an answer.
_AnswerFields = tuple[Parts[int], Parts[int]]
_OWN_ORDER: _AnswerFields = headers(OrderResult, "order"), headers(OrderResult, "fills")
_SWAP: _AnswerFields = headers(OrderResult, "swap_order"), headers(OrderResult, "swap_fills")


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

    def record(self, result: Result | CombinedResult, fields: _AnswerFields = _OWN_ORDER) -> bytes:
        """Emit a command's events. Returns its answer, a serialised OrderResult.

        The order and its fills are serialised once, for both.
        """
        if not isinstance(result, Result):
            return self.record(result.forward) + self.record(result.swap, _SWAP)
        order_header, fill_header = fields
        if len(result) == 1 and isinstance(only := result[0], OrderReport):
            order = self._emit_report(only, b"")
            return order_header[len(order)] + order
        fills: list[bytes] = []
        for event in result:
            if isinstance(event, OrderReport):
                order = self._emit_report(event, b"")
                continue
            # The trade comes first: clearing must have the position before the orders stop using the limit.
            fill = self._emit_trade(event)
            fills += fill_header[len(fill)], fill
            self._emit_report(event.resting, in_event := _fill_in_event(fill))
            order = self._emit_report(event.incoming, in_event)
        return b"".join([order_header[len(order)], order, *fills])

    def _emit_report(self, report: OrderReport, fill: bytes) -> bytes:
        """Returns the serialised Order."""
        order = report.order
        if not (lasting := self._lasting_parts.get(order_id := order.order_id)):
            lasting = self._lasting_parts[order_id] = lasting_part(order)
            if report.change is _PLACED:
                self._without_row.add(order_id)
        serialised = serialised_order(report, lasting)
        if change := report.change:
            self._unflushed[order_id] = report
            heading = DAY_HEADINGS[change] if order.type is DAY else EVENT_HEADINGS[change, order.type, report.open]
            event = b"".join((heading, _ORDER_IN_EVENT[len(serialised)], serialised, fill))
            self._tx.emit_serialised(OrderChanged, event)
        return serialised

    def _emit_trade(self, trade: Trade) -> bytes:
        """Returns the serialised Fill."""
        tx, instrument = self._tx, trade.resting.order.instrument
        rules, trade_id = self._markets().rules[instrument.market], tx.next_number("trade")
        delivery = rules.delivery(instrument.code, trade.quantity, tx.now)
        serialised = serialised_trade(trade, trade_id, rules.trading_day(tx.now), tx.now, delivery)
        if self._keeps_register:
            buy, sell = trade.buy_and_sell
            register_serialised(tx, trade_id, instrument.code, buy.account.member, sell.account.member, serialised)
        tx.emit_serialised(TradeMade, _trade_in_event(serialised))
        return serialised_fill(trade, trade_id)

    def flush(self, books: Mapping[str, OrderBook]) -> None:
        if not self._unflushed:
            return
        reports = self._unflushed
        self._write_rows()
        instruments = {(instrument := each.order.instrument).code: instrument for each in reports.values()}
        for code in sorted(instruments):
            for change in serialised_book_changes(instruments[code], books[code]):
                self._tx.emit_serialised(BookChanged, change)
        with_new_orders = {reports[order_id].order.instrument.code for order_id in self._without_row}
        self._set_lapse_timers({instruments[code].market for code in with_new_orders})
        self._unpublished.reports |= reports
        self._unflushed, self._without_row = {}, set()

    def _write_rows(self) -> None:
        without_row, with_row = self._without_row, []
        for order_id, report in self._unflushed.items():
            if not report.open:
                del self._lasting_parts[order_id]
                self._unpublished.finished.append(order_id)
            if order_id not in without_row:
                with_row.append(report)
            elif report.open:
                self._rows.add(report)
        if with_row:
            self._rows.update(with_row)

    def _set_lapse_timers(self, markets_with_new_orders: set[Market]) -> None:
        for market in markets_with_new_orders:
            if lapses_at := self._markets().rules[market].lapse_time(self._tx.now):
                self._tx.timers.set(LAPSE_TIMER, "", lapses_at)

    def take_changes(self) -> ChangedOrders:
        """All that has been flushed since the last call, for the read model."""
        changes, self._unpublished = self._unpublished, ChangedOrders()
        return changes

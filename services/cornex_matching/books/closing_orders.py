"""Carries out the clearing house's closing orders, and tells it when they have traded all that they will."""

from datetime import date, datetime
from fractions import Fraction

from cornex.api.clearing.v1.defaults_pb2 import ClosingOrder
from cornex.api.clearing.v1.events_pb2 import ClosingOrdered
from cornex.api.matching.v1.events_pb2 import ClosingTried
from cornex_core.exact import money_kopecks
from cornex_core.instrument import Market
from cornex_matching.books.live_books import LiveBooks
from cornex_matching.domain.books.closing import CloseOut, PositionToClose, close_out
from cornex_reference.conversions import SIDES
from cornex_runtime.commit.memory import Kept
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.events.markers import Markers
from cornex_runtime.wire import moment


class ClosingOrders:
    def __init__(self, books: Kept[LiveBooks], markers: Markers) -> None:
        self._books = books
        self._markers = markers

    def closing_ordered(self, tx: Transaction, event: ClosingOrdered, _: datetime) -> None:
        books = self._books.state
        ordered = CloseOut(
            default_id=event.default_id,
            account=books.accounts.by_code[event.account],
            positions=[_position(order) for order in event.orders],
            expires_at=moment(event.expires_at),
            wanted_minor_units=money_kopecks(event.amount or "0"),
        )
        books.record_all(close_out(ordered, books.engine, books.markets(), tx.now))
        self._markers.emit(tx, ClosingTried(default_id=event.default_id))


def _position(order: ClosingOrder) -> PositionToClose:
    return PositionToClose(
        market=Market.COMMODITIES if order.trade_account else Market.FUTURES,
        asset=order.asset,
        side=SIDES[order.side],
        lots=order.quantity,
        trade_account=order.trade_account,
        settlement_date=date.fromisoformat(order.settlement_date) if order.settlement_date else None,
        vat_rate=Fraction(order.vat_rate) if order.HasField("vat_rate") else None,
    )

"""The close of the books of forwards and swaps, on a day on which one of them had an order."""

from cornex.api.matching.v1.events_pb2 import ForwardsClosed
from cornex_core.instrument import Market
from cornex_matching.books.live_books import LiveBooks
from cornex_matching.domain.books.order import CancelReason
from cornex_runtime.commit.memory import Kept
from cornex_runtime.commit.transaction import Transaction


def close_commodity_books(kept: Kept[LiveBooks], tx: Transaction, _: str) -> None:
    """The event fixes all that the forwards' prices depend on, and then the day's orders lapse."""
    books = kept.state
    market = books.markets().commodities
    day = market.schedule.date_of(tx.now)
    tx.emit(ForwardsClosed(trading_day=day.isoformat(), tops=books.tops(market.forwards_trading_on(day))))
    books.cancel_all(books.engine.orders_in(Market.COMMODITIES), CancelReason.DAY_ENDED)

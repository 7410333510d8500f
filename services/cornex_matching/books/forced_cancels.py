"""Takes a member's orders out of the books when the registry or the clearing house stops it."""

from datetime import datetime

from cornex.api.clearing.v1.events_pb2 import OrdersStopped
from cornex.api.registry.v1.events_pb2 import MemberChanged
from cornex_core.instrument import Market
from cornex_matching.books.admissions import markets_open_to
from cornex_matching.books.live_books import LiveBooks
from cornex_matching.domain.books.order import CancelReason
from cornex_runtime.commit.memory import Kept
from cornex_runtime.commit.transaction import Transaction


class ForcedCancels:
    def __init__(self, books: Kept[LiveBooks]) -> None:
        self._books = books

    def member_changed(self, tx: Transaction, event: MemberChanged, _: datetime) -> None:
        books = self._books.state
        if barred := set(Market) - markets_open_to(event.member):
            orders = books.engine.orders_of_member(event.member.code)
            books.cancel_all((each for each in orders if each.instrument.market in barred), CancelReason.NOT_ADMITTED)

    def orders_stopped(self, tx: Transaction, event: OrdersStopped, _: datetime) -> None:
        """For a whole settlement account, or for one of its Trade Accounts."""
        books = self._books.state
        orders = books.engine.orders_of_account(event.account)
        stopped = (order for order in orders if event.trade_account in ("", order.trade_account))
        books.cancel_all(stopped, CancelReason.CLEARING_HOUSE)

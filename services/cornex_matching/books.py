"""All order books, and the record of what happens in them: events, rows and the index of open orders."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import date, datetime

from cornex.api.clearing.v1.events_pb2 import OrdersStopped
from cornex.api.matching.v1 import matching_pb2 as api
from cornex.api.matching.v1.events_pb2 import BookChanged, ForwardsClosed, OrderChanged, TradeMade
from cornex.api.matching.v1.order_book_pb2 import Fill, Trade
from cornex.api.registry.v1.events_pb2 import MemberChanged
from cornex.api.registry.v1.registry_pb2 import ADMISSION_FUTURES
from cornex_core.commodities import CommodityContract
from cornex_core.side import Side
from cornex_matching.accounts import Accounts
from cornex_matching.commodity_session import CommoditySession
from cornex_matching.domain.order import CancelReason, Order
from cornex_matching.domain.order_book import OrderBook
from cornex_matching.messages import party_message, serialised_book_change, serialised_order, top_message
from cornex_matching.order_rows import OrderRows
from cornex_matching.trade_register import register
from cornex_reference.conversions import WIRE_SIDES
from cornex_reference.directory import Directory
from cornex_runtime.commit.serialised import headers, nesting
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.wire import timestamp

_CHANGES = {change: OrderChanged(change=change).SerializeToString() for change in api.OrderChange.values()}
_AS_ORDER = headers(OrderChanged, "order")
_as_fill, _as_trade = nesting(OrderChanged, "fill"), nesting(TradeMade, "trade")


class Books:
    """Books are changed only inside `changing`. It is every book's listener.

    `orders` is in order of id. `fills` and `last_reported` are serialised. A change to an order always ends with a
    report of that order.
    """

    def __init__(self, directory: Directory, accounts: Accounts, session: CommoditySession, shard: int) -> None:
        self.shard = shard
        self._directory = directory
        self._accounts = accounts
        self._session = session

    def load(self, tx: Transaction) -> None:
        self._tx = tx
        self.trading_day = date.min
        self.orders: dict[int, Order] = {}
        self.orders_of_account: dict[str, dict[int, Order]] = defaultdict(dict)
        self.changed_accounts: set[str] = set()
        self.fills: list[bytes] = []
        self.last_reported = b""
        self._books: dict[str, OrderBook] = defaultdict(lambda: OrderBook(self))
        self._changed: dict[int, Order] = {}
        self._unstored: set[int] = set()
        self._rows = OrderRows(tx)
        for order in self._rows.load(self._accounts.by_code):
            self._index(order)
        for order in sorted(self.orders.values(), key=lambda order: order.number):
            self._books[order.contract].restore(order)
        for book in self._books.values():
            book.bids.take_changes()
            book.asks.take_changes()

    def __getitem__(self, contract: str) -> OrderBook:
        return self._books[contract]

    def member_changed(self, _: Transaction, event: MemberChanged, __: datetime) -> None:
        member = event.member
        if member.suspended or member.terminated:
            self.cancel_all(self.orders_of_member(member.code), CancelReason.NOT_ADMITTED)
        elif ADMISSION_FUTURES not in member.admissions:
            futures = [order for order in self.orders_of_member(member.code) if not order.trade_account]
            self.cancel_all(futures, CancelReason.NOT_ADMITTED)

    def orders_stopped(self, _: Transaction, event: OrdersStopped, __: datetime) -> None:
        orders = self.orders_of_account[event.account].values()
        stopped = [order for order in orders if event.trade_account in ("", order.trade_account)]
        self.cancel_all(stopped, CancelReason.CLEARING_HOUSE)

    def end_futures_day(self) -> None:
        self.cancel_all([order for order in self.orders.values() if not order.trade_account], CancelReason.DAY_ENDED)

    def end_commodity_day(self, tx: Transaction, _: str) -> None:
        """The marker fixes all that the forwards' prices depend on, and then the day's orders lapse."""
        day, forwards = self._session.forwards_of_the_day(tx.now)
        tops = [top_message(contract, self._books[contract.code]) for contract in forwards]
        tx.emit(ForwardsClosed(trading_day=day.isoformat(), tops=tops))
        self.cancel_all([order for order in self.orders.values() if order.trade_account], CancelReason.DAY_ENDED)

    def orders_of_member(self, member: str) -> list[Order]:
        accounts = self._accounts.of_member.get(member, ())
        return [order for account in accounts for order in self.orders_of_account[account.code].values()]

    def cancel_all(self, orders: Iterable[Order], reason: CancelReason) -> None:
        with self.changing():
            for order in sorted(orders, key=lambda order: order.order_id):
                self._books[order.contract].cancel(order, reason)

    @contextmanager
    def changing(self) -> Iterator[None]:
        """Rows and levels are recorded once at the end, however often they changed."""
        self.changed_accounts.clear()
        yield
        for order in self._changed.values():
            if order.order_id not in self._unstored:
                self._rows.change(order)
            elif order.open:
                self._rows.add(order)
        for contract in sorted({order.contract for order in self._changed.values()}):
            if change := serialised_book_change(self._directory.instrument(contract), self._books[contract]):
                self._tx.emit_serialised(BookChanged, change)
        self._changed.clear()
        self._unstored.clear()

    def placed(self, order: Order) -> None:
        self._index(order)
        self._unstored.add(order.order_id)
        if order.trade_account:
            self._session.lapse_at_the_close(self._tx)
        self._record(api.ORDER_CHANGE_PLACED, order)

    def replaced(self, order: Order) -> None:
        self._record(api.ORDER_CHANGE_REPLACED, order)

    def reduced(self, order: Order) -> None:
        self._record(api.ORDER_CHANGE_REDUCED, order)

    def cancelled(self, order: Order) -> None:
        self._record(api.ORDER_CHANGE_CANCELLED, order)

    def traded(self, incoming: Order, resting: Order, quantity: int) -> None:
        buy, sell = (incoming, resting) if incoming.side is Side.BUY else (resting, incoming)
        contract = self._directory.instrument(resting.contract)
        trade_id, price = self._tx.next_number("trade"), contract.grid.text(resting.price)
        trade = Trade(
            trade_id=trade_id,
            contract=resting.contract,
            price=price,
            quantity=quantity,
            active_side=WIRE_SIDES[incoming.side],
            trading_day=self.trading_day.isoformat(),
            made_at=timestamp(self._tx.now),
            buyer=party_message(buy),
            seller=party_message(sell),
        )
        if incoming.counterparty:
            trade.negotiated = True
        if isinstance(contract, CommodityContract):
            trade.trading_day = self._session.trading_day(self._tx.now).isoformat()
            trade.delivery.CopyFrom(self._session.delivery(contract, quantity, self._tx.now))
        if not self.shard:
            register(self._tx, trade, trade_id)
        # The trade comes first: clearing must have the position before the orders stop counting against the limit.
        self._tx.emit_serialised(TradeMade, _as_trade(trade.SerializeToString()))
        fill = Fill(trade_id=trade_id, price=price, quantity=quantity).SerializeToString()
        self.fills.append(fill)
        self._record(api.ORDER_CHANGE_FILLED, resting, _as_fill(fill))
        self._record(api.ORDER_CHANGE_FILLED, incoming, _as_fill(fill))

    def _record(self, change: api.OrderChange.ValueType, order: Order, fill: bytes = b"") -> None:
        self._changed[order.order_id] = order
        self.changed_accounts.add(order.account.code)
        if order.cancel_reason or order.filled == order.quantity:
            del self.orders[order.order_id]
            del self.orders_of_account[order.account.code][order.order_id]
        report = self.last_reported = serialised_order(order, self._directory.instrument(order.contract).grid)
        self._tx.emit_serialised(OrderChanged, b"".join((_CHANGES[change], _AS_ORDER[len(report)], report, fill)))

    def _index(self, order: Order) -> None:
        self.orders[order.order_id] = self.orders_of_account[order.account.code][order.order_id] = order

"""All futures books, and the record of what happens in them: events, rows and the index of open orders."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import date, datetime

from cornex.api.clearing.v1.events_pb2 import AccountOpened
from cornex.api.matching.v1 import matching_pb2 as api
from cornex.api.matching.v1.events_pb2 import BookChanged, OrderChanged, TradeMade
from cornex.api.matching.v1.order_book_pb2 import Fill, Trade, TradeParty
from cornex.api.registry.v1.events_pb2 import MemberChanged
from cornex.api.registry.v1.registry_pb2 import ADMISSION_FUTURES
from cornex_core.side import Side
from cornex_matching import store
from cornex_matching.domain.order import Account, CancelReason, Order
from cornex_matching.domain.order_book import OrderBook
from cornex_matching.messages import level_messages, order_from_row, order_message, order_row
from cornex_runtime.directory import Directory
from cornex_runtime.transaction import Transaction
from cornex_runtime.wire import WIRE_SIDES, timestamp


class Books:
    """Books are changed only inside `changing`. It is every book's listener."""

    def __init__(self, directory: Directory) -> None:
        self._directory = directory

    def load(self, tx: Transaction) -> None:
        self._tx = tx
        self.trading_day = date.min
        self.accounts: dict[str, Account] = {}
        self.accounts_of_member: dict[str, list[Account]] = defaultdict(list)
        self.orders: dict[int, Order] = {}
        self.orders_of_account: dict[str, dict[int, Order]] = defaultdict(dict)
        self.changed_accounts: set[str] = set()
        self.fills: list[Fill] = []
        self._books: dict[str, OrderBook] = defaultdict(lambda: OrderBook(self))
        self._changed: dict[int, Order] = {}
        self._unstored: set[int] = set()
        for row in tx.rows(store.accounts.select()):
            self._add_account(Account(row.account, row.member, row.owner))
        for row in tx.rows(store.open_orders.select().order_by(store.open_orders.c.number)):
            order = order_from_row(row, self.accounts[row.account])
            self._index(order)
            self._books[order.contract].restore(order)
        for book in self._books.values():
            book.bids.take_changes()
            book.asks.take_changes()

    def __getitem__(self, contract: str) -> OrderBook:
        return self._books[contract]

    def account_opened(self, tx: Transaction, event: AccountOpened, _: datetime) -> None:
        self._add_account(Account(event.account, event.member, event.owner))
        tx.add(store.accounts, account=event.account, member=event.member, owner=event.owner)

    def member_changed(self, _: Transaction, event: MemberChanged, __: datetime) -> None:
        if event.member.suspended or ADMISSION_FUTURES not in event.member.admissions:
            self.cancel_all(self.orders_of_member(event.member.code), CancelReason.NOT_ADMITTED)

    def orders_of_member(self, member: str) -> list[Order]:
        accounts = self.accounts_of_member.get(member, ())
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
            if order.open:
                self._tx.put(store.open_orders, **order_row(order))
            elif order.order_id not in self._unstored:
                self._tx.delete(store.open_orders, order.order_id)
        for contract in sorted({order.contract for order in self._changed.values()}):
            book, grid = self._books[contract], self._directory.contracts[contract].grid
            bids, asks = level_messages(book.bids.take_changes(), grid), level_messages(book.asks.take_changes(), grid)
            if bids or asks:
                self._tx.emit(BookChanged(contract=contract, bids=bids, asks=asks))
        self._changed.clear()
        self._unstored.clear()

    def placed(self, order: Order) -> None:
        self._index(order)
        self._unstored.add(order.order_id)
        self._record(api.ORDER_CHANGE_PLACED, order)

    def replaced(self, order: Order) -> None:
        self._record(api.ORDER_CHANGE_REPLACED, order)

    def reduced(self, order: Order) -> None:
        self._record(api.ORDER_CHANGE_REDUCED, order)

    def cancelled(self, order: Order) -> None:
        self._record(api.ORDER_CHANGE_CANCELLED, order)

    def traded(self, incoming: Order, resting: Order, quantity: int) -> None:
        buy, sell = (incoming, resting) if incoming.side is Side.BUY else (resting, incoming)
        trade = Trade(
            trade_id=self._tx.next_number("trade"),
            contract=resting.contract,
            price=self._directory.contracts[resting.contract].grid.text(resting.price),
            quantity=quantity,
            active_side=WIRE_SIDES[incoming.side],
            trading_day=self.trading_day.isoformat(),
            made_at=timestamp(self._tx.now),
            buyer=_party(buy),
            seller=_party(sell),
        )
        self._tx.add(
            store.trades,
            trade_id=trade.trade_id,
            contract=trade.contract,
            buyer=buy.account.member,
            seller=sell.account.member,
            record=trade.SerializeToString(),
        )
        # The trade comes first: clearing must have the position before the orders stop counting against the limit.
        self._tx.emit(TradeMade(trade=trade))
        fill = Fill(trade_id=trade.trade_id, price=trade.price, quantity=quantity)
        self.fills.append(fill)
        self._record(api.ORDER_CHANGE_FILLED, resting, fill)
        self._record(api.ORDER_CHANGE_FILLED, incoming, fill)

    def _record(self, change: api.OrderChange.ValueType, order: Order, fill: Fill | None = None) -> None:
        self._changed[order.order_id] = order
        self.changed_accounts.add(order.account.code)
        if not order.open:
            del self.orders[order.order_id]
            del self.orders_of_account[order.account.code][order.order_id]
        message = order_message(order, self._directory.contracts[order.contract].grid)
        self._tx.emit(OrderChanged(change=change, order=message, fill=fill))

    def _index(self, order: Order) -> None:
        self.orders[order.order_id] = self.orders_of_account[order.account.code][order.order_id] = order

    def _add_account(self, account: Account) -> None:
        self.accounts[account.code] = account
        self.accounts_of_member[account.member].append(account)


def _party(order: Order) -> TradeParty:
    return TradeParty(member=order.account.member, account=order.account.code, order_id=order.order_id)

"""The one matching engine, for members' orders and for the clearing house's."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from datetime import datetime
from functools import partial
from operator import attrgetter
from typing import NamedTuple

from cornex_core.instrument import Market
from cornex_core.refusal import against_rules
from cornex_matching.domain.books.book import OrderBook
from cornex_matching.domain.books.commands import Place, Reduce, Replace, ValidatedCommand
from cornex_matching.domain.books.effort import Effort
from cornex_matching.domain.books.events import CombinedResult, OrderReport, Result
from cornex_matching.domain.books.open_orders import OpenOrders
from cornex_matching.domain.books.order import Account, CancelReason, Order

# So that one command holds the books only briefly. The clearing house's closing orders are not limited.
MAX_TRADES_PER_ORDER = 5000
# A member may have as many open orders as so many full accounts.
FULL_ACCOUNTS_PER_MEMBER = 5
# So that no member can bury the offers that others make to its counterparty.
MAX_OFFERS_TO_ONE_MEMBER = 1000


class Revision(NamedTuple):
    """A point in an engine's life, to ask later what has changed since."""

    engine: "Engine"
    commands: int


class Engine:
    """Holds every book and its open orders. `check` may refuse a command, and `execute` never does.

    `next_number` gives out the ids of orders and their places in time, which rise together.
    """

    def __init__(self, open_orders: Iterable[Order], next_number: Callable[[], int], max_open_orders: int) -> None:
        self.effort = Effort()
        self.books: dict[str, OrderBook] = defaultdict(partial(OrderBook, self.effort))
        self.open_orders = OpenOrders()
        self.orders = self.open_orders.by_id
        self._next_number = next_number
        self._max_open_orders = max_open_orders
        self._max_open_orders_of_member = FULL_ACCOUNTS_PER_MEMBER * max_open_orders
        self._commands = 0
        self._last_command_of_account: dict[str, int] = {}
        for order in sorted(open_orders, key=attrgetter("number")):
            self.open_orders.add(order)
            self.books[order.instrument.code].restore(order)
        for book in self.books.values():
            book.bids.take_changes()
            book.asks.take_changes()

    def orders_of_account(self, code: str) -> list[Order]:
        return list(self.open_orders.of_account[code].values())

    def orders_of_member(self, member: str) -> list[Order]:
        return [self.orders[order_id] for order_id in self.open_orders.ids_matching(member)]

    def orders_in(self, market: Market) -> list[Order]:
        return [order for order in self.orders.values() if order.instrument.market is market]

    @property
    def revision(self) -> Revision:
        return Revision(self, self._commands)

    def has_changed(self, account: str, since: Revision) -> bool:
        """Whether any order of the account has changed, whoever caused it. An engine built since then cannot tell."""
        return since.engine is not self or self._last_command_of_account.get(account, 0) > since.commands

    def check(self, command: ValidatedCommand) -> None:
        """The rules that depend on the other orders, and so must be applied just before `execute`."""
        if isinstance(command, Replace):
            if command.order.type.post_only:
                self._check_would_rest(command.order, command.price)
            elif command.quantity > MAX_TRADES_PER_ORDER:
                self._check_trades(command.order, command.price, command.quantity - command.order.filled)
        elif isinstance(command, Place):
            self._check_new(command)

    def _check_new(self, new: Place) -> None:
        if new.type.post_only:
            self._check_would_rest(new, new.price)
        elif new.counterparty:
            self._check_offer(new)
        elif new.quantity > MAX_TRADES_PER_ORDER:
            self._check_trades(new, new.price, new.quantity)
        if new.swap:
            self._check_trades(new.swap, new.swap.price, new.swap.quantity)
            self._check_would_fill(new)
            self._check_would_fill(new.swap)
        if new.type.may_rest:
            self._check_room(new.account)

    def _check_room(self, account: Account) -> None:
        if (open_orders := len(self.open_orders.of_account[account.code])) >= self._max_open_orders:
            raise against_rules("TOO_MANY_ORDERS.in_books", account=account.code, open_orders=open_orders)
        of_member, most = self.open_orders.count_of_member[account.member], self._max_open_orders_of_member
        if of_member >= most:
            raise against_rules("TOO_MANY_ORDERS.of_member", member=account.member, open_orders=of_member, most=most)

    def _check_offer(self, new: Place) -> None:
        """One that accepts the counterparty's offer does not wait, and so needs no room."""
        member, counterparty = new.account.member, new.counterparty
        offers = self.open_orders.count_of_offers[member, counterparty]
        if offers >= MAX_OFFERS_TO_ONE_MEMBER and not self.books[new.instrument.code].offers.opposite_of(new):
            raise against_rules("TOO_MANY_ORDERS.offers", member=member, counterparty=counterparty, offers=offers)

    def _check_trades(self, order: Order | Place, price: int, quantity: int) -> None:
        book, most = self.books[order.instrument.code], MAX_TRADES_PER_ORDER
        if (reach := book.reach(order.account.owner, order.side, price, quantity, most)).orders > most:
            raise against_rules("TOO_MANY_TRADES", most=most, quantity=reach.quantity)

    def _check_would_rest(self, order: Order | Place, price: int) -> None:
        if level := self.books[order.instrument.code].crossed_level(order.side, price):
            decimal = order.instrument.grid.decimal
            raise against_rules("WOULD_CROSS", price=decimal(price), best_price=decimal(level.price))

    def _check_would_fill(self, part: Place) -> None:
        """Both parts of a Combined order are made in full, or neither (NCC 11.4)."""
        code, grid = part.instrument.code, part.instrument.grid
        if not self.books[code].can_fill(part.account.owner, part.side, part.price, part.quantity):
            raise against_rules("CANNOT_FILL", lots=part.quantity, contract=code, price=grid.decimal(part.price))

    def execute(self, command: ValidatedCommand, now: datetime) -> Result | CombinedResult:
        """Carry out a command that has passed `check`. `OrderBook` says which events each kind gives."""
        if isinstance(command, Replace):
            order, result = command.order, Result()
            book = self.books[order.instrument.code]
            book.replace(order, command.price, command.quantity, self._next_number(), now, result)
            return self._conclude(order, result)
        if isinstance(command, Place):
            result = self.place(command, now)
            return CombinedResult(result, self.place(command.swap, now)) if command.swap else result
        if isinstance(command, Reduce):
            return self._reduce(command.order, command.quantity)
        return self._cancel(command.order, CancelReason.REQUESTED)

    def place(self, new: Place, now: datetime) -> Result:
        """One order. A Combined order's swap is left to `execute`."""
        number, result = self._next_number(), Result()
        terms = new.account, new.instrument, new.side, new.type, new.price, new.quantity
        order = Order(number, number, *terms, now, new.reference, new.tags, new.counterparty)
        self.open_orders.add(order)
        self.books[new.instrument.code].place(order, result)
        return self._conclude(order, result)

    def cancel_all(self, orders: Iterable[Order], reason: CancelReason) -> list[Result]:
        """In order of id."""
        return [self._cancel(order, reason) for order in sorted(orders, key=attrgetter("order_id"))]

    def _reduce(self, order: Order, quantity: int) -> Result:
        if quantity == order.quantity:
            return Result([OrderReport(order)])
        self.books[order.instrument.code].reduce(order, quantity, result := Result())
        return self._conclude(order, result)

    def _cancel(self, order: Order, reason: CancelReason) -> Result:
        self.books[order.instrument.code].cancel(order, reason, result := Result())
        return self._conclude(order, result)

    def _conclude(self, order: Order, result: Result) -> Result:
        """Note whose orders have changed, and forget those that are finished."""
        self._commands += 1
        self._last_command_of_account[order.account.code] = self._commands
        if len(result) > 1:
            self.effort.add(trades=len(trades := result.trades))
            for trade in trades:
                resting = trade.resting.order
                self._last_command_of_account[resting.account.code] = self._commands
                if not resting.open:
                    self.open_orders.remove(resting)
        if order.cancel_reason or order.filled == order.quantity:
            self.open_orders.remove(order)
        return result

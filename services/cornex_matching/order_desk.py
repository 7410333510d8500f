"""Turns a member's command into an action on a book: every check first, and then the change."""

from dataclasses import dataclass
from datetime import datetime

from cornex.api.matching.v1 import order_book_pb2 as api
from cornex.api.matching.v1.matching_pb2 import CancelOrdersRequest, CancelOrdersResponse
from cornex.api.registry.v1.registry_pb2 import ADMISSION_FUTURES
from cornex_core.accounts import only_account
from cornex_core.exact import check_count
from cornex_core.futures import MAX_ORDER_QUANTITY, FuturesContract
from cornex_core.refusal import against_rules, invalid, unknown
from cornex_core.side import Side
from cornex_core.text import check_text, required
from cornex_matching.books import Books
from cornex_matching.domain.order import RESTING_TYPES, Account, CancelReason, Order, OrderType
from cornex_matching.messages import TYPES, order_message
from cornex_matching.trading_day import TradingDay
from cornex_runtime.access import Caller
from cornex_runtime.directory import Directory
from cornex_runtime.transaction import Transaction
from cornex_runtime.wire import parse_side

MAX_REFERENCE_CHARACTERS = 64


@dataclass(slots=True)
class Action:
    """What an order is to become. `old` is None for a new order, and a `quantity` of 0 cancels."""

    account: Account
    contract: FuturesContract
    side: Side
    type: OrderType
    price: int
    quantity: int
    old: Order | None = None
    reference: str = ""

    @property
    def needs_check(self) -> bool:
        """A cancel or a reduction is never refused. Anything else is checked as a new order."""
        return not self.old or not (self.quantity == 0 or self.old.keeps_place(self.price, self.quantity))


class OrderDesk:
    def __init__(self, directory: Directory, books: Books, day: TradingDay, max_open_orders: int) -> None:
        self._directory = directory
        self._books = books
        self._day = day
        self._max_open_orders = max_open_orders

    def read(self, caller: Caller, command: api.OrderCommand, now: datetime) -> Action:
        """Apply the checks that do not depend on other orders. Changes nothing."""
        match command.WhichOneof("command"):
            case "place":
                action = self._read_new(caller, command.place)
            case "replace":
                action = self._read_replacement(caller, command.replace)
            case "cancel":
                action = self._change(self._own_order(caller, command.cancel), 0, 0)
            case _:
                raise invalid("EMPTY_COMMAND", "A command must be one of place, replace and cancel.")
        if action.needs_check:
            self._check_as_new(action, now)
        return action

    def check_against_book(self, action: Action) -> None:
        if action.type is OrderType.POST_ONLY and (
            level := self._books[action.contract.code].crossed_level(action.side, action.price)
        ):
            text = action.contract.grid.text
            message = f"A post-only order at {text(action.price)} would trade with the order at {text(level.price)}."
            raise against_rules("WOULD_CROSS", message)
        open_orders = len(self._books.orders_of_account[action.account.code])
        if open_orders >= self._max_open_orders and not action.old and action.type in RESTING_TYPES:
            message = f"{action.account.code} has {open_orders:,} open orders, which is the most; cancel one first."
            raise against_rules("TOO_MANY_ORDERS", message)

    def carry_out(self, tx: Transaction, action: Action) -> api.OrderResult:
        book, order = self._books[action.contract.code], action.old
        self._books.fills.clear()
        if not order:
            number = tx.next_number("order")
            terms = action.contract.code, action.side, action.type, action.price, action.quantity
            order = Order(number, number, action.account, *terms, tx.now, action.reference)
            book.place(order)
        elif action.quantity == 0:
            book.cancel(order, CancelReason.REQUESTED)
        elif action.needs_check:
            book.replace(order, action.price, action.quantity, tx.next_number("order"), tx.now)
        elif action.quantity < order.quantity:
            book.reduce(order, action.quantity)
        return api.OrderResult(order=order_message(order, action.contract.grid), fills=self._books.fills)

    def cancel_many(self, caller: Caller, request: CancelOrdersRequest) -> CancelOrdersResponse:
        member = self._directory.member(required(caller.scope(request.member), "member")).code
        orders = self._books.orders_of_member(member)
        if request.account:
            account = self._account(member, request.account)
            orders = [order for order in orders if order.account is account]
        if request.contract:
            contract = self._directory.contract(request.contract)
            orders = [order for order in orders if order.contract == contract.code]
        if request.side:
            side = parse_side(request.side)
            orders = [order for order in orders if order.side is side]
        self._books.cancel_all(orders, CancelReason.REQUESTED)
        return CancelOrdersResponse(order_ids=sorted(order.order_id for order in orders))

    def _read_new(self, caller: Caller, new: api.NewOrder) -> Action:
        contract = self._directory.contract(new.contract)
        if new.type not in TYPES:
            raise invalid("BAD_ORDER_TYPE", "The type must be day, ioc, fok or post_only.")
        return Action(
            self._account(caller.member, new.account),
            contract,
            parse_side(new.side),
            TYPES[new.type],
            contract.grid.ticks(new.price),
            check_count(new.quantity, "quantity", 1, MAX_ORDER_QUANTITY, "BAD_QUANTITY"),
            reference=check_text(new.reference, "reference", MAX_REFERENCE_CHARACTERS),
        )

    def _read_replacement(self, caller: Caller, replacement: api.Replacement) -> Action:
        order = self._own_order(caller, replacement.order_id)
        quantity = check_count(replacement.quantity, "quantity", 0, MAX_ORDER_QUANTITY, "BAD_QUANTITY")
        if quantity <= order.filled:
            return self._change(order, 0, 0)
        return self._change(order, self._directory.contracts[order.contract].grid.ticks(replacement.price), quantity)

    def _change(self, order: Order, price: int, quantity: int) -> Action:
        contract = self._directory.contracts[order.contract]
        return Action(order.account, contract, order.side, order.type, price, quantity, order)

    def _check_as_new(self, action: Action, now: datetime) -> None:
        self._directory.check_admitted(action.account.member, ADMISSION_FUTURES)
        self._day.check_open(action.contract, now)
        lowest, highest = self._day.price_limits(action.contract)
        if not lowest <= action.price <= highest:
            text = action.contract.grid.text
            message = f"The price is {text(action.price)}; it must be from {text(lowest)} to {text(highest)}."
            raise against_rules("OUTSIDE_PRICE_RANGE", message, "NCC 11.3.1")

    def _own_order(self, caller: Caller, order_id: int) -> Order:
        order = self._books.orders.get(order_id)
        if not order or not caller.sees(order.account.member):
            raise unknown("order", order_id, "open")
        return order

    def _account(self, member: str, code: str) -> Account:
        if not code:
            return only_account(member, self._books.accounts_of_member.get(member, []))
        account = self._books.accounts.get(code)
        if not account or account.member != member:
            raise unknown("account", code)
        return account

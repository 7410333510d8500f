"""Turns a member's command into an action on a book: every check first, and then the change."""

from dataclasses import dataclass, replace
from datetime import datetime

from cornex.api.matching.v1 import order_book_pb2 as api
from cornex.api.matching.v1.matching_pb2 import CancelOrdersRequest, CancelOrdersResponse
from cornex.api.registry.v1.registry_pb2 import ADMISSION_FUTURES
from cornex_core.commodities import CommodityContract
from cornex_core.exact import check_count
from cornex_core.futures import MAX_ORDER_QUANTITY
from cornex_core.refusal import against_rules, invalid, unavailable, unknown
from cornex_core.side import Side
from cornex_core.text import check_text, required
from cornex_matching.accounts import Accounts
from cornex_matching.books import Books
from cornex_matching.commodity_session import CommoditySession
from cornex_matching.domain.order import RESTING_TYPES, Account, CancelReason, ClearingTags, Order, OrderType
from cornex_matching.messages import TYPES, order_message
from cornex_matching.trading_day import TradingDay
from cornex_runtime.access import Caller
from cornex_runtime.directory import Directory, Instrument
from cornex_runtime.routing import shard_of_number
from cornex_runtime.transaction import Transaction
from cornex_runtime.wire import WIRE_SIDES, parse_side

MAX_REFERENCE_CHARACTERS = 64
WRONG_SHARD = "WRONG_SHARD"


@dataclass(slots=True)
class Action:
    """What an order is to become. `old` is None for a new order, and a `quantity` of 0 cancels.

    A Combined order is its forward, with the `swap` beside it.
    """

    account: Account
    contract: Instrument
    side: Side
    type: OrderType
    price: int
    quantity: int
    old: Order | None = None
    reference: str = ""
    tags: ClearingTags | None = None
    swap: "Action | None" = None
    counterparty: str = ""

    @property
    def needs_check(self) -> bool:
        """A cancel or a reduction is never refused. Anything else is checked as a new order."""
        return not self.old or not (self.quantity == 0 or self.old.keeps_place(self.price, self.quantity))


class OrderDesk:
    def __init__(
        self,
        directory: Directory,
        accounts: Accounts,
        books: Books,
        day: TradingDay,
        session: CommoditySession,
        max_open_orders: int,
    ) -> None:
        self._directory = directory
        self._accounts = accounts
        self._books = books
        self._day = day
        self._session = session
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
            case "combined":
                action = self._read_combined(caller, command.combined, now)
            case _:
                raise invalid("EMPTY_COMMAND", "A command must be one of place, replace, cancel and combined.")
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
        for part in (action, action.swap) if action.swap else ():
            if not self._books[part.contract.code].can_fill(part.account.owner, part.side, part.price, part.quantity):
                offer = f"{part.quantity:,} lots of {part.contract.code} at {part.contract.grid.text(part.price)}"
                message = f"The book does not offer {offer} or less, so neither part of the Combined order is made."
                raise against_rules("CANNOT_FILL", message)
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
            order = Order(number, number, action.account, *terms, tx.now, action.reference, tags=action.tags)
            order.counterparty = action.counterparty
            book.place(order)
        elif action.quantity == 0:
            book.cancel(order, CancelReason.REQUESTED)
        elif action.needs_check:
            book.replace(order, action.price, action.quantity, tx.next_number("order"), tx.now)
        elif action.quantity < order.quantity:
            book.reduce(order, action.quantity)
        result = api.OrderResult(order=order_message(order, action.contract.grid), fills=self._books.fills)
        if action.swap:
            swap = self.carry_out(tx, action.swap)
            result.MergeFrom(api.OrderResult(swap_order=swap.order, swap_fills=swap.fills))
        return result

    def cancel_many(self, caller: Caller, request: CancelOrdersRequest) -> CancelOrdersResponse:
        member = self._directory.member(required(caller.scope(request.member), "member")).code
        orders = self._books.orders_of_member(member)
        if request.account:
            account = self._accounts.find(member, request.account)
            orders = [order for order in orders if order.account is account]
        if request.contract:
            contract = self._directory.instrument(request.contract)
            orders = [order for order in orders if order.contract == contract.code]
        if request.side:
            side = parse_side(request.side)
            orders = [order for order in orders if order.side is side]
        self._books.cancel_all(orders, CancelReason.REQUESTED)
        return CancelOrdersResponse(order_ids=sorted(order.order_id for order in orders))

    def _read_new(self, caller: Caller, new: api.NewOrder) -> Action:
        contract = self._directory.instrument(new.contract)
        self._check_here(self._directory.matching_shard(contract.code))
        if new.type not in TYPES:
            raise invalid("BAD_ORDER_TYPE", "The type must be day, ioc, fok, post_only or negotiated.")
        if new.counterparty or new.type == api.ORDER_TYPE_NEGOTIATED:
            self._check_counterparty(new)
        tags = None
        if isinstance(contract, CommodityContract):
            code, account = self._accounts.find_trade_account(caller.member, new.account, new.trade_account)
            tags = ClearingTags(code, new.secured, new.forwarding)
            self._check_options(contract, new)
        elif new.trade_account or new.secured or new.forwarding:
            message = f"{contract.code} is a future, which takes no Trade Account, security in goods or forwarding."
            raise invalid("BAD_OPTION", message)
        else:
            account = self._accounts.find(caller.member, new.account)
        return Action(
            account,
            contract,
            parse_side(new.side),
            TYPES[new.type],
            contract.grid.ticks(new.price),
            check_count(new.quantity, "quantity", 1, MAX_ORDER_QUANTITY, "BAD_QUANTITY"),
            reference=check_text(new.reference, "reference", MAX_REFERENCE_CHARACTERS),
            tags=tags,
            counterparty=new.counterparty,
        )

    def _check_counterparty(self, new: api.NewOrder) -> None:
        if not new.counterparty or new.type != api.ORDER_TYPE_NEGOTIATED:
            raise invalid("BAD_OPTION", "A negotiated order needs a counterparty, and no other type takes one.")
        self._directory.member(new.counterparty)

    def _check_options(self, contract: CommodityContract, new: api.NewOrder) -> None:
        contract.check_options(parse_side(new.side), new.secured, new.forwarding)
        if new.forwarding and not self._directory.cleared.terms[contract.commodity].forwarding_fee:
            raise against_rules("NO_FORWARDING", f"{contract.commodity} has no forwarding fee, so none is offered.")

    def _read_combined(self, caller: Caller, order: api.CombinedOrder, now: datetime) -> Action:
        self._check_here(0)
        forward, swap = (self._directory.cleared.contract(code) for code in (order.forward, order.swap))
        forward.check_financed_by(swap, self._session.trading_day(now), self._directory.schedule.calendar)

        def part(contract: CommodityContract, price: str, forwarding: bool) -> Action:
            new = api.NewOrder(
                contract=contract.code,
                side=WIRE_SIDES[Side.BUY],
                price=price,
                quantity=order.quantity,
                type=api.ORDER_TYPE_FOK,
                reference=order.reference,
                trade_account=order.trade_account,
                forwarding=forwarding,
            )
            action = self._read_new(caller, new)
            assert action.tags
            action.tags = replace(action.tags, combined=True)
            return action

        action = part(forward, order.price, order.forwarding)
        action.swap = part(swap, order.rate, False)
        return action

    def _read_replacement(self, caller: Caller, replacement: api.Replacement) -> Action:
        order = self._own_order(caller, replacement.order_id)
        quantity = check_count(replacement.quantity, "quantity", 0, MAX_ORDER_QUANTITY, "BAD_QUANTITY")
        if quantity <= order.filled:
            return self._change(order, 0, 0)
        if order.counterparty:
            raise against_rules("NOT_ALLOWED", f"Order {order.order_id} is negotiated; cancel it and place another.")
        return self._change(order, self._directory.instrument(order.contract).grid.ticks(replacement.price), quantity)

    def _change(self, order: Order, price: int, quantity: int) -> Action:
        contract = self._directory.instrument(order.contract)
        return Action(order.account, contract, order.side, order.type, price, quantity, order, tags=order.tags)

    def _check_as_new(self, action: Action, now: datetime) -> None:
        contract = action.contract
        if isinstance(contract, CommodityContract):
            self._directory.check_may_trade(action.account.member)
            self._session.check_open(contract, now)
            contract.grid.check_inside(action.price, self._session.price_limits(contract))
            if action.swap:
                self._check_as_new(action.swap, now)
        else:
            self._directory.check_admitted(action.account.member, ADMISSION_FUTURES)
            self._day.check_open(contract, now)
            contract.grid.check_inside(action.price, self._day.price_limits(contract))

    def _check_here(self, shard: int) -> None:
        """Each shard gets the whole of a batch that spans several, and leaves the others' commands to them."""
        if shard != self._books.shard:
            raise unavailable(WRONG_SHARD, f"The book is on shard {shard}; retry shortly.")

    def _own_order(self, caller: Caller, order_id: int) -> Order:
        order = self._books.orders.get(order_id)
        if not order:
            self._check_here(shard_of_number(order_id, self._directory.shards.matching))
        if not order or not caller.sees(order.account.member):
            raise unknown("order", order_id, "open")
        return order

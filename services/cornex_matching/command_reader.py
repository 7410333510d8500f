"""Reads a member's command as an action on a book, with the checks that do not depend on other orders."""

from dataclasses import dataclass, replace
from datetime import datetime

from cornex.api.matching.v1 import order_book_pb2 as api
from cornex.api.matching.v1.matching_pb2 import PlaceOrderRequest
from cornex.api.registry.v1.registry_pb2 import ADMISSION_FUTURES
from cornex_core.commodities import CommodityContract
from cornex_core.exact import check_count
from cornex_core.futures import MAX_ORDER_QUANTITY
from cornex_core.refusal import unknown
from cornex_core.refusal_text import against_rules, invalid, unavailable
from cornex_core.side import Side
from cornex_core.text import check_text
from cornex_matching.accounts import Accounts
from cornex_matching.books import Books
from cornex_matching.commodity_session import CommoditySession
from cornex_matching.domain.order import Account, ClearingTags, Order, OrderType
from cornex_matching.messages import TYPES
from cornex_matching.trading_day import TradingDay
from cornex_reference.conversions import WIRE_SIDES, parse_side
from cornex_reference.directory import Directory, Instrument
from cornex_runtime.identity.caller import Caller
from cornex_runtime.rpc.routing import shard_of_number

MAX_REFERENCE_CHARACTERS = 64
WRONG_SHARD = "WRONG_SHARD"

# A PlaceOrderRequest has a NewOrder's fields, and is read as it came.
New = api.NewOrder | PlaceOrderRequest
Command = api.OrderCommand | PlaceOrderRequest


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
    needs_check: bool = True

    def stands(self) -> bool:
        """Whether reading its command again would give the same, if only orders and the time have changed since."""
        if self.tags:
            return False  # A forward's hours follow the clock, and no timer.
        if (old := self.old) is None:
            return True
        if old.cancel_reason or old.filled >= old.quantity:
            return False
        return self.needs_check and self.quantity > old.filled and not old.keeps_place(self.price, self.quantity)


class CommandReader:
    """It changes nothing, and serves one pass over a round's commands, in which only orders can change."""

    def __init__(
        self,
        directory: Directory,
        accounts: Accounts,
        books: Books,
        day: TradingDay,
        session: CommoditySession,
        now: datetime,
    ) -> None:
        self._directory = directory
        self._accounts = accounts
        self._books = books
        self._day = day
        self._session = session
        self._now = now
        self._open_to: dict[tuple[str, str], tuple[int, int]] = {}

    def read(self, caller: Caller, command: Command) -> Action:
        if type(command) is PlaceOrderRequest:
            action = self._read_new(caller, command)
        elif (kind := command.WhichOneof("command")) == "replace":
            action = self._read_replacement(caller, command.replace)
        elif kind == "place":
            action = self._read_new(caller, command.place)
        elif kind == "cancel":
            action = self._cancel(self._own_order(caller, command.cancel))
        elif kind == "combined":
            action = self._read_combined(caller, command.combined)
        else:
            raise invalid("EMPTY_COMMAND", "A command must be one of place, replace, cancel and combined.")
        if action.needs_check:
            self._check_as_new(action)
        return action

    def _read_new(self, caller: Caller, new: New) -> Action:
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

    def _check_counterparty(self, new: New) -> None:
        if not new.counterparty or new.type != api.ORDER_TYPE_NEGOTIATED:
            raise invalid("BAD_OPTION", "A negotiated order needs a counterparty, and no other type takes one.")
        self._directory.member(new.counterparty)

    def _check_options(self, contract: CommodityContract, new: New) -> None:
        contract.check_options(parse_side(new.side), new.secured, new.forwarding)
        if new.forwarding and not self._directory.cleared.terms[contract.commodity].forwarding_fee:
            raise against_rules("NO_FORWARDING", f"{contract.commodity} has no forwarding fee, so none is offered.")

    def _read_combined(self, caller: Caller, order: api.CombinedOrder) -> Action:
        self._check_here(0)
        forward, swap = (self._directory.cleared.contract(code) for code in (order.forward, order.swap))
        forward.check_financed_by(swap, self._session.trading_day(self._now), self._directory.schedule.calendar)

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
        # A quantity that is left out arrives as 0, which must not cancel the order.
        quantity = check_count(replacement.quantity, "quantity", 1, MAX_ORDER_QUANTITY, "BAD_QUANTITY")
        if quantity <= order.filled:
            return self._cancel(order)
        if order.counterparty:
            raise against_rules("NOT_ALLOWED", f"Order {order.order_id} is negotiated; cancel it and place another.")
        contract = self._directory.instrument(order.contract)
        price = contract.grid.ticks(replacement.price)
        action = Action(order.account, contract, order.side, order.type, price, quantity, order)
        # A reduction, like a cancel, is never refused. Anything else is checked as a new order.
        action.tags, action.needs_check = order.tags, not order.keeps_place(price, quantity)
        return action

    def _cancel(self, order: Order) -> Action:
        contract = self._directory.instrument(order.contract)
        return Action(order.account, contract, order.side, order.type, 0, 0, order, needs_check=False)

    def _check_as_new(self, action: Action) -> None:
        place = action.account.member, action.contract.code
        if not (limits := self._open_to.get(place)):
            limits = self._open_to[place] = self._check_open_to(action.account.member, action.contract)
        action.contract.grid.check_inside(action.price, limits)
        if action.swap:
            self._check_as_new(action.swap)

    def _check_open_to(self, member: str, contract: Instrument) -> tuple[int, int]:
        """Returns the lowest and the highest price."""
        if isinstance(contract, CommodityContract):
            self._directory.check_may_trade(member)
            self._session.check_open(contract, self._now)
            return self._session.price_limits(contract)
        self._directory.check_admitted(member, ADMISSION_FUTURES)
        self._day.check_open(contract, self._now)
        return self._day.price_limits(contract)

    def _check_here(self, shard: int) -> None:
        """Each shard gets the whole of a batch that spans several, and leaves the others' commands to them."""
        if shard != self._books.shard:
            raise unavailable(WRONG_SHARD, f"The book is on shard {shard}; retry shortly.")

    def _own_order(self, caller: Caller, order_id: int) -> Order:
        order = self._books.orders.get(order_id)
        if not order:
            self._check_here(shard_of_number(order_id, self._directory.shards.matching))
        if not order or (order.account.member != caller.member and not caller.is_staff):
            raise unknown("order", order_id, "open")
        return order

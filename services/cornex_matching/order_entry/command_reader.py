"""Reads a member's command from its message, and has it validated."""

from cornex.api.matching.v1 import order_book_pb2 as api
from cornex.api.matching.v1.matching_pb2 import PlaceOrderRequest
from cornex_core.refusal import invalid, unavailable, unknown
from cornex_matching.books.encoding import TYPES
from cornex_matching.domain.books.commands import Cancel, CombinedRequest, OrderRequest, Place, ValidatedCommand
from cornex_matching.domain.books.engine import Engine
from cornex_matching.domain.books.order import Order
from cornex_matching.domain.books.validation import Validator
from cornex_reference.conversions import parse_side
from cornex_runtime.identity.caller import Caller
from cornex_runtime.rpc.routing import shard_of_number

WRONG_SHARD = "WRONG_SHARD"

# A PlaceOrderRequest has a NewOrder's fields, and is read as it came.
CommandMessage = api.OrderCommand | PlaceOrderRequest


class CommandReader:
    """Each shard gets the whole of a batch that spans several, and refuses the others' commands with WRONG_SHARD."""

    def __init__(self, validator: Validator, engine: Engine, shard: int, shard_count: int) -> None:
        self.validator = validator
        self._orders = engine.orders
        self._shard = shard
        self._shard_count = shard_count

    def read(self, caller: Caller, message: CommandMessage) -> ValidatedCommand:
        if type(message) is PlaceOrderRequest:
            return self._read_new(caller, message)
        if (kind := message.WhichOneof("command")) == "replace":
            terms = message.replace
            return self.validator.amendment(self._own_order(caller, terms.order_id), terms.price, terms.quantity)
        if kind == "place":
            return self._read_new(caller, message.place)
        if kind == "cancel":
            return Cancel(self._own_order(caller, message.cancel))
        if kind == "combined":
            return self._read_combined(caller, message.combined)
        raise invalid("EMPTY_COMMAND")

    def _read_new(self, caller: Caller, new: api.NewOrder | PlaceOrderRequest) -> Place:
        instrument = self.validator.markets.instrument(new.contract)
        self._check_here(instrument.shard)
        if not (order_type := TYPES.get(new.type)):
            raise invalid("BAD_ORDER_TYPE")
        request = OrderRequest(
            parse_side(new.side),
            new.price,
            new.quantity,
            order_type,
            new.account,
            new.reference,
            new.trade_account,
            new.secured,
            new.forwarding,
            new.counterparty,
        )
        return self.validator.new_order(caller.member, instrument, request)

    def _read_combined(self, caller: Caller, order: api.CombinedOrder) -> Place:
        self._check_here(0)
        request = CombinedRequest(
            forward=order.forward,
            price=order.price,
            swap=order.swap,
            rate=order.rate,
            quantity=order.quantity,
            reference=order.reference,
            trade_account=order.trade_account,
            forwarding=order.forwarding,
        )
        return self.validator.combined_order(caller.member, request)

    def _own_order(self, caller: Caller, order_id: int) -> Order:
        order = self._orders.get(order_id)
        if not order:
            self._check_here(shard_of_number(order_id, self._shard_count))
        if not order or (order.account.member != caller.member and not caller.is_staff):
            raise unknown("order", order_id, "open")
        return order

    def _check_here(self, shard: int) -> None:
        if shard != self._shard:
            raise unavailable("WRONG_SHARD", shard=shard)

"""Finds the order or the contract that a member's request is about, and has the request validated."""

from cornex_core.refusal import Refusal, invalid, unavailable, unknown
from cornex_matching.domain.books.commands import Cancel, CombinedRequest, Place, ValidatedCommand
from cornex_matching.domain.books.engine import Engine
from cornex_matching.domain.books.order import Order
from cornex_matching.domain.books.validation import Validator
from cornex_matching.order_entry.requests import CancelRequest, PlaceRequest, ReplaceRequest, Request
from cornex_runtime.identity.caller import Caller
from cornex_runtime.rpc.routing import shard_of_number

WRONG_SHARD = "WRONG_SHARD"


class CommandReader:
    """Each shard gets the whole of a batch that spans several, and refuses the others' commands with WRONG_SHARD."""

    def __init__(self, validator: Validator, engine: Engine, shard: int, shard_count: int) -> None:
        self.validator = validator
        self._orders = engine.orders
        self._shard = shard
        self._shard_count = shard_count

    def read(self, caller: Caller, request: Request) -> ValidatedCommand:
        if isinstance(request, ReplaceRequest):
            return self.validator.amendment(self._own_order(caller, request.order_id), request.price, request.quantity)
        if isinstance(request, PlaceRequest):
            return self._read_new(caller, request)
        if isinstance(request, CancelRequest):
            return Cancel(self._own_order(caller, request.order_id))
        if isinstance(request, CombinedRequest):
            self._check_here(0)
            return self.validator.combined_order(caller.member, request)
        raise invalid("EMPTY_COMMAND")

    def _read_new(self, caller: Caller, request: PlaceRequest) -> Place:
        instrument = self.validator.markets.instrument(request.contract)
        self._check_here(instrument.shard)
        if isinstance(request.terms, Refusal):
            raise request.terms
        return self.validator.new_order(caller.member, instrument, request.terms)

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

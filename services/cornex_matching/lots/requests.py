"""Reads the values that the rules take from the requests about lot sessions."""

from cornex.api.matching.v1 import lot_session_pb2 as api
from cornex_core.exact import parse_roubles
from cornex_core.explanation import Money
from cornex_core.lot_numbers import as_written
from cornex_core.refusal import invalid
from cornex_matching.domain.lots.calls import Move, Way
from cornex_matching.domain.lots.context import Actor
from cornex_matching.domain.lots.leave import LeaveChanges
from cornex_matching.domain.lots.term_changes import TermChanges
from cornex_runtime.identity.caller import Caller
from cornex_runtime.rpc.stated_fields import stated_fields

_WAYS = {api.PRICE_MOVE_UP: Way.UP, api.PRICE_MOVE_DOWN: Way.DOWN}


def actor_of(caller: Caller) -> Actor:
    return Actor(caller.login, caller.member, caller.is_staff)


def term_changes_of(request: api.FileCounterBidRequest | api.AdjustLotRequest) -> TermChanges:
    return TermChanges(
        price=as_written(request.price, "price") if request.HasField("price") else None,
        quantity=as_written(request.quantity, "quantity") if request.HasField("quantity") else None,
        delivery_basis=request.delivery_basis if request.HasField("delivery_basis") else None,
        delivery_time=request.delivery_time if request.HasField("delivery_time") else None,
        payment_terms=request.payment_terms if request.HasField("payment_terms") else None,
        location=request.location if request.HasField("location") else None,
    )


def leave_changes_of(request: api.GiveLotLeaveRequest) -> LeaveChanges:
    stated = stated_fields(request)
    lowest_price = stated.get("lowest_price")
    return LeaveChanges(
        may_lower=request.may_lower if "may_lower" in stated else None,
        may_divide=request.may_divide if "may_divide" in stated else None,
        lowest_price=None if lowest_price is None else as_written(lowest_price, "lowest price"),
        drop_lowest_price="lowest_price" in stated and lowest_price is None,
    )


def move_of(request: api.MoveLotPriceRequest) -> Move:
    if request.move not in _WAYS or (request.HasField("steps") and request.HasField("amount")):
        raise invalid("BAD_MOVE")
    if request.HasField("amount"):
        return Move(_WAYS[request.move], Money(parse_roubles(request.amount, "amount", "0.01", "1000000000000")))
    return Move(_WAYS[request.move], request.steps if request.HasField("steps") else 1)

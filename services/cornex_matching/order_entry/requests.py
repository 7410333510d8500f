"""Members' commands as typed requests, taken from their messages as they arrive.

Messages mostly arrive while a round waits for clearing, so reading their fields then holds no round up.
"""

from dataclasses import dataclass

from cornex.api.matching.v1 import order_book_pb2 as api
from cornex.api.matching.v1.matching_pb2 import PlaceCombinedOrderRequest, PlaceOrderRequest
from cornex_core.refusal import Refusal, invalid
from cornex_matching.books.encoding import TYPES
from cornex_matching.domain.books.commands import CombinedRequest, OrderRequest
from cornex_reference.conversions import parse_side


@dataclass(slots=True)
class PlaceRequest:
    """If its `terms` cannot be read, the refusal waits until the contract is known to be this shard's."""

    contract: str
    terms: OrderRequest | Refusal


@dataclass(slots=True)
class ReplaceRequest:
    order_id: int
    price: str
    quantity: int


@dataclass(slots=True)
class CancelRequest:
    order_id: int


# None stands for a message with no command in it.
Request = PlaceRequest | ReplaceRequest | CancelRequest | CombinedRequest | None


def request_from(message: api.OrderCommand) -> Request:
    """It never refuses, since each command of a batch gets its own answer, in its turn."""
    if (kind := message.WhichOneof("command")) == "replace":
        terms = message.replace
        return ReplaceRequest(terms.order_id, terms.price, terms.quantity)
    if kind == "place":
        return place_request(message.place)
    if kind == "cancel":
        return CancelRequest(message.cancel)
    if kind == "combined":
        return combined_request(message.combined)
    return None


def place_request(new: api.NewOrder | PlaceOrderRequest) -> PlaceRequest:
    try:
        return PlaceRequest(new.contract, _terms(new))
    except Refusal as refusal:
        return PlaceRequest(new.contract, refusal.with_traceback(None))


def _terms(new: api.NewOrder | PlaceOrderRequest) -> OrderRequest:
    if not (order_type := TYPES.get(new.type)):
        raise invalid("BAD_ORDER_TYPE")
    return OrderRequest(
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


def combined_request(order: api.CombinedOrder | PlaceCombinedOrderRequest) -> CombinedRequest:
    return CombinedRequest(
        forward=order.forward,
        price=order.price,
        swap=order.swap,
        rate=order.rate,
        quantity=order.quantity,
        reference=order.reference,
        trade_account=order.trade_account,
        forwarding=order.forwarding,
    )

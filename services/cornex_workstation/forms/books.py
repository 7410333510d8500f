"""Orders in the books, halts, and returns of collateral."""

from cornex.api.clearing.v1 import clearing_pb2, collateral_pb2
from cornex.api.matching.v1 import matching_pb2, order_book_pb2
from cornex_workstation.forms.form import BINDING, CANNOT_UNDO, ORDER, CommandForm
from cornex_workstation.schema import Field

_ORDER_AS_IT_STANDS = [
    Field("order.order_id", "Order"),
    Field("order.status"),
    Field("order.filled"),
    Field("order.open", "Left"),
]

FORMS = (
    CommandForm(
        matching_pb2.PlaceOrderRequest,
        "Place an order",
        about=[Field("contract")],
        asks=[
            Field("side"),
            Field("price"),
            Field("quantity"),
            Field("type"),
            Field("account"),
            Field("trade_account"),
        ],
        warning=BINDING,
        is_harmless=lambda order: order.get("type", "day") in ("day", "post_only"),
        tells=_ORDER_AS_IT_STANDS,
    ),
    CommandForm(
        matching_pb2.ReplaceOrderRequest,
        "Change",
        about=[ORDER],
        asks=[Field("price"), Field("quantity", "Quantity (filled part included)")],
        tells=_ORDER_AS_IT_STANDS,
    ),
    CommandForm(matching_pb2.CancelOrderRequest, "Cancel", about=[ORDER], tells=_ORDER_AS_IT_STANDS, is_urgent=True),
    CommandForm(
        matching_pb2.CancelOrdersRequest,
        "Cancel all",
        about=[Field("contract")],
        tells=[Field("order_ids", "Orders")],
        is_urgent=True,
    ),
    CommandForm(
        order_book_pb2.HaltTradingRequest,
        "Halt trading",
        asks=[Field("contract"), Field("all_books"), Field("reason")],
        warning="This halts every book.",
        is_harmless=lambda halt: "all_books" not in halt,
        is_urgent=True,
    ),
    CommandForm(order_book_pb2.ResumeTradingRequest, "Resume", about=[Field("halt_id", "Halt")]),
    CommandForm(
        clearing_pb2.WithdrawRequest,
        "Withdraw collateral",
        about=[Field("account")],
        asks=[Field("amount")],
        hint="In roubles. It is paid at once, or refused.",
        warning=CANNOT_UNDO,
        tells=[Field("amount")],
    ),
    CommandForm(
        collateral_pb2.RequestReturnRequest,
        "Request a return that may wait",
        about=[Field("account")],
        asks=[Field("amount"), Field("currency"), Field("all_available")],
        warning="What cannot be returned now waits for the day's returns, and is then paid or annulled.",
        tells=[Field("status"), Field("returned"), Field("reason")],
    ),
    CommandForm(
        collateral_pb2.CancelReturnRequest, "Cancel the request", about=[Field("return_id", "No.")], is_urgent=True
    ),
)

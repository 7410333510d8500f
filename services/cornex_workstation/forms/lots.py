"""Lot sessions: filing, bidding, and the Makler's desk."""

from cornex.api.auctions.v1 import lots_pb2
from cornex.api.matching.v1 import lot_session_pb2
from cornex_workstation.forms.form import BINDING, CANNOT_UNDO, DEAL, UNCHANGED, CommandForm
from cornex_workstation.schema import Field

_SESSION = Field("session_id", "Session")
_LOT_TERMS = [
    Field("quantity"),
    Field("price"),
    Field("delivery_basis"),
    Field("delivery_time"),
    Field("payment_terms"),
    Field("location"),
]
_LOT = [_SESSION, Field("lot")]

FORMS = (
    CommandForm(
        lots_pb2.ScheduleLotSessionRequest,
        "Schedule a session",
        asks=[
            Field("starts_at"),
            Field("form"),
            Field("direction"),
            Field("place"),
            Field("bid_window_seconds", "Bid window (s)"),
        ],
        tells=[_SESSION],
    ),
    CommandForm(
        lots_pb2.CancelLotSessionRequest,
        "Cancel the session",
        about=[_SESSION],
        asks=[Field("reason")],
        warning=CANNOT_UNDO,
    ),
    CommandForm(
        lots_pb2.FileLotsRequest,
        "File a lot or a preliminary bid",
        about=[_SESSION],
        asks=[
            Field("side"),
            Field("lots.commodity"),
            Field("lots.quantity"),
            Field("lots.price"),
            Field("lots.currency"),
            Field("lots.price_step"),
            Field("lots.delivery_basis"),
            Field("lots.delivery_time"),
            Field("lots.payment_terms"),
            Field("lots.location"),
            Field("lots.quality"),
            Field("lots.producer"),
            Field("lots.origin_country"),
            Field("lots.may_lower"),
            Field("lots.lowest_price"),
            Field("lots.may_divide"),
            Field("valid_until"),
        ],
    ),
    CommandForm(
        lots_pb2.AmendFiledLotRequest,
        "Amend",
        about=_LOT,
        asks=[*_LOT_TERMS, Field("price_step"), Field("quality")],
        hint=UNCHANGED,
        amends=True,
    ),
    CommandForm(lots_pb2.WithdrawFiledLotsRequest, "Withdraw", about=_LOT, warning=CANNOT_UNDO),
    CommandForm(lots_pb2.DeclineFiledLotRequest, "Decline", about=_LOT, asks=[Field("reason")]),
    CommandForm(
        lot_session_pb2.RegisterLotTraderRequest,
        "Register",
        about=[_SESSION],
        asks=[Field("login")],
        tells=[Field("card")],
    ),
    CommandForm(
        lot_session_pb2.BidOnLotRequest,
        "Bid",
        about=_LOT,
        asks=[Field("price")],
        warning=BINDING,
        tells=[Field("lot"), Field("terms.price"), Field("value")],
    ),
    CommandForm(
        lot_session_pb2.FileCounterBidRequest,
        "Counter-bid",
        about=_LOT,
        asks=_LOT_TERMS,
        hint=UNCHANGED,
        warning=BINDING,
    ),
    CommandForm(
        lot_session_pb2.AdjustLotRequest,
        "Change terms",
        about=[*_LOT, Field("counter_bid_id", "Counter-bid")],
        asks=_LOT_TERMS,
        hint=UNCHANGED,
        warning=CANNOT_UNDO,
        is_harmless=lambda change: "counter_bid_id" not in change,
    ),
    CommandForm(
        lot_session_pb2.AcceptLotCallRequest, "Accept", about=[*_LOT, Field("call", "Call no.")], warning=BINDING
    ),
    CommandForm(
        lot_session_pb2.GiveLotLeaveRequest,
        "Seller's leave",
        about=_LOT,
        asks=[
            Field("may_lower", can_be_emptied=True),
            Field("lowest_price", can_be_emptied=True),
            Field("may_divide", can_be_emptied=True),
        ],
        hint=UNCHANGED,
        tells=[Field("terms.may_lower"), Field("terms.lowest_price"), Field("terms.may_divide")],
    ),
    CommandForm(
        lot_session_pb2.StartLotPeriodRequest,
        "Start a period",
        about=[_SESSION],
        asks=[Field("period"), Field("seconds"), Field("prices_fixed")],
    ),
    CommandForm(
        lot_session_pb2.SetLotPeriodLengthRequest, "Change the length", about=[_SESSION], asks=[Field("seconds")]
    ),
    CommandForm(
        lot_session_pb2.SuspendLotSessionRequest, "Suspend", about=[_SESSION], asks=[Field("reason")], is_urgent=True
    ),
    CommandForm(lot_session_pb2.ResumeLotSessionRequest, "Resume", about=[_SESSION]),
    CommandForm(
        lot_session_pb2.EndLotSessionRequest,
        "End the session",
        about=[_SESSION],
        asks=[Field("reason")],
        warning=CANNOT_UNDO,
    ),
    CommandForm(lot_session_pb2.CallLotRequest, "Call", about=_LOT, tells=[Field("lot"), Field("call.price")]),
    CommandForm(
        lot_session_pb2.EnterCardsRequest,
        "Enter cards",
        about=[*_LOT, Field("call", "Call no.")],
        asks=[Field("cards")],
        hint="In the order raised, with semicolons.",
    ),
    CommandForm(
        lot_session_pb2.MoveLotPriceRequest,
        "Move the price",
        about=_LOT,
        asks=[Field("move"), Field("steps"), Field("amount", "Or an amount for the whole lot")],
        tells=[Field("call.price")],
    ),
    CommandForm(lot_session_pb2.DivideLotRequest, "Divide", about=_LOT, asks=[Field("quantity")]),
    CommandForm(
        lot_session_pb2.CloseLotRequest,
        "Close the lot",
        about=_LOT,
        asks=[Field("card")],
        tells=[Field("lot"), Field("status"), Field("best_price")],
    ),
    CommandForm(
        lot_session_pb2.DeleteLotDealRequest, "Delete", about=[DEAL], asks=[Field("reason")], warning=CANNOT_UNDO
    ),
)

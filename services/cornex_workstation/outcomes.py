"""What an answer means. The exchange may accept a command and still do less than was asked, or nothing."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any, Literal

from cornex import models
from cornex_workstation.visit import Visit

# The services' clocks may differ a little.
_JUST_NOW = timedelta(seconds=2)


@dataclass(frozen=True)
class Outcome:
    """Only what is "done" is shown in green."""

    extent: Literal["done", "partly", "nothing"]
    text: str


def outcome_of(visit: Visit, asked: Mapping[str, Any], answer: object) -> Outcome:
    _ = visit.language
    match answer:
        case models.OrderResult(order=order) if order.status == "cancelled" and "quantity" in asked:
            return _cancelled_at_once(visit, order)
        case models.CancelOrdersResponse(order_ids=()):
            return Outcome("nothing", _("there was no open order"))
        case models.CollateralReturn(status="waiting"):
            return Outcome("partly", _("nothing is paid yet, and the request waits"))
        case models.CollateralReturn(status="annulled"):
            return Outcome("nothing", _("nothing was paid, and the request is annulled"))
        case models.Payment(made_at=at) | models.LedgerEntry(kind="deposit", time=at) if _is_repeat(visit, asked, at):
            text = _("this reference was credited at {time}, and is not credited again", time=visit.display.moment(at))
            return Outcome("partly", text)
        case models.Lot(status="unsold"):
            return Outcome("partly", _("the lot is not sold"))
        case models.Proposal(status="awaiting_clients"):
            return Outcome("partly", _("no auction is held until the other clients have joined"))
        case models.Notice(kind="resumption", auction_ids=()):
            return Outcome("nothing", _("the notice is published, but no auction resumes"))
        case models.ContractStanding() if asked.get("at_next_clearing"):
            return Outcome("partly", _("the price stays as it is until the next clearing"))
        case models.Authorization() if answer.warnings:
            return Outcome("partly", _("recorded, but no proposal matches it"))
    return Outcome("done", _("done"))


def _is_repeat(visit: Visit, asked: Mapping[str, Any], credited_at: datetime) -> bool:
    """A bank's reference that was used before gets its first answer again."""
    return "reference" in asked and credited_at < visit.now - _JUST_NOW


def _cancelled_at_once(visit: Visit, order: models.Order) -> Outcome:
    _, show = visit.language, visit.display
    if order.cancel_reason == "self_trade":
        why = _("it would have traded with your own order")
    elif order.cancel_reason == "unfilled":
        why = _("the book had too little at this price")
    else:
        why = _("the new quantity is no more than was filled")
    if not order.filled:
        return Outcome("nothing", _("nothing was filled, and the order is cancelled: {why}", why=why))
    return Outcome(
        "partly",
        _("only {filled} filled, and the rest is cancelled: {why}", filled=show.figure(order.filled), why=why),
    )

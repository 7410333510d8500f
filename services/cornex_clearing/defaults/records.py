"""Defaults, decisions and shares of a loss as protobuf messages, for their rows, events and answers.

A measure is stored as its typed explanation, and gets its sentence when it leaves in an answer or an event. One that
was stored only as text keeps that text.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from fractions import Fraction
from functools import lru_cache

from cornex.api.clearing.v1 import defaults_pb2 as api
from cornex.api.clearing.v1.events_pb2 import LossShare
from cornex_clearing.domain.defaults.decisions import Decision, DecisionKind
from cornex_clearing.domain.defaults.default import (
    ClosingOrder,
    Default,
    DefaultKind,
    Delivery,
    FailedSale,
    Measure,
    MeasureKind,
    MeasureTaken,
)
from cornex_clearing.domain.defaults.recourse import Shares
from cornex_core.commodities import quantity_text, read_quantity
from cornex_core.exact import KOPECKS_PER_ROUBLE, decimal_text, money_kopecks, money_text
from cornex_core.explanation import Quoted
from cornex_reference.conversions import SIDES, WIRE_SIDES
from cornex_runtime.explanations import explanation_from, explanation_message
from cornex_runtime.wire import changed, moment, timestamp
from cornex_sentences import sentence

# A default is stored and published whole at each change, and its measures never change.
_CACHED_MEASURES = 8192


def stored_default(default: Default) -> api.Default:
    return _default_message(default, map(_stored_measure, default.measures))


def published_default(default: Default) -> api.Default:
    return _default_message(default, map(_worded_measure, default.measures))


def worded_default(stored: api.Default) -> api.Default:
    """Fill in the sentences of a stored record, for an answer."""
    for each in stored.measures:
        if each.HasField("explanation"):
            each.detail = sentence(explanation_from(each.explanation))
    return stored


def _default_message(default: Default, measures: Iterable[api.MeasureTaken]) -> api.Default:
    message = api.Default(
        default_id=default.default_id,
        member=default.member,
        account=default.account,
        kind=api.DefaultKind.ValueType(default.kind),
        date=default.found_on.isoformat(),
        open=default.open,
        closing=default.closing,
        shortfall=_money(default.shortfall),
        penalty=money_text(default.penalty),
        compensation=money_text(default.compensation),
        measures=measures,
        to_repay=_money(default.to_repay or None),
        awaits_payment=default.awaits_payment or None,
    )
    message.MergeFromString(_serialised_orders(_SameOrders(default.orders)))
    if sale := default.sale:
        message.goods, message.quantity = sale.goods, quantity_text(sale.quantity)
        message.trade_account = sale.delivery.trade_account
        message.settlement_date = sale.delivery.settles_on.isoformat()
    return message


@lru_cache(_CACHED_MEASURES)
def _stored_measure(taken: MeasureTaken) -> api.MeasureTaken:
    measure, particulars = taken.measure, taken.measure.particulars
    return api.MeasureTaken(
        time=timestamp(taken.at),
        measure=api.Measure.ValueType(measure.kind),
        amount=_money(measure.amount),
        clause=measure.clause,
        detail=particulars.text if isinstance(particulars, Quoted) else "",
        explanation=None if isinstance(particulars, Quoted) else explanation_message(particulars),
    )


@lru_cache(_CACHED_MEASURES)
def _worded_measure(taken: MeasureTaken) -> api.MeasureTaken:
    return changed(_stored_measure(taken), detail=sentence(taken.measure.particulars))


@dataclass(frozen=True, eq=False)
class _SameOrders:
    """A cache's key for one tuple of orders, which is found without walking it."""

    orders: tuple[ClosingOrder, ...]

    def __hash__(self) -> int:
        return id(self.orders)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _SameOrders) and other.orders is self.orders


@lru_cache(1)
def _serialised_orders(same: _SameOrders) -> bytes:
    """Each trade of a set of orders stores and publishes the same set again."""
    return api.Default(orders=map(order_message, same.orders)).SerializeToString()


def order_message(order: ClosingOrder) -> api.ClosingOrder:
    return api.ClosingOrder(
        asset=order.asset,
        side=WIRE_SIDES[order.side],
        quantity=order.lots,
        trade_account=order.delivery.trade_account if order.delivery else None,
        settlement_date=order.delivery.settles_on.isoformat() if order.delivery else None,
        vat_rate=None if order.vat_rate is None else decimal_text(order.vat_rate),
    )


def default_from(record: api.Default, with_matching: bool = False) -> Default:
    delivery = _delivery_of(record)
    return Default(
        record.default_id,
        record.member,
        record.account,
        DefaultKind(record.kind),
        date.fromisoformat(record.date),
        shortfall=_kopecks(record.shortfall),
        sale=FailedSale(record.goods, read_quantity(record.quantity), delivery) if delivery else None,
        penalty=money_kopecks(record.penalty),
        compensation=money_kopecks(record.compensation),
        measures=[_measure_from(each) for each in record.measures],
        active=record.open and not record.awaits_payment,
        closing=record.closing,
        orders=tuple(map(_order_from, record.orders)),
        with_matching=with_matching,
        to_repay=_kopecks(record.to_repay) or 0,
        awaits_payment=record.awaits_payment,
    )


def _measure_from(record: api.MeasureTaken) -> MeasureTaken:
    particulars = explanation_from(record.explanation) if record.HasField("explanation") else Quoted(record.detail)
    measure = Measure(MeasureKind(record.measure), record.clause, particulars, _kopecks(record.amount))
    return MeasureTaken(moment(record.time), measure)


def _order_from(record: api.ClosingOrder) -> ClosingOrder:
    vat_rate = Fraction(record.vat_rate) if record.vat_rate else None
    return ClosingOrder(record.asset, SIDES[record.side], record.quantity, _delivery_of(record), vat_rate)


def _delivery_of(record: api.Default | api.ClosingOrder) -> Delivery | None:
    return Delivery(record.trade_account, date.fromisoformat(record.settlement_date)) if record.trade_account else None


def decision_message(decision: Decision) -> api.DefaultDecision:
    interest = decision.yearly_interest
    return api.DefaultDecision(
        decision_id=decision.decision_id,
        member=decision.member,
        account=decision.account,
        kind=api.DecisionKind.ValueType(decision.kind),
        date=decision.made_on.isoformat(),
        reason=decision.reason,
        documents_due=decision.documents_due.isoformat() if decision.documents_due else None,
        documents_accepted=decision.documents_accepted,
        yearly_interest=None if interest is None else decimal_text(interest / KOPECKS_PER_ROUBLE, 2),
        penalty=_money(decision.penalty),
    )


def decision_from(record: api.DefaultDecision) -> Decision:
    return Decision(
        record.decision_id,
        record.member,
        record.account,
        DecisionKind(record.kind),
        date.fromisoformat(record.date),
        record.reason,
        documents_due=date.fromisoformat(record.documents_due) if record.documents_due else None,
        documents_accepted=record.documents_accepted,
        yearly_interest=Fraction(record.yearly_interest) * KOPECKS_PER_ROUBLE if record.yearly_interest else None,
        penalty=_kopecks(record.penalty),
    )


def share_messages(shares: Shares) -> list[LossShare]:
    return [LossShare(creditor=creditor, amount=money_text(share)) for creditor, share in shares.items()]


def shares_from(messages: Iterable[LossShare]) -> Shares:
    return {share.creditor: money_kopecks(share.amount) for share in messages}


def _money(kopecks: int | None) -> str | None:
    return None if kopecks is None else money_text(kopecks)


def _kopecks(text: str) -> int | None:
    return money_kopecks(text) if text else None

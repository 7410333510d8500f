"""Settlement days, margin calls and invoice lines as protobuf messages, for their rows, events and answers."""

from datetime import date
from functools import lru_cache

from cornex.api.clearing.v1 import obligations_pb2 as api
from cornex.api.clearing.v1.events_pb2 import DeliveredLine
from cornex_clearing.domain.settlement_day.invoice_lines import InvoiceLine
from cornex_clearing.domain.settlement_day.margin_calls import CallKind, MarginCall, Requirement
from cornex_clearing.domain.settlement_day.timetable import DayStep, SettlementDay, StepTime
from cornex_core.commodities import quantity_text
from cornex_core.exact import decimal_text, money_kopecks, money_text
from cornex_core.explanation import Explanation, Quoted
from cornex_runtime.explanations import explanation_from, explanation_message
from cornex_runtime.wire import moment, timestamp
from cornex_sentences import sentence


def stored_day(day: SettlementDay) -> api.SettlementDay:
    """Only the operator's own words are stored as text."""
    return api.SettlementDay(date=day.on.isoformat(), steps=map(_step_message, day.steps))


def _step_message(step: StepTime) -> api.StepTime:
    message = api.StepTime(step=api.DayStep.ValueType(step.step), due_at=timestamp(step.due_at), done=step.done)
    if isinstance(step.reason, Quoted):
        message.reason = step.reason.text
    elif step.reason:
        message.explanation.CopyFrom(explanation_message(step.reason))
    return message


def worded_day(day: api.SettlementDay) -> api.SettlementDay:
    """Fill in the sentences of a stored day, for an answer or an event."""
    for step in day.steps:
        if step.HasField("explanation"):
            step.reason = sentence(explanation_from(step.explanation))
    return day


def day_from(message: api.SettlementDay) -> SettlementDay:
    steps = (StepTime(DayStep(each.step), moment(each.due_at), each.done, _reason_of(each)) for each in message.steps)
    return SettlementDay(date.fromisoformat(message.date), tuple(steps))


def _reason_of(step: api.StepTime) -> Explanation | None:
    if step.HasField("explanation"):
        return explanation_from(step.explanation)
    return Quoted(step.reason) if step.reason else None


def call_message(call: MarginCall) -> api.MarginCall:
    return api.MarginCall(
        call_id=call.call_id,
        member=call.requirement.member,
        account=call.requirement.account,
        kind=api.CallKind.ValueType(call.requirement.kind),
        amount=money_text(call.amount),
        raised_at=timestamp(call.raised_at),
        ended_at=timestamp(call.ended_at) if call.ended_at else None,
        missed=call.missed,
        first_amount=None if call.first_amount == call.amount else money_text(call.first_amount),
    )


def call_from(message: api.MarginCall) -> MarginCall:
    return MarginCall(
        message.call_id,
        Requirement(CallKind(message.kind), message.account, message.member),
        amount=money_kopecks(message.amount),
        first_amount=money_kopecks(message.first_amount or message.amount),
        raised_at=moment(message.raised_at),
        missed=message.missed,
        ended_at=moment(message.ended_at) if message.HasField("ended_at") else None,
    )


def line_message(line: InvoiceLine) -> DeliveredLine:
    return DeliveredLine(
        goods=line.goods,
        quantity=quantity_text(line.quantity),
        price=money_text(line.price),
        value=money_text(line.value),
        vat=money_text(line.vat),
        vat_rate=None if line.vat_rate is None else _rate_text(line.vat_rate),
    )


_rate_text = lru_cache(64)(decimal_text)

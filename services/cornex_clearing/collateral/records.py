"""Payments, returns and standing instructions as messages."""

from cornex.api.clearing.v1 import collateral_pb2 as api
from cornex_clearing.calls.records import reason_fields, reason_of
from cornex_clearing.domain.collateral.payments import Payment, PaymentStatus, Purpose
from cornex_clearing.domain.collateral.returns import CashReturn, ReturnStatus, StandingInstruction, StandingKind
from cornex_core.exact import money_kopecks, money_text
from cornex_runtime.wire import moment, timestamp


def payment_from(record: api.Payment) -> Payment:
    return Payment(
        payment_id=record.payment_id,
        status=PaymentStatus(record.status),
        purpose=Purpose(record.purpose),
        member=record.member,
        account=record.account,
        currency=record.currency,
        amount=money_kopecks(record.amount),
        reference=record.reference,
        made_at=moment(record.made_at),
        return_id=record.return_id,
    )


def payment_record(payment: Payment) -> api.Payment:
    return api.Payment(
        payment_id=payment.payment_id,
        status=api.PaymentStatus.ValueType(payment.status),
        purpose=api.PaymentPurpose.ValueType(payment.purpose),
        member=payment.member,
        account=payment.account,
        currency=payment.currency,
        amount=money_text(payment.amount),
        reference=payment.reference,
        made_at=timestamp(payment.made_at),
        return_id=payment.return_id or None,
    )


def return_from(record: api.CollateralReturn) -> CashReturn:
    return CashReturn(
        return_id=record.return_id,
        member=record.member,
        account=record.account,
        currency=record.currency,
        amount=money_kopecks(record.amount) if record.amount else None,
        keep=money_kopecks(record.keep),
        standing=record.standing,
        status=ReturnStatus(record.status),
        returned=money_kopecks(record.returned),
        reason=reason_of(record),
        asked_at=moment(record.asked_at),
    )


def return_record(request: CashReturn) -> api.CollateralReturn:
    return api.CollateralReturn(
        return_id=request.return_id,
        member=request.member,
        account=request.account,
        currency=request.currency,
        amount=None if request.amount is None else money_text(request.amount),
        keep=money_text(request.keep),
        standing=request.standing,
        status=api.ReturnStatus.ValueType(request.status),
        returned=money_text(request.returned),
        asked_at=timestamp(request.asked_at),
        **reason_fields(request.reason),
    )


def standing_from(record: api.StandingInstruction) -> StandingInstruction:
    return StandingInstruction(record.account, record.currency, StandingKind(record.kind), money_kopecks(record.keep))


def standing_record(instruction: StandingInstruction) -> api.StandingInstruction:
    return api.StandingInstruction(
        account=instruction.account,
        currency=instruction.currency,
        kind=api.InstructionKind.ValueType(instruction.kind),
        keep=money_text(instruction.keep),
    )

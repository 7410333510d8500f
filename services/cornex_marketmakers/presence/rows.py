"""Duties, between the rows of presence and the rules' own types."""

from dataclasses import replace
from datetime import timedelta
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple

from sqlalchemy import Row, Select

from cornex.api.marketmakers.v1.marketmakers_pb2 import Presence
from cornex.api.marketmakers.v1.programmes_pb2 import ProgrammeObligation
from cornex_core.exact import decimal_text, money_kopecks, money_text, scaled_text
from cornex_core.months import first_day, last_day
from cornex_marketmakers.agreements.arrangements import Arrangements
from cornex_marketmakers.domain.duties import Assignment, Duty, Miss
from cornex_marketmakers.domain.programme import Obligation
from cornex_marketmakers.programmes.records import obligation_message, parse_obligation
from cornex_marketmakers.store import presence
from cornex_reference.directory import Directory
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.wire import MICROSECOND, moment, timestamp

_MICROSECONDS_A_SECOND = 10**6


def seconds_text(span: timedelta) -> str:
    """With no more decimals than it needs. Each order of a maker writes three, so no fraction is made."""
    return scaled_text(span // MICROSECOND, 6).rstrip("0").removesuffix(".")


def percent_text(percent: Fraction) -> str:
    """Rounded down, so that a miss never reads as the minimum."""
    return scaled_text(percent.numerator * 100 // percent.denominator, 2)


def fixed_spread_text(duty: Duty) -> str | None:
    spread = duty.meter.fixed_spread
    return None if spread is None else decimal_text(spread * duty.assignment.contract.grid.tick)


def complete_rows(agreement_id: int, month: str) -> Select[Any]:
    """The month's duties that are over, in order of day."""
    its_own = presence.c.agreement_id == agreement_id, presence.c.trading_day.between(first_day(month), last_day(month))
    return presence.select().where(*its_own, presence.c.complete).order_by(presence.c.presence_id)


def duty_from(row: Row[Any], arrangements: Arrangements, directory: Directory) -> Duty:
    """Its quote is not in the row, and starts empty."""
    record = Presence.FromString(row.record)
    agreement, contract = arrangements.agreements.by_id[record.agreement_id], directory.contracts[record.contract]
    assignment = Assignment(agreement, record.group, row.trading_day, record.quantum, contract, _obligation(row.terms))
    meter = replace(
        assignment.new_meter(arrangements.programmes.on(agreement.programme, row.trading_day), directory.schedule),
        measured_until=moment(record.measured_until),
        present=_seconds(record.seconds_present),
        halted=_seconds(record.halted_seconds),
        fixed_spread=Fraction(record.allowed_spread) / contract.grid.tick if record.allowed_spread else None,
        fixed_price=contract.grid.ticks(record.settlement_price) if record.settlement_price else None,
        microseconds_by_minute=tuple(record.microseconds_by_minute),
    )
    active_fees, passive_fees = money_kopecks(record.active_fees), money_kopecks(record.passive_fees)
    return Duty(
        row.presence_id, assignment, meter, is_out=row.is_out, active_fees=active_fees, passive_fees=passive_fees
    )


def missed_rows(agreement_id: int, month: str) -> Select[Any]:
    return complete_rows(agreement_id, month).where(presence.c.missed)


def miss_from(row: Row[Any]) -> Miss:
    record = Presence.FromString(row.record)
    return Miss(record.group, _obligation(row.terms).underlying, record.quantum, row.trading_day)


def presence_message(duty: Duty) -> Presence:
    assignment, meter = duty.assignment, duty.meter
    measured = Presence(
        allowed_spread=fixed_spread_text(duty),
        settlement_price=None if meter.fixed_price is None else assignment.contract.grid.text(meter.fixed_price),
        seconds_present=seconds_text(meter.present),
        quantum_seconds=seconds_text(meter.ends_at - meter.starts_at),
        halted_seconds=seconds_text(meter.halted),
        percent=percent_text(meter.percent),
        measured_until=timestamp(meter.measured_until),
        complete=meter.is_complete,
        active_fees=money_text(duty.active_fees),
        passive_fees=money_text(duty.passive_fees),
        microseconds_by_minute=meter.microseconds_by_minute,
    )
    measured.MergeFromString(_serialised(assignment).presence)
    return measured


def save_duty(tx: Transaction, duty: Duty) -> None:
    assignment = duty.assignment
    tx.put(
        presence,
        presence_id=duty.presence_id,
        member=assignment.agreement.member,
        trading_day=assignment.day,
        complete=duty.meter.is_complete,
        record=presence_message(duty).SerializeToString(),
        agreement_id=assignment.agreement.agreement_id,
        client=assignment.agreement.client,
        terms=_serialised(assignment).terms,
        is_out=duty.is_out,
        missed=duty.is_missed,
    )


class _SerialisedAssignment(NamedTuple):
    """The parts of a row of presence that its assignment fixes, encoded once."""

    presence: bytes
    terms: bytes


@lru_cache(4096)
def _serialised(assignment: Assignment) -> _SerialisedAssignment:
    """The parts of a row that never change. Each order of a maker saves the row again."""
    identity = Presence(
        agreement_id=assignment.agreement.agreement_id,
        member=assignment.agreement.member,
        group=assignment.group,
        trading_day=assignment.day.isoformat(),
        quantum=assignment.quantum,
        contract=assignment.contract.code,
    )
    terms = obligation_message(assignment.obligation)
    return _SerialisedAssignment(identity.SerializeToString(), terms.SerializeToString())


@lru_cache(1024)
def _obligation(terms: bytes) -> Obligation:
    return parse_obligation(ProgrammeObligation.FromString(terms))


def _seconds(text: str) -> timedelta:
    return int(Fraction(text) * _MICROSECONDS_A_SECOND) * MICROSECOND

"""A statement as the API's message, which is also the stored form. One that is issued is never worked out again."""

from collections.abc import Iterable
from datetime import datetime
from fractions import Fraction
from typing import Any

from sqlalchemy import Row

from cornex.api.marketmakers.v1 import marketmakers_pb2 as api
from cornex_core.exact import KOPECKS_PER_ROUBLE, money_text, rounded, scaled_text
from cornex_marketmakers.agreements.arrangements import Arrangements
from cornex_marketmakers.domain.agreements import Agreement
from cornex_marketmakers.domain.compensation import GroupEarnings, StatementLine
from cornex_marketmakers.domain.statement import Statement, work_out
from cornex_marketmakers.presence.rows import duty_from, fixed_spread_text, percent_text, seconds_text
from cornex_marketmakers.programmes.records import programme_message
from cornex_reference.directory import Directory
from cornex_runtime.wire import timestamp


def statement_from_rows(
    agreement: Agreement, month: str, rows: Iterable[Row[Any]], arrangements: Arrangements, directory: Directory
) -> Statement:
    """From the month's rows of presence."""
    duties = (duty_from(row, arrangements, directory) for row in rows)
    return work_out(agreement, month, duties, arrangements.programmes, directory.schedule.calendar)


def statement_message(statement: Statement, issued_at: datetime | None = None) -> api.MakerStatement:
    agreement, allowed = statement.agreement, statement.misses_allowed
    return api.MakerStatement(
        agreement_id=agreement.agreement_id,
        member=agreement.member,
        client=agreement.client or None,
        month=statement.month,
        issued_at=timestamp(issued_at) if issued_at else None,
        compensation=money_text(statement.compensation),
        groups=[_group_message(each, agreement) for each in statement.groups],
        misses=[
            api.MissCount(group=each.group, underlying=underlying, quantum=quantum, misses=misses, allowed=allowed)
            for each in statement.groups
            for (underlying, quantum), misses in each.misses.items()
        ],
        lines=map(_line_message, statement.lines),
        editions=map(programme_message, statement.editions),
        trading_days=statement.trading_days,
        days_covered=statement.days_covered,
    )


def _group_message(earnings: GroupEarnings, agreement: Agreement) -> api.GroupCompensation:
    return api.GroupCompensation(
        group=earnings.group,
        account=agreement.paid_account(earnings.group),
        served=earnings.served,
        obligations=earnings.line_count,
        formula_1=money_text(earnings.formula_1),
        formula_2=money_text(earnings.formula_2),
    )


def _line_message(line: StatementLine) -> api.MakerStatementLine:
    duty, assignment, obligation = line.duty, line.duty.assignment, line.duty.assignment.obligation
    return api.MakerStatementLine(
        group=assignment.group,
        trading_day=assignment.day.isoformat(),
        quantum=assignment.quantum,
        underlying=obligation.underlying,
        month=obligation.month,
        contract=assignment.contract.code,
        allowed_spread=fixed_spread_text(duty),
        seconds_present=seconds_text(duty.meter.present),
        seconds_due=seconds_text(duty.meter.time_due),
        percent=percent_text(duty.meter.percent),
        min_percent=format(obligation.min_percent, "f"),
        missed=duty.is_missed,
        index=_shown(line.index, 10),
        active_fees=money_text(duty.active_fees),
        passive_fees=money_text(duty.passive_fees),
        formula_1=_shown(line.formula_1 / KOPECKS_PER_ROUBLE, 6),
        formula_2=_shown(line.formula_2 / KOPECKS_PER_ROUBLE, 6),
    )


def _shown(value: Fraction, places: int) -> str:
    return scaled_text(rounded(value * 10**places), places)

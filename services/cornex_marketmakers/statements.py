"""Monthly statements: the figures so far, and the final ones once all of a month's events have come."""

from dataclasses import dataclass
from datetime import date, datetime
from fractions import Fraction
from typing import Any

from cornex.api.marketmakers.v1 import marketmakers_pb2 as api
from cornex.api.marketmakers.v1.events_pb2 import MakerMonthEnded, MakerStatementIssued
from cornex.api.marketmakers.v1.programmes_pb2 import ProgrammeObligation
from cornex.api.registry.v1.events_pb2 import MonthEnded
from cornex_core.business_calendar import dates_between
from cornex_core.exact import KOPECKS_PER_ROUBLE, money_kopecks, money_text, rounded, scaled_text
from cornex_core.months import first_day, last_day, month_of, parse_month
from cornex_core.refusal import Code
from cornex_core.refusal_text import against_rules, worded
from cornex_marketmakers.agreements import Agreements, groups_of, in_force
from cornex_marketmakers.domain.compensation import Constants, Result, month_of_results
from cornex_marketmakers.duty import percent_of, percent_text, read_seconds, seconds_text
from cornex_marketmakers.maker_fees import MakerFees
from cornex_marketmakers.programmes import Programmes
from cornex_marketmakers.store import ended_months, presence, statements
from cornex_marketmakers.trading_days import TradingDays
from cornex_reference.directory import Directory
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.wire import changed, timestamp


def rows_of_month(agreement_id: int, month: str) -> Any:
    days = presence.c.trading_day.between(first_day(month), last_day(month))
    return presence.select().where(presence.c.agreement_id == agreement_id, days).order_by(presence.c.presence_id)


@dataclass
class Statements:
    _directory: Directory
    _days: TradingDays
    _programmes: Programmes
    _agreements: Agreements
    _fees: MakerFees

    def load(self, tx: Transaction) -> None:
        self._ended: list[str] = sorted(row.month for row in tx.rows(ended_months.select()))

    def month_ended(self, tx: Transaction, event: MonthEnded, at: datetime) -> None:
        self._ended.append(event.month)
        tx.put(ended_months, month=event.month, ended_at=at)

    def issue_due(self, tx: Transaction) -> None:
        """A month waits for matching to have left its last trading day, and for the fees on its trades."""
        while self._ended and (end := last_day(self._ended[0])) < self._days.coming and self._fees.are_all_in(str(end)):
            month = self._ended.pop(0)
            tx.delete(ended_months, month)
            for agreement in self._agreements.all.values():
                if _has_statement(agreement, month):
                    self._issue(tx, changed(self._work_out(tx, agreement, month), issued_at=timestamp(tx.now)))
            tx.emit(MakerMonthEnded(month=month))

    def read(self, tx: Transaction, agreement: api.MakerAgreement, asked: str) -> api.MakerStatement:
        latest = min(str(self._days.opened or agreement.first_day), agreement.last_day or str(date.max))
        latest_month = month_of(date.fromisoformat(max(latest, agreement.first_day)))
        month = parse_month(asked) if asked else latest_month
        if not _has_statement(agreement, month):
            message = f"Agreement {agreement.agreement_id} has no day in {month}."
            raise worded(Code.NOT_FOUND, "UNKNOWN_STATEMENT", message)
        if month > latest_month:
            raise against_rules("TOO_EARLY", f"No trading day of {month} has opened yet.")
        issued = statements.c.agreement_id == agreement.agreement_id, statements.c.month == month
        if row := tx.row(statements.select().where(*issued)):
            return api.MakerStatement.FromString(row.whole)
        return self._work_out(tx, agreement, month)

    def _issue(self, tx: Transaction, statement: api.MakerStatement) -> None:
        summary = changed(statement, lines=None, editions=None)
        tx.add(
            statements,
            statement_id=tx.next_number("statement"),
            record=summary.SerializeToString(),
            whole=statement.SerializeToString(),
            **{name: getattr(statement, name) for name in ("agreement_id", "month", "member", "client")},
        )
        tx.emit(MakerStatementIssued(statement=summary))

    def _work_out(self, tx: Transaction, agreement: api.MakerAgreement, month: str) -> api.MakerStatement:
        """From the quanta that are over. One that was halted throughout is left out."""
        statement = api.MakerStatement(
            agreement_id=agreement.agreement_id, member=agreement.member, client=agreement.client or None, month=month
        )
        calendar = self._directory.schedule.calendar
        days = [str(day) for day in dates_between(first_day(month), last_day(month)) if calendar.is_business_day(day)]
        statement.trading_days, statement.days_covered = len(days), sum(in_force(agreement, day, day) for day in days)
        groups = groups_of(agreement)
        results: dict[str, list[Result]] = {group: [] for group in groups}
        for row in tx.rows(rows_of_month(agreement.agreement_id, month).where(presence.c.complete)):
            record, edition = (
                api.Presence.FromString(row.record),
                self._programmes.on(agreement.programme, row.trading_day),
            )
            if record.halted_seconds != record.quantum_seconds:
                result, line = _result(record, ProgrammeObligation.FromString(row.terms), edition)
                results[record.group].append(result)
                statement.lines.append(line)
                if not statement.editions or statement.editions[-1].effective_date != edition.effective_date:
                    statement.editions.append(edition)
        allowed, total = statement.editions[-1].max_misses if statement.editions else 0, 0
        for group, accounts in groups.items():
            earned = month_of_results(results[group], allowed, Fraction(statement.days_covered, len(days) or 1))
            total += earned.formula_1 + earned.formula_2
            statement.groups.add(
                group=group,
                account=accounts[0],
                served=earned.served,
                obligations=len(results[group]),
                formula_1=money_text(earned.formula_1),
                formula_2=money_text(earned.formula_2),
            )
            for (underlying, quantum), misses in earned.misses.items():
                statement.misses.add(
                    group=group, underlying=underlying, quantum=quantum, misses=misses, allowed=allowed
                )
        statement.compensation = money_text(total)
        return statement


def _has_statement(agreement: api.MakerAgreement, month: str) -> bool:
    return in_force(agreement, str(first_day(month)), str(last_day(month)))


def _result(
    record: api.Presence, terms: ProgrammeObligation, edition: api.Programme
) -> tuple[Result, api.MakerStatementLine]:
    due = read_seconds(record.quantum_seconds) - read_seconds(record.halted_seconds)
    result = Result(
        day=record.trading_day,
        quantum=record.quantum,
        underlying=terms.underlying,
        percent=percent_of(read_seconds(record.seconds_present), due),
        min_percent=Fraction(terms.min_percent),
        active_fees=money_kopecks(record.active_fees),
        passive_fees=money_kopecks(record.passive_fees),
        constants=Constants(
            full_percent=Fraction(edition.full_percent),
            index_power=edition.index_power,
            active_share=Fraction(edition.active_share),
            passive_share=Fraction(edition.passive_share),
            s1=money_kopecks(edition.s1),
            s2=money_kopecks(edition.s2),
        ),
    )
    same = "group trading_day quantum contract allowed_spread seconds_present active_fees passive_fees"
    return result, api.MakerStatementLine(
        **{name: getattr(record, name) for name in same.split()},
        underlying=terms.underlying,
        month=terms.month,
        seconds_due=seconds_text(due),
        percent=percent_text(result.percent),
        min_percent=terms.min_percent,
        missed=result.missed,
        index=_shown(result.index, 10),
        formula_1=_shown(result.formula_1 / KOPECKS_PER_ROUBLE, 6),
        formula_2=_shown(result.formula_2 / KOPECKS_PER_ROUBLE, 6),
    )


def _shown(value: Fraction, places: int) -> str:
    return scaled_text(rounded(value * 10**places), places)

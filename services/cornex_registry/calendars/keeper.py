"""The commands that edit the main calendar and that of lot auctions."""

from collections.abc import Mapping
from datetime import date

from cornex.api.registry.v1 import registry_pb2 as api
from cornex.api.registry.v1.events_pb2 import CalendarChanged, CalendarYearConfirmed, LotCalendarChanged
from cornex.api.registry.v1.lot_market_pb2 import CALENDAR_KIND_LOTS, CalendarKind
from cornex_core.explanation import Explanation
from cornex_core.refusal import invalid
from cornex_core.text import parse_date
from cornex_reference.directory import Directory
from cornex_registry.domain.calendars import (
    YearlyBreak,
    break_to_confirm,
    check_day_is_ahead,
    check_may_be_worked,
    check_year,
)
from cornex_registry.records.announcer import Announcer
from cornex_runtime.commit.command import Command
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.rpc.stated_fields import check_stated, stated_fields
from cornex_runtime.wire import changed


def is_for_lots(kind: CalendarKind.ValueType) -> bool:
    if kind not in CalendarKind.values():
        raise invalid("BAD_CALENDAR")
    return kind == CALENDAR_KIND_LOTS


class CalendarKeeper:
    """Carries out the operator's changes to the calendars."""

    def __init__(self, directory: Directory, announce: Announcer, break_days: int) -> None:
        self._directory = directory
        self._announce = announce
        self._break_days = break_days

    def _year(self, year: int) -> api.CalendarYear:
        return self._directory.year(check_year(year))

    def set_day(self, tx: Transaction, command: Command[api.SetCalendarDayRequest]) -> api.CalendarDay:
        set_day = self._set_lot_day if is_for_lots(command.request.calendar) else self._set_main_day
        return set_day(tx, command.request, parse_date(command.request.date, "date"))

    def _set_main_day(self, tx: Transaction, request: api.SetCalendarDayRequest, day: date) -> api.CalendarDay:
        check_day_is_ahead(day, self._directory.schedule.phase_at(tx.now).trading_day)
        record = _changed_day(self._directory.calendar_days, day, request)
        if record.business_day and (year := self._year(day.year)).confirmed:
            check_may_be_worked(day, _parse_break(year))
        self._announce(tx, CalendarChanged(days=[record]))
        return record

    def _set_lot_day(self, tx: Transaction, request: api.SetCalendarDayRequest, day: date) -> api.CalendarDay:
        check_day_is_ahead(day, self._directory.lots.schedule.date_of(tx.now))
        record = _changed_day(self._directory.lots.calendar_days, day, request)
        self._announce(tx, LotCalendarChanged(days=[record]))
        return record

    def confirm_year(self, tx: Transaction, command: Command[api.ConfirmCalendarYearRequest]) -> api.CalendarYear:
        request, schedule = command.request, self._directory.schedule
        present, asked = (
            _parse_break(each) if each.break_first_date or each.break_last_date else None
            for each in (self._year(request.year), request)
        )
        today = schedule.date_of(tx.now)
        first, last = break_to_confirm(request.year, present, asked, self._break_days, today, schedule.calendar)
        year = api.CalendarYear(
            year=request.year, confirmed=True, break_first_date=first.isoformat(), break_last_date=last.isoformat()
        )
        self._announce(tx, CalendarYearConfirmed(year=year))
        return year


def _changed_day(
    days: Mapping[date, api.CalendarDay], day: date, request: api.SetCalendarDayRequest
) -> api.CalendarDay:
    check_stated(request, "business_day", Explanation("registry_advice.business_day"))
    return changed(days.get(day) or api.CalendarDay(), **stated_fields(request, "calendar"))


def _parse_break(year: api.CalendarYear | api.ConfirmCalendarYearRequest) -> YearlyBreak:
    first = parse_date(year.break_first_date, "break's first date")
    return YearlyBreak(first, parse_date(year.break_last_date, "break's last date"))

"""The part of RegistryService that is about the calendars."""

from datetime import date, timedelta

from cornex.api.registry.v1 import registry_pb2 as api
from cornex_core.business_calendar import dates_between, is_weekday
from cornex_core.text import parse_date
from cornex_registry.calendars.keeper import CalendarKeeper, is_for_lots
from cornex_registry.domain.calendars import check_year
from cornex_registry.records.committed import CommittedRecords
from cornex_runtime.identity.caller import Caller
from cornex_runtime.runtime import Runtime
from cornex_runtime.service import Service
from cornex_runtime.storage.reader import cut_page, page_size


def register(service: Service, runtime: Runtime, calendars: CalendarKeeper, committed: CommittedRecords) -> None:
    async def list_days(_: Caller, request: api.ListCalendarDaysRequest) -> api.ListCalendarDaysResponse:
        first, last = parse_date(request.first_date, "first date"), parse_date(request.last_date, "last date")
        if request.page_token:
            first = parse_date(request.page_token, "page token") + timedelta(days=1)
        size, records = page_size(request), committed.snapshot
        dates, token = cut_page([*dates_between(first, min(last, first + timedelta(days=size)))], size, date.isoformat)
        set_days = records.lot_calendar_days if is_for_lots(request.calendar) else records.calendar_days
        days = [
            set_days.get(day) or api.CalendarDay(date=day.isoformat(), business_day=is_weekday(day)) for day in dates
        ]
        return api.ListCalendarDaysResponse(days=days, next_page_token=token)

    async def get_year(_: Caller, request: api.GetCalendarYearRequest) -> api.CalendarYear:
        return committed.snapshot.years.of(check_year(request.year))

    service.write(api.SetCalendarDayRequest, calendars.set_day, reach=runtime.settings.services)
    service.write(api.ConfirmCalendarYearRequest, calendars.confirm_year, reach=runtime.settings.services)
    service.call(api.ListCalendarDaysRequest, list_days)
    service.call(api.GetCalendarYearRequest, get_year)

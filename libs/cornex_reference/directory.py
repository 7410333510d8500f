"""Each service's own copy of the registry's data, kept by the registry's events."""

from collections.abc import Mapping
from datetime import date, datetime
from typing import Any, NamedTuple

from google.protobuf.message import Message

from cornex.api.registry.v1 import events_pb2 as events
from cornex.api.registry.v1.registry_pb2 import Admission, CalendarDay, CalendarYear, Commodity, Contract, Login, Member
from cornex_core.business_calendar import BusinessCalendar
from cornex_core.futures import FuturesContract
from cornex_core.instrument import Instrument, Market
from cornex_core.refusal import (
    against_rules,
    denied,
    unknown,
)
from cornex_core.timetable import Schedule
from cornex_core.trading_hours import CommodityHours, FuturesHours, TradingHours
from cornex_core.venue import Venue
from cornex_reference.commodity_directory import CommodityDirectory
from cornex_reference.conversions import futures_contract
from cornex_reference.lot_directory import LotDirectory
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.identity.caller import Caller
from cornex_runtime.rpc.known_logins import KnownLogins
from cornex_runtime.service import Service
from cornex_runtime.settings import Shards
from cornex_runtime.storage import store


class CalendarYears(NamedTuple):
    """Tells each year's break in trading. `confirmed` is by the year as text."""

    confirmed: Mapping[str, CalendarYear]
    calendar: BusinessCalendar
    break_days: int

    def of(self, year: int) -> CalendarYear:
        """Until a year is confirmed, its break is its first days off in a row (NAMEX 2.10.2)."""
        if confirmed := self.confirmed.get(str(year)):
            return confirmed
        if days := self.calendar.first_days_off(year, self.break_days):
            return CalendarYear(year=year, break_first_date=days[0].isoformat(), break_last_date=days[-1].isoformat())
        return CalendarYear(year=year)


class Directory:
    """Members, contracts and calendars, as the registry last told them.

    Only the writer changes it, and it replaces records whole, so any thread may look one up. `version` rises
    after each change and each load.
    """

    def __init__(self, venue: Venue, shards: Shards, logins: KnownLogins) -> None:
        self._logins = logins
        self._venue = venue
        self.shards = shards
        self.version = 0
        self.members: dict[str, Member] = {}
        self.commodities: dict[str, Commodity] = {}
        self.contracts: dict[str, FuturesContract] = {}
        self.written_contracts: dict[str, Contract] = {}
        self.cleared = CommodityDirectory(self._save)
        self.lots = LotDirectory(venue, self._save)
        self.calendar_days: dict[date, CalendarDay] = {}
        self._confirmed_years: dict[str, CalendarYear] = {}
        self.schedule = Schedule(venue.timetable, BusinessCalendar(), venue.time_zone)

    def wire(self, service: Service) -> None:
        service.loaders.append(self._load)
        service.on(events.MemberChanged, self._member_changed)
        service.on(events.CommodityCreated, self._commodity_changed)
        service.on(events.CommodityChanged, self._commodity_changed)
        service.on(events.ContractCreated, self._contract_changed)
        service.on(events.RiskParametersChanged, self._contract_changed)
        service.on(events.CalendarChanged, self._calendar_changed)
        service.on(events.CalendarYearConfirmed, self._year_confirmed)
        service.list_checks.append(self._check_filters)
        self.cleared.wire(service)
        self.lots.wire(service)

    @property
    def logins(self) -> Mapping[str, Login]:
        return self._logins.by_name

    def member(self, code: str) -> Member:
        if code not in self.members:
            raise unknown("member", code)
        return self.members[code]

    def commodity(self, code: str) -> Commodity:
        if code not in self.commodities:
            raise unknown("commodity", code)
        return self.commodities[code]

    def contract(self, code: str) -> FuturesContract:
        if code not in self.contracts:
            raise unknown("contract", code, "futures" if code in self.cleared.contracts else "")
        return self.contracts[code]

    def instrument(self, code: str) -> Instrument:
        """A future, a forward or a swap."""
        return self.contracts.get(code) or self.cleared.contracts.get(code) or self.contract(code)

    def hours(self, market: Market) -> TradingHours:
        """By the calendar as it stands now, so the result is not to be kept."""
        if market is Market.FUTURES:
            return FuturesHours(self.schedule)
        return CommodityHours(self.schedule, self._venue.clearing.books_open, self._venue.clearing.books_close)

    def matching_shard(self, code: str) -> int:
        """Only futures are spread. Shard 0 has all else, and refuses what is unknown."""
        return self.contracts[code].shard if code in self.contracts else 0

    def clearing_shard(self, member: str) -> int:
        return self.members[member].clearing_shard if member in self.members else 0

    def _check_placed(self, code: str, service: str, shard: int) -> None:
        """A service that did not follow that shard would miss its trades."""
        if shard >= self.shards.count(service):
            setting = f"CORNEX_SHARDS__{service.upper()}"
            raise against_rules("UNKNOWN_SHARD", code=code, shard=shard, service=service, setting=setting)

    @property
    def years(self) -> CalendarYears:
        """As they stand now. Later changes leave the result as it is."""
        return CalendarYears(self._confirmed_years, self.schedule.calendar, self._venue.break_days)

    def year(self, year: int) -> CalendarYear:
        return self.years.of(year)

    def is_admitted(self, code: str, admission: Admission.ValueType) -> bool:
        member = self.members.get(code)
        return bool(member and not member.suspended and admission in member.admissions)

    def check_active(self, code: str) -> None:
        member = self.member(code)
        if member.suspended:
            raise denied("MEMBER_SUSPENDED", "NAMEX 2.16", member=code, why=member.suspension_reason)

    def check_may_trade(self, code: str) -> None:
        self.check_active(code)
        if self.members[code].terminated:
            raise denied("MEMBER_TERMINATED", "NAMEX 2.16", member=code)

    def check_admitted(self, code: str, admission: Admission.ValueType) -> None:
        self.check_may_trade(code)
        if admission not in self.members[code].admissions:
            name = Admission.Name(admission).removeprefix("ADMISSION_").lower()
            raise denied("NOT_ADMITTED.lacks", member=code, admission=name)

    def _check_filters(self, caller: Caller, request: Message) -> None:
        """A mistyped filter must not look like an empty list. Only staff may learn which members exist."""
        for field, value in request.ListFields():
            if value and field.name == "contract":
                self.instrument(value)
            elif value and field.name in ("member", "client") and caller.is_staff:
                self.member(value)

    def _load(self, tx: Transaction) -> None:
        rows = tx.rows(store.directory.select())

        def records(kind: Any) -> dict[str, Any]:
            return {row.key: kind.FromString(row.record) for row in rows if row.kind == kind.__name__}

        self.members = records(Member)
        self.commodities = records(Commodity)
        self.written_contracts = records(Contract)
        self.contracts = {code: futures_contract(contract) for code, contract in self.written_contracts.items()}
        for code, member in self.members.items():
            self._check_placed(code, "clearing", member.clearing_shard)
        for code, contract in self.contracts.items():
            self._check_placed(code, "matching", contract.shard)
        self.cleared.load(records)
        self.lots.load(records)
        self._confirmed_years = records(CalendarYear)
        self._set_calendar({date.fromisoformat(key): day for key, day in records(CalendarDay).items()})
        self.version += 1

    def _set_calendar(self, days: dict[date, CalendarDay]) -> None:
        self.calendar_days = days
        calendar = BusinessCalendar({day: record.business_day for day, record in days.items()})
        self.schedule = Schedule(self._venue.timetable, calendar, self._venue.time_zone)

    def _member_changed(self, tx: Transaction, event: events.MemberChanged, _: datetime) -> None:
        self._check_placed(event.member.code, "clearing", event.member.clearing_shard)
        self.members[event.member.code] = event.member
        self._save(tx, event.member.code, event.member)

    def _commodity_changed(
        self, tx: Transaction, event: events.CommodityCreated | events.CommodityChanged, _: datetime
    ) -> None:
        self.commodities[event.commodity.code] = event.commodity
        self._save(tx, event.commodity.code, event.commodity)

    def _contract_changed(
        self, tx: Transaction, event: events.ContractCreated | events.RiskParametersChanged, _: datetime
    ) -> None:
        self._check_placed(event.contract.code, "matching", event.contract.matching_shard)
        self.written_contracts[event.contract.code] = event.contract
        self.contracts[event.contract.code] = futures_contract(event.contract)
        self._save(tx, event.contract.code, event.contract)

    def _calendar_changed(self, tx: Transaction, event: events.CalendarChanged, _: datetime) -> None:
        self._set_calendar(self.calendar_days | {date.fromisoformat(day.date): day for day in event.days})
        for day in event.days:
            self._save(tx, day.date, day)

    def _year_confirmed(self, tx: Transaction, event: events.CalendarYearConfirmed, _: datetime) -> None:
        self._confirmed_years = self._confirmed_years | {str(event.year.year): event.year}
        self._save(tx, str(event.year.year), event.year)

    def _save(self, tx: Transaction, key: str, record: Message) -> None:
        self.version += 1
        tx.put(store.directory, kind=type(record).__name__, key=key, record=record.SerializeToString())

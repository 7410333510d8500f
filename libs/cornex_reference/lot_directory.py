"""The part of the registry's data that lot auctions need."""

from bisect import bisect_right
from collections.abc import Callable
from datetime import date, datetime
from fractions import Fraction
from typing import Any

from google.protobuf.message import Message

from cornex.api.registry.v1 import events_pb2 as events
from cornex.api.registry.v1 import lot_market_pb2 as api
from cornex.api.registry.v1.registry_pb2 import CalendarDay
from cornex_core.business_calendar import BusinessCalendar
from cornex_core.refusal import Code
from cornex_core.refusal_text import against_rules, worded
from cornex_core.timetable import Schedule
from cornex_core.venue import Venue
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.service import Service

# Every day that was set is kept in one record.
_CALENDAR_KEY = "all"
BECAME_DAY_OFF = "Its day has become a day off"


def rate_key(currency: str, day: date | str) -> str:
    return f"{currency} {day}"


def unit_rate(rate: api.OfficialRate) -> Fraction:
    return Fraction(rate.rate) / rate.units


class LotDirectory:
    def __init__(self, venue: Venue, save: Callable[[Transaction, str, Message], None]) -> None:
        self.rules = venue.lots
        self._timetable = venue.timetable
        self._save = save
        self.load(lambda _: {})

    def wire(self, service: Service) -> None:
        service.on(events.LotCalendarChanged, self._calendar_changed)
        service.on(events.LotCommodityChanged, self._commodity_changed)
        service.on(events.LotMemberChanged, self._member_changed)
        service.on(events.OfficialRateSet, self._rate_set)
        service.on(events.SignatureKeyChanged, self._key_changed)

    def load(self, records: Callable[[Any], dict[str, Any]]) -> None:
        self.commodities: dict[str, api.LotCommodity] = records(api.LotCommodity)
        self.members: dict[str, api.LotMember] = records(api.LotMember)
        self.keys: dict[str, api.SignatureKey] = records(api.SignatureKey)
        self.rates: dict[str, api.OfficialRate] = records(api.OfficialRate)
        self._rate_keys = sorted(self.rates)
        self.calendar_days: dict[date, CalendarDay] = {}
        self._set_days(records(events.LotCalendarChanged).get(_CALENDAR_KEY) or events.LotCalendarChanged())

    def commodity(self, code: str) -> api.LotCommodity:
        if code not in self.commodities:
            message = f"{code!r} is not a commodity of lot auctions; ListLotCommodities has those that are."
            raise against_rules("NOT_A_LOT_COMMODITY", message)
        return self.commodities[code]

    def is_resident(self, member: str) -> bool:
        return self.members[member].country == self.rules.country

    def check_listed(self, currency: str) -> None:
        """Any rate lists a currency, whatever its day."""
        self.latest_rate(currency, date.max)

    def latest_rate(self, currency: str, day: date) -> Fraction:
        """The rate of that day or the last before it, or else the first that there is."""
        if currency == self.rules.currency:
            return Fraction(1)
        after = bisect_right(self._rate_keys, rate_key(currency, day))
        for key in self._rate_keys[max(after - 1, 0) : after + 1]:
            if self.rates[key].currency == currency:
                return unit_rate(self.rates[key])
        listed = ", ".join([self.rules.currency, *sorted({rate.currency for rate in self.rates.values()})])
        message = f"The currency {currency!r} is not listed; those with an official rate are {listed}."
        raise worded(Code.NOT_FOUND, "UNKNOWN_CURRENCY", message)

    def live_keys(self, member: str = "", login: str = "") -> list[str]:
        own = (key for key in self.keys.values() if (key.member, key.login) == (member, login))
        return [key.public_key for key in own if not key.HasField("revoked_at")]

    def _set_days(self, event: events.LotCalendarChanged) -> None:
        self.calendar_days = self.calendar_days | {date.fromisoformat(day.date): day for day in event.days}
        calendar = BusinessCalendar({day: record.business_day for day, record in self.calendar_days.items()})
        self.schedule = Schedule(self._timetable, calendar, self.rules.time_zone)

    def _calendar_changed(self, tx: Transaction, event: events.LotCalendarChanged, _: datetime) -> None:
        self._set_days(event)
        self._save(tx, _CALENDAR_KEY, events.LotCalendarChanged(days=self.calendar_days.values()))

    def _commodity_changed(self, tx: Transaction, event: events.LotCommodityChanged, _: datetime) -> None:
        self.commodities[event.commodity.commodity] = event.commodity
        self._save(tx, event.commodity.commodity, event.commodity)

    def _member_changed(self, tx: Transaction, event: events.LotMemberChanged, _: datetime) -> None:
        self.members[event.member.member] = event.member
        self._save(tx, event.member.member, event.member)

    def _rate_set(self, tx: Transaction, event: events.OfficialRateSet, _: datetime) -> None:
        key = rate_key(event.rate.currency, event.rate.date)
        self.rates[key] = event.rate
        self._rate_keys = sorted(self.rates)
        self._save(tx, key, event.rate)

    def _key_changed(self, tx: Transaction, event: events.SignatureKeyChanged, _: datetime) -> None:
        self.keys[event.key.public_key] = event.key
        self._save(tx, event.key.public_key, event.key)

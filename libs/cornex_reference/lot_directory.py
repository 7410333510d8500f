"""The part of the registry's data that lot auctions need."""

from collections.abc import Callable, Iterable
from datetime import date, datetime
from fractions import Fraction
from typing import Any

from google.protobuf.message import Message

from cornex.api.registry.v1 import events_pb2 as events
from cornex.api.registry.v1 import lot_market_pb2 as api
from cornex.api.registry.v1.registry_pb2 import CalendarDay
from cornex_core.business_calendar import BusinessCalendar
from cornex_core.lot_market import LotGoods, LotMarket, LotParticipant
from cornex_core.official_rates import OfficialRates
from cornex_core.timetable import Schedule
from cornex_core.venue import Venue
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.service import Service

# Every day that was set is kept in one record.
_CALENDAR_KEY = "all"


def rate_key(currency: str, day: date | str) -> str:
    return f"{currency} {day}"


def unit_rate(rate: api.OfficialRate) -> Fraction:
    return Fraction(rate.rate) / rate.units


def _goods(record: api.LotCommodity) -> LotGoods:
    return LotGoods(
        hs_code=record.hs_code,
        corridor=Fraction(record.corridor),
        floors={each.currency: Fraction(each.floor) for each in record.limits if each.floor},
        quotations={each.currency: Fraction(each.quotation) for each in record.limits if each.quotation},
        origin_rule=record.origin_rule,
        banned=record.banned,
    )


def _participant(record: api.LotMember) -> LotParticipant:
    return LotParticipant(record.country, tuple(record.own_use), record.procurement_rules, frozenset(record.approvals))


def _official_rates(home_currency: str, records: Iterable[api.OfficialRate]) -> OfficialRates:
    history: dict[str, list[tuple[date, Fraction]]] = {}
    for record in sorted(records, key=lambda record: record.date):
        history.setdefault(record.currency, []).append((date.fromisoformat(record.date), unit_rate(record)))
    return OfficialRates(home_currency, history)


class LotDirectory:
    """Holds the records as the registry published them, and gives the rules their typed form through `market`."""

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
        self._goods = {code: _goods(record) for code, record in self.commodities.items()}
        self._participants = {code: _participant(record) for code, record in self.members.items()}
        self.official_rates = _official_rates(self.rules.currency, self.rates.values())
        self.calendar_days: dict[date, CalendarDay] = {}
        self._set_days(records(events.LotCalendarChanged).get(_CALENDAR_KEY) or events.LotCalendarChanged())

    def market(self, now: datetime) -> LotMarket:
        """By the data as it stands now, so the result is not to be kept."""
        return LotMarket(self.rules, self._goods, self._participants, self.official_rates, self.schedule.date_of(now))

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
        self._goods[event.commodity.commodity] = _goods(event.commodity)
        self._save(tx, event.commodity.commodity, event.commodity)

    def _member_changed(self, tx: Transaction, event: events.LotMemberChanged, _: datetime) -> None:
        self.members[event.member.member] = event.member
        self._participants[event.member.member] = _participant(event.member)
        self._save(tx, event.member.member, event.member)

    def _rate_set(self, tx: Transaction, event: events.OfficialRateSet, _: datetime) -> None:
        key = rate_key(event.rate.currency, event.rate.date)
        self.rates[key] = event.rate
        day = date.fromisoformat(event.rate.date)
        self.official_rates = self.official_rates.with_rate(event.rate.currency, day, unit_rate(event.rate))
        self._save(tx, key, event.rate)

    def _key_changed(self, tx: Transaction, event: events.SignatureKeyChanged, _: datetime) -> None:
        self.keys[event.key.public_key] = event.key
        self._save(tx, event.key.public_key, event.key)

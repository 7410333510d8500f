"""A small programme on Program 1's constants. Brent stands at 100.00, so its allowed spread is 20 ticks."""

from dataclasses import replace
from datetime import UTC, date, datetime, time
from decimal import Decimal
from zoneinfo import ZoneInfo

from cornex_core.business_calendar import BusinessCalendar
from cornex_core.side import Side
from cornex_core.timetable import Schedule, Timetable
from cornex_marketmakers.domain.agreements import Agreement
from cornex_marketmakers.domain.duties import Assignment, Duty
from cornex_marketmakers.domain.editions import Edition, Programmes
from cornex_marketmakers.domain.presence import ContractConditions, ShownOrder
from cornex_marketmakers.domain.programme import Obligation, Quantum
from cornex_marketmakers.programmes.register import shipped_programmes
from tests.unit.contracts import brent

SCHEDULE = Schedule(Timetable(), BusinessCalendar(), ZoneInfo("Europe/Moscow"))
(PROGRAM_1,) = shipped_programmes()
OPEN, HALTED = ContractConditions(10_000), ContractConditions(10_000, is_halted=True)
BID, ASK = ShownOrder(1, Side.BUY, 9990, 10), ShownOrder(2, Side.SELL, 10_010, 10)


def day(text):
    return date.fromisoformat(f"2027-{text}")


def moscow(time_of_day, on="03-02"):
    return datetime.fromisoformat(f"2027-{on} {time_of_day}+03:00").astimezone(UTC)


def quantum(start, end):
    return Quantum(time.fromisoformat(start), time.fromisoformat(end))


def obligation(**changes):
    return replace(Obligation("BR", 1, Decimal("0.002"), Decimal(0), 10, Decimal(60)), **changes)


def programme(**changes):
    return replace(PROGRAM_1, **{"code": "SMALL", "obligations": (obligation(),)} | changes)


def programmes(*editions):
    return Programmes().including(map(Edition, editions))


def agreement(**changes):
    return replace(Agreement(1, "MM", "SMALL", day("03-01"), accounts=("MM",)), **changes)


def future(underlying="BR", expiry="04-01"):
    return brent(code=f"{underlying}-{expiry[1]}", underlying=underlying, expiry=day(expiry))


def duty(*orders, on="03-02", underlying="BR", group="main", number=0):
    """Before its quantum: 07:00 to 10:00, or with `number` 1, 15:00 to 18:00."""
    assignment = Assignment(agreement(), group, day(on), number, future(underlying), obligation(underlying=underlying))
    terms = programme(quanta=(quantum("07:00", "10:00"), quantum("15:00", "18:00")))
    made = Duty(1, assignment, assignment.new_meter(terms, SCHEDULE))
    for each in orders:
        made.quote.note(each)
    return made


def finished(percent, *, active=0, passive=0, **place):
    """One that is over, with this presence."""
    made = duty(**place)
    made.meter.measured_until = made.meter.ends_at
    made.meter.present = made.meter.time_due * int(Decimal(percent) * 10**6) // 10**8
    made.active_fees, made.passive_fees = active, passive
    return made

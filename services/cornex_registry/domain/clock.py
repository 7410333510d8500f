"""How far the simulated clock may be moved, and without which services."""

from collections.abc import Collection
from datetime import datetime, timedelta

from cornex_core.refusal import against_rules, invalid
from cornex_core.timetable import Schedule

MAX_ADVANCE = timedelta(days=366)
# Their results follow from the times of others' events, and no step of the day waits for them.
MAY_LAG = ("fees", "marketmakers")


def check_may_lag(services: Collection[str]) -> None:
    if others := [each for each in services if each not in MAY_LAG]:
        raise invalid("BAD_SERVICE.cannot_lag", service=others[0], may_lag=MAY_LAG)


def check_advance(now: datetime, to: datetime, schedule: Schedule) -> None:
    if not now <= to <= now + MAX_ADVANCE:
        raise against_rules("BAD_ADVANCE", now=schedule.local(now), to=schedule.local(to), most_days=MAX_ADVANCE.days)

"""The Specification: from which day each commodity is admitted to auctions, and in what quality (NAMEX 2.13)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from itertools import takewhile

from cornex_core.refusal import against_rules, invalid
from cornex_core.timetable import Schedule

MAX_ENTRIES = 1000
MAX_NOTICE = timedelta(days=366)


@dataclass(frozen=True)
class Entry:
    """One edition of what the Specification says of a commodity. It holds from its day until the next entry's."""

    effective_date: date
    announced_at: datetime
    quality: str = ""
    excluded: bool = False


@dataclass(frozen=True)
class NoticePeriod:
    """The warning that members must have of a change to the Specification.

    Members get so many business days' notice of a commodity's inclusion, change or exclusion (NAMEX 2.13.2).
    """

    schedule: Schedule
    business_days: int

    def effective_date(self, asked: date | None, now: datetime) -> date:
        """By default the earliest. Notice that is given on a day off counts from the next business day."""
        calendar = self.schedule.calendar
        given_on = calendar.on_or_after(self.schedule.date_of(now))
        earliest = calendar.shift(given_on, self.business_days)
        day = asked or earliest
        if given_on > (last_day := calendar.shift(day, -self.business_days)):
            by = self.schedule.last_second(last_day)
            raise against_rules("DEADLINE_MISSED.specification", "NAMEX 2.13.2", day=day, by=by, earliest=earliest)
        if day > given_on + MAX_NOTICE:
            raise invalid("BAD_DATE.specification_too_far", day=day, most_days=MAX_NOTICE.days)
        return day


@dataclass(frozen=True)
class EntryChange:
    """The operator's request to change a commodity's entry. What is None stays as it is."""

    effective_date: date
    announced_at: datetime
    quality: str | None = None
    excluded: bool | None = None


def with_change(
    commodity: str, entries: Sequence[Entry], change: EntryChange, predates_specification: bool
) -> list[Entry]:
    """A change carries through later entries, up to one that was announced to change the same thing.

    Before its first entry a commodity is not admitted, unless it is older than the Specification.
    """
    if change.quality is None and change.excluded is None:
        raise invalid("MISSING_FIELD.specification")
    if len(entries) >= MAX_ENTRIES:
        raise against_rules("TOO_MANY_CHANGES.specification", commodity=commodity, most=MAX_ENTRIES)
    earlier = [entry for entry in entries if entry.effective_date <= change.effective_date]
    quality, excluded = (earlier[-1].quality, earlier[-1].excluded) if earlier else ("", not predates_specification)
    later = [Entry(change.effective_date, change.announced_at, quality, excluded), *entries[len(earlier) :]]
    if change.quality is not None:
        reached = [replace(each, quality=change.quality) for each in takewhile(lambda e: e.quality == quality, later)]
        later[: len(reached)] = reached
    if change.excluded is not None:
        reached = [
            replace(each, excluded=change.excluded) for each in takewhile(lambda e: e.excluded == excluded, later)
        ]
        later[: len(reached)] = reached
    return [*earlier, *later]

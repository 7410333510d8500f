"""When bids for a lot session are due, and when its preliminary list appears."""

from dataclasses import dataclass
from datetime import date, timedelta

from cornex_auctions.domain.deadlines import Deadline
from cornex_core.business_calendar import BusinessCalendar, dates_between
from cornex_core.venue import LotRules


@dataclass(frozen=True)
class LotDeadlines:
    """The venue's deadlines for a lot session, each counted back from its day."""

    lots: Deadline
    preliminary: Deadline
    changes: Deadline
    listing: Deadline


def working_days_between(calendar: BusinessCalendar, previous: date, day: date) -> int:
    one = timedelta(days=1)
    return sum(map(calendar.is_business_day, dates_between(previous + one, day - one)))


def lot_deadlines(times: LotRules, gap: int | None, reverse: bool) -> LotDeadlines:
    """`gap` is the whole working days since the session before (BUCE 2.4, 2.4¹, 2.5, 2.9)."""
    listing = Deadline(1, times.early_list_time if gap == 1 else times.list_time)
    if gap == 0 and not reverse:
        last = Deadline(0, times.close_preliminary_deadline)
        return LotDeadlines(Deadline(0, times.close_lots_deadline), last, last, listing)
    return LotDeadlines(
        Deadline(1, times.lots_deadline),
        Deadline(1, times.preliminary_deadline),
        Deadline(1, times.changes_deadline),
        listing,
    )

"""When members get extracts from the registers, and reports on their filed orders (NAMEX 4.2 to 4.15, 8.5)."""

from collections.abc import Callable, Iterable, Sequence
from datetime import date, datetime, timedelta
from typing import TypeVar

from cornex_auctions.domain.proposals.entry import Entry, EntryStatus
from cornex_core.refusal import against_rules, invalid
from cornex_core.timetable import Schedule
from cornex_core.venue import Venue

Row = TypeVar("Row")
# As a CSV file, rows take up to four times this room, and a download must stay under gRPC's 4 MiB.
PART_BYTES = 768 * 1024
MAX_REPORT_ROWS = 100_000
MAX_REPORT_FILES_PER_DAY = 50


def extracts_due_at(entries: Iterable[Entry], schedule: Schedule, venue: Venue) -> datetime | None:
    """Fifteen minutes after a day's last close: no sooner than NAMEX 4.10 and 4.11 allow, and within 4.5 and 4.8.

    A suspended auction may still resume, so it is waited for, but only as long as the 20:00 deadline allows.
    There is no such time while an auction has yet to close, or if none is held.
    """
    held, delay = _held(entries), timedelta(minutes=venue.extract_minutes)
    closes, statuses = [each.closed_at for each in held if each.closed_at], {each.status for each in held}
    if not closes or EntryStatus.LISTED in statuses:
        return None
    if EntryStatus.SUSPENDED in statuses:
        return max(max(closes) + delay, schedule.at(held[0].day, venue.extract_deadline) - delay)
    return max(closes) + delay


def recipients(entries: Iterable[Entry], bidders: Iterable[str]) -> list[str]:
    """Each bidder of the day gets its extracts, and so does each client, even if nobody bid (NAMEX 4.2, 4.6)."""
    return sorted({client for each in _held(entries) for client in each.clients}.union(bidders))


def _held(entries: Iterable[Entry]) -> list[Entry]:
    return [each for each in entries if each.status is not EntryStatus.CANCELLED]


def first_part(rows: Iterable[Row], bytes_of: Callable[[Row], int]) -> tuple[list[Row], bool]:
    """The rows that fit one part, of which the first always does, and whether there are more."""
    part: list[Row] = []
    size_bytes = 0
    for row in rows:
        if (size_bytes := size_bytes + bytes_of(row)) > PART_BYTES and part:
            return part, True
        part.append(row)
    return part, False


def in_parts(rows: Sequence[Row], bytes_of: Callable[[Row], int]) -> list[list[Row]]:
    """A long extract comes in several parts, and one with no rows in one."""
    parts, done, has_more = [], 0, True
    while has_more:
        part, has_more = first_part(map(rows.__getitem__, range(done, len(rows))), bytes_of)
        parts.append(part)
        done += len(part)
    return parts


def check_can_be_mailed(member: str, address: str, has_mail_server: bool) -> None:
    """An extract goes to its member's own address (NAMEX 8.5)."""
    if not has_mail_server:
        raise against_rules("NO_MAIL_SERVER")
    if not address:
        raise against_rules("NO_EMAIL.extract", member=member)


def check_period(first: date, last: date) -> None:
    if last < first:
        raise invalid("BAD_DATE.report_period", first_date=first, last_date=last)


def check_report_allowed(member: str, files_today: int, orders: int) -> None:
    """The rules allow 30 days for a report on filed orders (NAMEX 4.13). It is issued at once, within these limits."""
    if files_today >= MAX_REPORT_FILES_PER_DAY:
        raise against_rules("TOO_MANY_REPORTS.filed_orders", member=member, most=MAX_REPORT_FILES_PER_DAY)
    if orders > MAX_REPORT_ROWS:
        raise against_rules("TOO_MANY_ORDERS.report", orders=orders, most=MAX_REPORT_ROWS)

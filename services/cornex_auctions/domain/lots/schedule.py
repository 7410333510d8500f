"""Announcing a lot session, and moving its deadlines afterwards (BUCE 2.4, 2.10, 3.1)."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta

from cornex_auctions.domain.deadlines import MAX_NOTICE
from cornex_auctions.domain.lots.filing_deadlines import lot_deadlines, working_days_between
from cornex_auctions.domain.lots.session import (
    Arrangement,
    Direction,
    FilingTimes,
    LotSession,
    SessionForm,
    SessionStatus,
)
from cornex_core.exact import check_count
from cornex_core.refusal import against_rules, invalid
from cornex_core.text import required
from cornex_core.timetable import Schedule
from cornex_core.venue import LotRules

MAX_WINDOW_SECONDS = 3600
MAX_SESSIONS_IN_FILING = 1_000
MAX_SESSIONS_A_DAY = 50
DEFAULT_PLACE = "Remote access"
# A session further back than this leaves the next one's deadlines as they are.
LOOK_BACK = timedelta(days=31)


def arranged(
    form: SessionForm, direction: Direction, place: str, bid_window_seconds: int | None, rules: LotRules
) -> Arrangement:
    """Only an electronic session is reverse or has a bid window, and a vocal one needs a place (BUCE 3.1)."""
    place = required(place, "place") if form is SessionForm.VOCAL else place.strip() or DEFAULT_PLACE
    if form is SessionForm.ELECTRONIC:
        seconds = rules.bid_window_seconds if bid_window_seconds is None else bid_window_seconds
        return Arrangement(form, direction, place, check_count(seconds, "bid window in seconds", 1, MAX_WINDOW_SECONDS))
    if bid_window_seconds is not None or direction is Direction.REVERSE:
        raise invalid("BAD_FORM.not_electronic", "BUCE 3.1")
    return Arrangement(form, direction, place, None)


def check_may_announce(day: date, in_filing: Collection[LotSession]) -> None:
    if len(in_filing) >= MAX_SESSIONS_IN_FILING or sum(each.day == day for each in in_filing) >= MAX_SESSIONS_A_DAY:
        raise against_rules("NO_CAPACITY.lot_sessions", most=MAX_SESSIONS_IN_FILING, most_a_day=MAX_SESSIONS_A_DAY)


@dataclass(frozen=True)
class SessionPlanner:
    """Lays sessions on the calendar of lot auctions, as it stands `now`."""

    schedule: Schedule
    rules: LotRules
    now: datetime

    def check_notice(self, starts_at: datetime) -> date:
        """A session is announced five calendar days ahead (BUCE 2.10), for a working day. Returns that day."""
        calendar, days = self.schedule.calendar, self.rules.notice_days
        day, today = self.schedule.date_of(starts_at), self.schedule.date_of(self.now)
        if day < (earliest := today + timedelta(days=days)):
            earliest = calendar.on_or_after(earliest)
            raise against_rules("DEADLINE_MISSED.notice", "BUCE 2.10", date=day, days=days, earliest=earliest)
        if day > today + MAX_NOTICE:
            raise invalid("BAD_DATE.lot_session_too_far", date=day, most_days=MAX_NOTICE.days)
        if not calendar.is_business_day(day):
            raise against_rules("NOT_A_BUSINESS_DAY.lot_session", date=day, next_date=calendar.shift(day, 1))
        return day

    def announced(
        self, session_id: int, arrangement: Arrangement, starts_at: datetime, recent: Iterable[LotSession]
    ) -> LotSession:
        """Its deadlines depend on the latest of the `recent` sessions that comes before it (BUCE 2.4)."""
        before = (each for each in recent if each.status is not SessionStatus.CANCELLED and each.starts_at < starts_at)
        previous_day = max((each.day for each in before), default=None)
        due, list_at = self._times(starts_at, arrangement.direction, previous_day)
        day = self.schedule.date_of(starts_at)
        return LotSession(session_id, day, starts_at, arrangement, self.now, due, list_at, previous_day=previous_day)

    def behind(self, session: LotSession, new: LotSession) -> LotSession | None:
        """The session with its deadlines moved, if a newly announced one has become the session before it."""
        if session.comes_next_after(new):
            return self.replanned(replace(session, previous_day=new.day))
        return None

    def replanned(self, session: LotSession) -> LotSession:
        due, list_at = self._times(session.starts_at, session.direction, session.previous_day)
        moved = FilingTimes(*map(self._moved, session.due, due))
        return replace(session, due=moved, list_at=session.list_at if session.list_published else list_at)

    def has_lost_its_day(self, session: LotSession) -> bool:
        """Another date would need its own notice (BUCE 2.10), so such a session is cancelled."""
        return not self.schedule.calendar.is_business_day(session.day)

    def _times(
        self, starts_at: datetime, direction: Direction, previous_day: date | None
    ) -> tuple[FilingTimes, datetime]:
        """The deadlines and the time of the list. All leave traders time to register before the start."""
        day = self.schedule.date_of(starts_at)
        gap = working_days_between(self.schedule.calendar, previous_day, day) if previous_day else None
        due = lot_deadlines(self.rules, gap, direction is Direction.REVERSE)
        latest = starts_at - timedelta(minutes=self.rules.registration_minutes)
        lots, preliminary, changes, listing = (
            min(each.of(self.schedule, day), latest) for each in (due.lots, due.preliminary, due.changes, due.listing)
        )
        return FilingTimes(lots, preliminary, changes), listing

    def _moved(self, announced: datetime, due: datetime) -> datetime:
        """Members rely on an announced deadline. It moves earlier only to leave a day off, and never to today."""
        date_of = self.schedule.date_of
        on_day_off = not self.schedule.calendar.is_business_day(date_of(announced))
        return due if on_day_off and date_of(due) > date_of(self.now) else max(announced, due)

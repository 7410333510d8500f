"""The schedule of lot sessions, their deadlines, and the end of filing."""

from datetime import date, datetime, timedelta

from cornex.api.auctions.v1 import events_pb2 as events
from cornex.api.auctions.v1 import lots_pb2 as api
from cornex.api.registry.v1.events_pb2 import LotCalendarChanged
from cornex_auctions.domain.deadlines import Deadline
from cornex_auctions.domain.lot_deadlines import lot_deadlines, working_days_between
from cornex_auctions.lots.outcomes import LotOutcomes
from cornex_auctions.lots.records import accepted_lines, find_session, save_line, save_session, sessions_in_filing
from cornex_auctions.store import lot_sessions
from cornex_core.exact import check_count
from cornex_core.refusal import Refusal
from cornex_core.refusal_text import against_rules, invalid
from cornex_core.text import required
from cornex_reference.directory import Directory
from cornex_reference.lot_checks import LotChecks
from cornex_reference.lot_directory import BECAME_DAY_OFF
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.wire import MICROSECOND, changed, enum_words, moment, parse_moment, timestamp

HAND_OVER_TIMER = "hand_over_lot_session"
LIST_TIMER = "publish_preliminary_list"
MAX_NOTICE = timedelta(days=366)
MAX_WINDOW_SECONDS = 3600
# A session further back than this leaves the next one's deadlines as they are.
_LOOK_BACK = timedelta(days=31)


def check_in_filing(session: api.LotSession) -> None:
    if session.status != api.LOT_SESSION_STATUS_FILING:
        status = enum_words(api.LotSessionStatus.DESCRIPTOR, session.status)
        raise against_rules("NOT_OPEN", f"Filing for lot session {session.session_id} has ended; it is {status}.")


class LotSchedule:
    def __init__(self, directory: Directory, checks: LotChecks, outcomes: LotOutcomes) -> None:
        self._lots = directory.lots
        self._checks = checks
        self._outcomes = outcomes

    def announce(self, tx: Transaction, request: api.ScheduleLotSessionRequest) -> api.LotSession:
        session, starts_at = self._new_session(request), parse_moment(request.starts_at, "start")
        day = self._check_notice(tx, starts_at)
        before = tx.records(lot_sessions, api.LotSession, lot_sessions.c.date.between(day - _LOOK_BACK, day))
        earlier_dates = [
            each.date
            for each in before
            if each.status != api.LOT_SESSION_STATUS_CANCELLED and moment(each.starts_at) < starts_at
        ]
        session = changed(
            session,
            session_id=tx.next_number("lot_session"),
            date=day.isoformat(),
            starts_at=timestamp(starts_at),
            announced_at=timestamp(tx.now),
            previous_date=max(earlier_dates, default=None),
        )
        tx.emit(events.LotSessionAnnounced(session=self._plan(tx, session)))
        for later in sessions_in_filing(tx):
            if moment(later.starts_at) > starts_at and later.previous_date < session.date:
                self._plan_again(tx, later, session.date)
        self._outcomes.place_waiting(tx)
        return find_session(tx, session.session_id)

    def _new_session(self, request: api.ScheduleLotSessionRequest) -> api.LotSession:
        form, direction = request.form or api.LOT_SESSION_FORM_ELECTRONIC, request.direction or api.LOT_DIRECTION_DIRECT
        if form not in api.LotSessionForm.values() or direction not in api.LotDirection.values():
            raise invalid("BAD_FORM", "The form is electronic, mixed or vocal, and the direction direct or reverse.")
        is_vocal = form == api.LOT_SESSION_FORM_VOCAL
        place = required(request.place, "place") if is_vocal else request.place.strip() or "Remote access"
        session = api.LotSession(form=form, direction=direction, place=place, status=api.LOT_SESSION_STATUS_FILING)
        has_window = request.HasField("bid_window_seconds")
        if form == api.LOT_SESSION_FORM_ELECTRONIC:
            seconds = request.bid_window_seconds if has_window else self._lots.rules.bid_window_seconds
            session.bid_window_seconds = check_count(seconds, "bid window in seconds", 1, MAX_WINDOW_SECONDS)
        elif has_window or direction == api.LOT_DIRECTION_REVERSE:
            raise invalid("BAD_FORM", "Only an electronic session can be reverse or take a bid window.", "BUCE 3.1")
        return session

    def _check_notice(self, tx: Transaction, starts_at: datetime) -> date:
        schedule, days = self._lots.schedule, self._lots.rules.notice_days
        day, today = schedule.date_of(starts_at), schedule.date_of(tx.now)
        if day < (earliest := today + timedelta(days=days)):
            earliest = schedule.calendar.on_or_after(earliest)
            message = f"A session on {day} needs {days} calendar days' notice; the earliest date now is {earliest}."
            raise against_rules("DEADLINE_MISSED", message, "BUCE 2.10")
        if day > today + MAX_NOTICE:
            raise invalid("BAD_DATE", f"{day} is more than {MAX_NOTICE.days} days ahead.")
        if not schedule.calendar.is_business_day(day):
            message = f"{day} is a day off for lot auctions; the next working day is {schedule.calendar.shift(day, 1)}."
            raise against_rules("NOT_A_BUSINESS_DAY", message)
        return day

    def _plan(self, tx: Transaction, session: api.LotSession) -> api.LotSession:
        schedule, day, starts_at = self._lots.schedule, date.fromisoformat(session.date), moment(session.starts_at)
        gap = None
        if session.previous_date:
            gap = working_days_between(schedule.calendar, date.fromisoformat(session.previous_date), day)
        due = lot_deadlines(self._lots.rules, gap, session.direction == api.LOT_DIRECTION_REVERSE)

        latest = starts_at - timedelta(minutes=self._lots.rules.registration_minutes)

        def at(deadline: Deadline) -> datetime:
            return min(deadline.of(schedule, day), latest)

        named = {"lots_deadline": due.lots, "preliminary_deadline": due.preliminary, "changes_deadline": due.changes}
        times = {name: self._moved(tx, moment(getattr(session, name)), at(each)) for name, each in named.items()}
        list_at = session.list_at if session.list_published else timestamp(at(due.listing))
        session = changed(session, list_at=list_at, **{name: timestamp(time) for name, time in times.items()})
        # A deadline's own instant is in time.
        tx.timers.set(HAND_OVER_TIMER, str(session.session_id), max(times.values()) + MICROSECOND)
        if not session.list_published:
            tx.timers.set(LIST_TIMER, str(session.session_id), at(due.listing))
        save_session(tx, session)
        return session

    def _moved(self, tx: Transaction, announced: datetime, due: datetime) -> datetime:
        """Members rely on an announced deadline. It moves earlier only to leave a day off, and never to today."""
        schedule = self._lots.schedule
        on_day_off = not schedule.calendar.is_business_day(schedule.date_of(announced))
        return due if on_day_off and schedule.date_of(due) > schedule.date_of(tx.now) else max(announced, due)

    def _plan_again(self, tx: Transaction, session: api.LotSession, previous_date: str) -> None:
        if (planned := self._plan(tx, changed(session, previous_date=previous_date or None))) != session:
            tx.emit(events.LotSessionChanged(session=planned))
            if moment(planned.lots_deadline) < moment(session.lots_deadline):
                tx.emit(events.LotSessionAnnounced(session=planned, filing_ends_earlier=True))

    def calendar_changed(self, tx: Transaction, _: LotCalendarChanged, __: datetime) -> None:
        """Another date would need its own notice (BUCE 2.10), so a session that loses its day is cancelled."""
        for session in sessions_in_filing(tx):
            if not self._lots.schedule.calendar.is_business_day(date.fromisoformat(session.date)):
                # Read again, since bids of the session before may have been carried into it.
                self._cancel(tx, find_session(tx, session.session_id), BECAME_DAY_OFF)
        for session in sessions_in_filing(tx):
            self._plan_again(tx, session, session.previous_date)

    def cancel(self, tx: Transaction, request: api.CancelLotSessionRequest) -> api.LotSession:
        session, reason = find_session(tx, request.session_id), required(request.reason, "reason")
        if session.status == api.LOT_SESSION_STATUS_HANDED_OVER:
            raise against_rules("NOT_OPEN", f"Matching has lot session {session.session_id}; use EndLotSession.")
        check_in_filing(session)
        return self._cancel(tx, session, reason)

    def _cancel(self, tx: Transaction, session: api.LotSession, reason: str) -> api.LotSession:
        session = changed(session, status=api.LOT_SESSION_STATUS_CANCELLED, status_reason=reason)
        save_session(tx, session)
        for kind in (HAND_OVER_TIMER, LIST_TIMER):
            tx.timers.cancel(kind, str(session.session_id))
        tx.emit(events.LotSessionAnnounced(session=session))
        self._outcomes.end_lines(tx, session, absent=lambda _: False)
        return session

    def publish_list(self, tx: Transaction, session_id: str) -> None:
        session = changed(find_session(tx, int(session_id)), list_published=True)
        save_session(tx, session)
        tx.emit(events.LotSessionChanged(session=session))

    def hand_over(self, tx: Transaction, session_id: str) -> None:
        """From here on nothing changes the lines, so an outage cannot leave matching with outdated ones."""
        session = changed(find_session(tx, int(session_id)), status=api.LOT_SESSION_STATUS_HANDED_OVER)
        for line in accepted_lines(tx, session.session_id):
            try:
                self._checks.check_admitted(line.member)
                self._checks.check_not_banned(line.terms)
            except Refusal as refusal:
                save_line(tx, line, status=api.FILED_LOT_STATUS_DECLINED, status_reason=refusal.message)
            else:
                tx.emit(events.LotHandedOver(lot=line))
        save_session(tx, session)
        tx.emit(events.LotSessionHandedOver(session=session))

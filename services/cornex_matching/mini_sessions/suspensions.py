"""Suspending, resuming and terminating a day's auctions (NAMEX 6)."""

from collections.abc import Callable, Sequence
from datetime import datetime, timedelta

from cornex.api.matching.v1 import matching_pb2
from cornex.api.matching.v1 import mini_session_pb2 as api
from cornex_core.auction_limits import check_auction_times
from cornex_core.refusal_text import against_rules, invalid
from cornex_core.text import required
from cornex_matching.mini_sessions.closing import Closing
from cornex_matching.mini_sessions.scheduling import Scheduling
from cornex_matching.mini_sessions.sessions import Session, Sessions
from cornex_matching.notices import publish
from cornex_reference.auction_terms import in_slot
from cornex_reference.directory import Directory
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.wire import changed, moment, parse_moment, timestamp


def _is_due_to_trade(session: Session) -> bool:
    return session.record.status in (api.MINI_SESSION_STATUS_SCHEDULED, api.MINI_SESSION_STATUS_OPEN)


def _is_postponed(session: Session) -> bool:
    return session.record.status == api.MINI_SESSION_STATUS_SUSPENDED


def _is_halted(session: Session) -> bool:
    return _is_postponed(session) or session.record.may_be_held_again


def _ids(sessions: Sequence[Session]) -> list[int]:
    return [session.record.auction_id for session in sessions]


def _named_or_all(request: matching_pb2.SuspendAuctionsRequest | matching_pb2.TerminateAuctionsRequest) -> list[int]:
    """Neither can be undone, so a forgotten number must not stand for all auctions."""
    if bool(request.auction_ids) == request.all_auctions:
        raise invalid("MISSING_FIELD", "Give either the auction_ids, or all_auctions for all of today's.")
    return list(request.auction_ids)


class Suspensions:
    def __init__(
        self, directory: Directory, sessions: Sessions, scheduling: Scheduling, closing: Closing, warning_minutes: int
    ) -> None:
        self._directory = directory
        self._sessions = sessions
        self._scheduling = scheduling
        self._closing = closing
        self._warning_minutes = warning_minutes

    def suspend(self, tx: Transaction, request: matching_pb2.SuspendAuctionsRequest) -> api.Notice:
        """A session under way is not accomplished, and one that is still to start waits (NAMEX 6.1)."""
        if request.cause not in (api.SUSPENSION_CAUSE_TECHNICAL_FAILURE, api.SUSPENSION_CAUSE_EXCHANGE_DECISION):
            raise invalid("BAD_CAUSE", "The cause must be technical_failure or exchange_decision.")
        reason = required(request.reason, "reason")
        sessions = self._choose(tx, _named_or_all(request), _is_due_to_trade, "NOT_OPEN", "open or still to open")
        for session in sessions:
            if session.record.status == api.MINI_SESSION_STATUS_OPEN:
                self._closing.fail(tx, session, api.FAILURE_REASON_SUSPENDED)
            else:
                self._closing.await_resumption(tx, session)
                self._sessions.set_status(tx, session, api.MINI_SESSION_STATUS_SUSPENDED)
        notice = api.Notice(kind=api.NOTICE_KIND_SUSPENSION, text=reason, cause=request.cause)
        return self._publish(tx, notice, sessions, full=request.all_auctions)

    def resume(self, tx: Transaction, request: matching_pb2.ResumeAuctionsRequest) -> api.Notice:
        """Only the day's own auctions can be in the new timetable (NAMEX 6.5)."""
        resumes_at = self._check_warning(tx, parse_moment(request.resumes_at, "time of resumption"))
        asked = {slot.auction_id: slot for slot in request.timetable}
        if len(asked) < len(request.timetable):
            raise invalid("BAD_TIMETABLE", "The timetable names an auction twice.")
        sessions = self._halted(tx, [*request.auction_ids, *asked])
        if not request.auction_ids:
            sessions = [s for s in self._halted(tx, []) if _is_postponed(s) or s.record.auction_id in asked]
        timetable = [self._slot(session, asked.get(session.record.auction_id), resumes_at) for session in sessions]

        for session, slot in zip(sessions, timetable, strict=True):
            record = changed(session.record, attempt=session.record.attempt + session.record.may_be_held_again)
            self._scheduling.schedule(tx, record, in_slot(record.terms, slot))
        text = f"Trading resumes at {self._directory.schedule.text(resumes_at)}."
        notice = api.Notice(
            kind=api.NOTICE_KIND_RESUMPTION, text=text, resumes_at=timestamp(resumes_at), timetable=timetable
        )
        return self._publish(tx, notice, sessions, full=not request.auction_ids)

    def _check_warning(self, tx: Transaction, resumes_at: datetime) -> datetime:
        """Members learn of a resumption at least 15 minutes before it (NAMEX 6.4)."""
        schedule, warning = self._directory.schedule, timedelta(minutes=self._warning_minutes)
        if resumes_at < tx.now + warning:
            message = (
                f"A resumption at {schedule.text(resumes_at)} was to be announced by "
                f"{schedule.text(resumes_at - warning)}; give {self._warning_minutes} minutes' warning."
            )
            raise against_rules("DEADLINE_MISSED", message, "NAMEX 6.4")
        if schedule.date_of(resumes_at) != schedule.date_of(tx.now):
            message = f"{schedule.text(resumes_at)} is not today; the next trading day opens by itself."
            raise invalid("BAD_TIMES", message, "NAMEX 6.7")
        return resumes_at

    def _slot(self, session: Session, asked: api.Slot | None, resumes_at: datetime) -> api.Slot:
        schedule, terms, auction_id = self._directory.schedule, session.record.terms, session.record.auction_id
        starts_at = parse_moment(asked.starts_at, "start") if asked else max(moment(terms.starts_at), resumes_at)
        ends_at = starts_at + (moment(terms.ends_at) - moment(terms.starts_at))
        if asked and asked.HasField("ends_at"):
            ends_at = parse_moment(asked.ends_at, "end")
        if not resumes_at <= starts_at < schedule.end_of(schedule.date_of(resumes_at)):
            start = schedule.text(starts_at)
            message = f"Auction {auction_id} cannot start at {start}; give a time today, once trading resumes."
            raise invalid("BAD_TIMETABLE", message, "NAMEX 6.5")
        check_auction_times(schedule, starts_at, ends_at, timedelta(minutes=terms.prolongation_period_minutes))
        return api.Slot(auction_id=auction_id, starts_at=timestamp(starts_at), ends_at=timestamp(ends_at))

    def terminate(self, tx: Transaction, request: matching_pb2.TerminateAuctionsRequest) -> api.Notice:
        reason, sessions = required(request.reason, "reason"), self._halted(tx, _named_or_all(request))
        for session in sessions:
            self._give_up(tx, session)
        goes_on = any(_is_due_to_trade(each) or _is_halted(each) for each in self._todays(tx))
        return self._publish(tx, api.Notice(kind=api.NOTICE_KIND_TERMINATION, text=reason), sessions, full=not goes_on)

    def lapse(self, tx: Transaction, auction_id: str) -> None:
        """A suspension ends with its day, and the next day opens as usual (NAMEX 6.7)."""
        self._give_up(tx, self._sessions.running[int(auction_id)])

    def _give_up(self, tx: Transaction, session: Session) -> None:
        if _is_postponed(session):
            self._closing.fail(tx, session, api.FAILURE_REASON_TRADING_TERMINATED)
        else:
            session.record.may_be_held_again = False
            session.cancel_timers(tx)
            self._sessions.save(tx, session)

    def inform(self, tx: Transaction, request: matching_pb2.PublishNoticeRequest) -> api.Notice:
        notice = api.Notice(kind=api.NOTICE_KIND_INFORMATION, text=required(request.text, "text"))
        return self._publish(tx, notice, [], full=False)

    def _halted(self, tx: Transaction, auction_ids: Sequence[int]) -> list[Session]:
        return self._choose(tx, auction_ids, _is_halted, "NOT_SUSPENDED", "suspended or interrupted")

    def _choose(
        self, tx: Transaction, auction_ids: Sequence[int], fits: Callable[[Session], bool], reason: str, state: str
    ) -> list[Session]:
        """The named sessions, or else all of today's that fit."""
        fitting = {session.record.auction_id: session for session in self._todays(tx) if fits(session)}
        for auction_id in auction_ids:
            if auction_id not in fitting:
                self._sessions.find(tx, auction_id)
                raise against_rules(reason, f"Auction {auction_id} is not {state} today.", "NAMEX 6.5")
        if not fitting:
            raise against_rules(reason, f"No auction is {state} today.")
        return [fitting[auction_id] for auction_id in sorted(set(auction_ids) or fitting)]

    def _todays(self, tx: Transaction) -> list[Session]:
        date_of = self._directory.schedule.date_of
        return [each for each in self._sessions.in_order() if date_of(each.rules.starts_at) == date_of(tx.now)]

    def _publish(self, tx: Transaction, notice: api.Notice, sessions: Sequence[Session], full: bool) -> api.Notice:
        return publish(tx, self._directory.schedule, changed(notice, auction_ids=_ids(sessions), full=full))

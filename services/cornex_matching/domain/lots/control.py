"""The life of a lot session of any form: its registration, opening, suspension and end."""

from dataclasses import replace
from datetime import datetime

from cornex_core.explanation import Explanation
from cornex_core.lot_market import BECAME_DAY_OFF
from cornex_core.refusal import against_rules, invalid
from cornex_core.text import required
from cornex_matching.domain.lots.board import Board
from cornex_matching.domain.lots.context import LotContext
from cornex_matching.domain.lots.events import DayEndAwaited, SessionEnded
from cornex_matching.domain.lots.records import Form, LotStatus, PeriodKind, SessionStatus
from cornex_matching.domain.lots.windows import resume_windows, stop_windows, window_ends
from cornex_matching.domain.notice import Notice, NoticeKind, Reason

_UNDECIDED = (LotStatus.OPEN, LotStatus.BIDDING, LotStatus.CALLED)


def begin_registration(board: Board, context: LotContext) -> None:
    """Filing has ended, and the board has the lots."""
    board.put_session(replace(board.session, status=SessionStatus.REGISTRATION))
    board.record(DayEndAwaited(context.schedule.end_of(board.session.day)))


def open_if_waiting(board: Board, context: LotContext) -> None:
    """Only the lots of members with a registered trader stand (BUCE 2.15, 3.7.3)."""
    session = board.session
    if session.status is not SessionStatus.REGISTRATION:
        return
    if context.now < session.starts_at:
        starts_at = context.schedule.local(session.starts_at)
        raise against_rules("TOO_EARLY.lot_session", "BUCE 2.10", session=session.session_id, starts_at=starts_at)
    if not (present := board.present_members()):
        raise against_rules("TOO_EARLY.no_trader", "BUCE 3.7.3")
    for lot in board.in_parts(each for each in board.lots_that_are(LotStatus.OPEN) if each.owner not in present):
        board.put_lot(replace(lot, status=LotStatus.REMOVED))
    board.put_session(replace(session, status=SessionStatus.RUNNING, round=1))


def trading_lasts_until(board: Board, now: datetime) -> datetime | None:
    """A period lasts for its set length, and then until its last window ends (BUCE 3.7.9). None if it is over."""
    period = board.session.period
    if board.session.status is not SessionStatus.RUNNING or not period:
        return None
    windows = [ends_at for _, ends_at in window_ends(board)]
    return max([period.ends_at, *windows]) if windows or now < period.ends_at else None


def suspend(board: Board, context: LotContext, reason: str) -> None:
    """The period and every window stand still (BUCE 3.6)."""
    session = board.session
    required(reason, "reason")
    board.check_not_ending()
    board.check_not_suspended()
    if session.status is not SessionStatus.RUNNING:
        raise against_rules("NOT_OPEN.lot_session_not_started", session=session.session_id)
    stop_windows(board)
    _tell(board, NoticeKind.SUSPENSION, Explanation("lot_notice.suspended", session=session.session_id, why=reason))
    board.put_session(replace(session, status=SessionStatus.SUSPENDED, status_reason=reason, suspended_at=context.now))


def resume(board: Board, context: LotContext) -> None:
    session = board.session
    board.check_not_ending()
    if not session.suspended_at:
        raise against_rules("NOT_SUSPENDED.lot_session", session=session.session_id)
    pause = context.now - session.suspended_at
    resume_windows(board, pause)
    _tell(board, NoticeKind.RESUMPTION, Explanation("lot_notice.resumes", session=session.session_id))
    period = replace(session.period, ends_at=session.period.ends_at + pause) if session.period else None
    board.put_session(
        replace(session, status=SessionStatus.RUNNING, status_reason=None, suspended_at=None, period=period)
    )


def end(board: Board, context: LotContext, reason: str = "") -> None:
    """An early end needs a reason. Bids that could still become deals are annulled only after a suspension."""
    session, reason = board.session, reason.strip()
    if window_ends(board) and (until := trading_lasts_until(board, context.now)):
        raise against_rules("PERIOD_RUNNING.end", "BUCE 3.7.9", until=context.schedule.local(until))
    if session.status is SessionStatus.RUNNING and session.called_lot:
        raise against_rules("OUT_OF_ORDER.end_with_lot_called", "BUCE 3.8.3", lot=session.called_lot)
    if not (reason or _has_run_its_course(board, context.now)):
        raise invalid("MISSING_FIELD.early_end", session=session.session_id)
    _end(board, context, reason or None)


def end_with_day(board: Board, context: LotContext) -> None:
    """A session that was left open must not hold up its contracts. One that is still trading gets another day."""
    schedule, now = context.schedule, context.now
    if trading_lasts_until(board, now):
        board.record(DayEndAwaited(schedule.end_of(schedule.date_of(now))))
    else:
        _end(board, context, None if _has_run_its_course(board, now) else Explanation("lot_session.day_ended"))


def end_if_day_off(board: Board, context: LotContext) -> None:
    """The board is there from the evening before, when its day can still be made a day off."""
    is_waiting = board.session.status is SessionStatus.REGISTRATION
    if is_waiting and not context.schedule.calendar.is_business_day(board.session.day):
        _end(board, context, BECAME_DAY_OFF)


def _has_run_its_course(board: Board, now: datetime) -> bool:
    session = board.session
    if session.status is not SessionStatus.RUNNING:
        return False
    if session.form is Form.ELECTRONIC:
        is_final = session.period is not None and session.period.kind is PeriodKind.FINAL
        return is_final and not trading_lasts_until(board, now)
    return not board.has_lots_that_are(*_UNDECIDED)


def _end(board: Board, context: LotContext, reason: Reason | None) -> None:
    undecided = board.lots_that_are(*_UNDECIDED)
    # A lot that is still called could be sold between two parts.
    for lot in undecided if board.session.called_lot else board.in_parts(undecided):
        board.clear_lot(lot, LotStatus.UNSOLD, Explanation("lot_bid.session_ended"))
    session = board.session
    if reason:
        _tell(board, NoticeKind.TERMINATION, Explanation("lot_notice.ended", session=session.session_id, why=reason))
    ended = replace(session, status=SessionStatus.ENDED, status_reason=reason, ended_at=context.now)
    board.put_session(replace(ended, called_lot=None, suspended_at=None))
    board.record(SessionEnded(board.session, tuple(sorted(board.present_members()))))


def _tell(board: Board, kind: NoticeKind, news: Explanation) -> None:
    board.record(Notice(kind, news, lot_session_id=board.session.session_id))

"""Suspending, resuming and terminating a day's auctions (NAMEX 6). Each of these ends with a notice."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from cornex_core.auction_failures import Failure
from cornex_core.auction_limits import check_auction_times
from cornex_core.explanation import Explanation
from cornex_core.refusal import against_rules, invalid
from cornex_core.text import required
from cornex_matching.domain.mini_sessions import closing
from cornex_matching.domain.mini_sessions.context import MiniSessionContext
from cornex_matching.domain.mini_sessions.events import GivenUp, StatusChanged, StepsCancelled
from cornex_matching.domain.mini_sessions.records import MiniSession, Status
from cornex_matching.domain.mini_sessions.running import RunningSessions
from cornex_matching.domain.mini_sessions.scheduling import schedule
from cornex_matching.domain.notice import Notice, NoticeKind, Slot, SuspensionCause


@dataclass(frozen=True)
class Selection:
    """Some of today's auctions by number, or all of them."""

    auction_ids: Sequence[int] = ()
    all_auctions: bool = False

    def checked_ids(self) -> Sequence[int]:
        """A suspension or a termination cannot be undone, so a forgotten number must not stand for all auctions."""
        if bool(self.auction_ids) == self.all_auctions:
            raise invalid("MISSING_FIELD.which_auctions")
        return self.auction_ids


@dataclass(frozen=True)
class AskedSlot:
    """The new time that staff ask for an auction that resumes. Without an end, the auction keeps its length."""

    auction_id: int
    starts_at: datetime
    ends_at: datetime | None = None


def suspend(
    sessions: RunningSessions, context: MiniSessionContext, which: Selection, cause: SuspensionCause, reason: str
) -> None:
    """A session under way is not accomplished, and one that is still to start waits (NAMEX 6.1)."""
    required(reason, "reason")
    chosen = _due_to_trade(sessions, context, which.checked_ids())
    for auction_id in chosen:
        session = sessions[auction_id]
        if session.status is Status.OPEN:
            closing.fail(sessions, context, session, Failure.SUSPENDED)
        else:
            closing.await_resumption(sessions, context, session)
            sessions.record(StatusChanged(replace(session, status=Status.SUSPENDED)))
    sessions.record(Notice(NoticeKind.SUSPENSION, reason, chosen, full=which.all_auctions, cause=cause))


def resume(
    sessions: RunningSessions,
    context: MiniSessionContext,
    resumes_at: datetime,
    warning: timedelta,
    auction_ids: Sequence[int] = (),
    asked_slots: Sequence[AskedSlot] = (),
) -> None:
    """Only the day's own auctions can be in the new timetable (NAMEX 6.5).

    Without numbers, all that wait are resumed. One that was interrupted is held again only if it is named.
    """
    _check_warning(context, resumes_at, warning)
    asked = {slot.auction_id: slot for slot in asked_slots}
    if len(asked) < len(asked_slots):
        raise invalid("BAD_TIMETABLE.auction_twice")
    chosen = _halted(sessions, context, [*auction_ids, *asked])
    if not auction_ids:
        chosen = _of_today(sessions, context, lambda each: each.status is Status.SUSPENDED or each.auction_id in asked)
    timetable = tuple(_slot(sessions[each], context, asked.get(each), resumes_at) for each in chosen)

    for slot in timetable:
        session = sessions[slot.auction_id]
        session = replace(session, attempt=session.attempt + session.may_be_held_again)
        schedule(sessions, session, session.terms.in_slot(slot.starts_at, slot.ends_at))
    news = Explanation("auction_notice.resumes", at=context.schedule.local(resumes_at))
    sessions.record(
        Notice(NoticeKind.RESUMPTION, news, chosen, full=not auction_ids, resumes_at=resumes_at, timetable=timetable)
    )


def _check_warning(context: MiniSessionContext, resumes_at: datetime, warning: timedelta) -> None:
    """Members learn of a resumption in good time, which the rules set at 15 minutes (NAMEX 6.4)."""
    local, date_of = context.schedule.local, context.schedule.date_of
    if resumes_at < context.now + warning:
        raise against_rules(
            "DEADLINE_MISSED.resumption",
            "NAMEX 6.4",
            resumes_at=local(resumes_at),
            by=local(resumes_at - warning),
            minutes=warning // timedelta(minutes=1),
        )
    if date_of(resumes_at) != date_of(context.now):
        raise invalid("BAD_TIMES.resumption_not_today", "NAMEX 6.7", resumes_at=local(resumes_at))


def _slot(session: MiniSession, context: MiniSessionContext, asked: AskedSlot | None, resumes_at: datetime) -> Slot:
    terms, day_end = session.terms, context.schedule.end_of(context.schedule.date_of(resumes_at))
    asked = asked or AskedSlot(session.auction_id, max(terms.starts_at, resumes_at))
    if not resumes_at <= asked.starts_at < day_end:
        starts_at = context.schedule.local(asked.starts_at)
        raise invalid("BAD_TIMETABLE.start", "NAMEX 6.5", auction=session.auction_id, starts_at=starts_at)
    ends_at = asked.ends_at or asked.starts_at + (terms.ends_at - terms.starts_at)
    check_auction_times(context.schedule, asked.starts_at, ends_at, terms.longest_prolongation)
    return Slot(session.auction_id, asked.starts_at, ends_at)


def terminate(sessions: RunningSessions, context: MiniSessionContext, which: Selection, reason: str) -> None:
    """Suspended or interrupted auctions will not be resumed. The notice is full if no other is left today."""
    required(reason, "reason")
    chosen = _halted(sessions, context, which.checked_ids())
    for auction_id in chosen:
        give_up(sessions, context, auction_id)
    goes_on = _of_today(sessions, context, lambda each: _is_due_to_trade(each) or _is_halted(each))
    sessions.record(Notice(NoticeKind.TERMINATION, reason, chosen, full=not goes_on))


def give_up(sessions: RunningSessions, context: MiniSessionContext, auction_id: int) -> None:
    """Also when a suspension ends with its day, so that the next day opens as usual (NAMEX 6.7)."""
    session = sessions[auction_id]
    if session.status is Status.SUSPENDED:
        closing.fail(sessions, context, session, Failure.TRADING_TERMINATED)
    else:
        sessions.record(StepsCancelled(auction_id))
        sessions.record(GivenUp(replace(session, may_be_held_again=False)))


def _is_due_to_trade(session: MiniSession) -> bool:
    return session.status in (Status.SCHEDULED, Status.OPEN)


def _is_halted(session: MiniSession) -> bool:
    return session.status is Status.SUSPENDED or session.may_be_held_again


def _due_to_trade(sessions: RunningSessions, context: MiniSessionContext, named: Sequence[int]) -> tuple[int, ...]:
    """The named auctions, or else all of today's that are open or still to open."""
    fitting = _of_today(sessions, context, _is_due_to_trade)
    if (misfit := _first_misfit(sessions, context, named, fitting)) is not None:
        raise against_rules("NOT_OPEN.auction_today", "NAMEX 6.5", auction=misfit)
    if not fitting:
        raise against_rules("NOT_OPEN.no_auction_today")
    return tuple(sorted(set(named))) or fitting


def _halted(sessions: RunningSessions, context: MiniSessionContext, named: Sequence[int]) -> tuple[int, ...]:
    """The named auctions, or else all of today's that are suspended or interrupted."""
    fitting = _of_today(sessions, context, _is_halted)
    if (misfit := _first_misfit(sessions, context, named, fitting)) is not None:
        raise against_rules("NOT_SUSPENDED.auction_today", "NAMEX 6.5", auction=misfit)
    if not fitting:
        raise against_rules("NOT_SUSPENDED.no_auction_today")
    return tuple(sorted(set(named))) or fitting


def _first_misfit(
    sessions: RunningSessions, context: MiniSessionContext, named: Sequence[int], fitting: Sequence[int]
) -> int | None:
    """It is refused as unknown if there is no such auction at all."""
    fits = set(fitting)
    misfit = next((auction_id for auction_id in named if auction_id not in fits), None)
    return None if misfit is None else sessions.find(context.archive, misfit).auction_id


def _of_today(
    sessions: RunningSessions, context: MiniSessionContext, fits: Callable[[MiniSession], bool]
) -> tuple[int, ...]:
    today = context.schedule.date_of(context.now)
    until_today = sessions.starting_before(context.schedule.end_of(today))
    return tuple(each.auction_id for each in until_today if context.day_of(each) == today and fits(each))

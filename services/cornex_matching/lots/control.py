"""The Makler's control of a lot session: its opening, periods, suspension and end."""

import math
from datetime import date, datetime, timedelta

from cornex.api.auctions.v1.events_pb2 import LotSessionHandedOver
from cornex.api.auctions.v1.lots_pb2 import LOT_SESSION_FORM_ELECTRONIC
from cornex.api.matching.v1 import lot_session_pb2 as api
from cornex.api.matching.v1 import mini_session_pb2 as notices
from cornex.api.matching.v1.events_pb2 import LotSessionEnded
from cornex.api.registry.v1.events_pb2 import LotCalendarChanged
from cornex_core.exact import check_count
from cornex_core.refusal_text import against_rules, invalid
from cornex_core.text import required
from cornex_matching.lots.floor import Floor, Floors
from cornex_matching.lots.windows import Windows
from cornex_matching.notices import publish
from cornex_reference.directory import Directory
from cornex_reference.lot_directory import BECAME_DAY_OFF
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.wire import enum_words, moment, timestamp

DAY_END_TIMER = "end_lot_session"
MAX_PERIOD_SECONDS = 7 * 24 * 3600
_NEXT_PERIOD = {
    api.LOT_PERIOD_UNSPECIFIED: api.LOT_PERIOD_PRE_AUCTION,
    api.LOT_PERIOD_PRE_AUCTION: api.LOT_PERIOD_AUCTION,
    api.LOT_PERIOD_AUCTION: api.LOT_PERIOD_ADJUSTMENT,
    api.LOT_PERIOD_ADJUSTMENT: api.LOT_PERIOD_FINAL,
    api.LOT_PERIOD_FINAL: api.LOT_PERIOD_AUCTION,
}
_UNDECIDED = (api.LOT_STATUS_OPEN, api.LOT_STATUS_BIDDING, api.LOT_STATUS_CALLED)


def _name(period: api.LotPeriod.ValueType) -> str:
    return enum_words(api.LotPeriod.DESCRIPTOR, period).replace(" ", "_")


def _check_length(seconds: int) -> int:
    return check_count(seconds, "period's length in seconds", 1, MAX_PERIOD_SECONDS)


class Control:
    def __init__(self, directory: Directory, floors: Floors, windows: Windows) -> None:
        self._directory = directory
        self._lots = directory.lots
        self._floors = floors
        self._windows = windows

    def open_if_waiting(self, tx: Transaction, floor: Floor) -> None:
        """Only the bids of members with a registered trader stand (BUCE 2.15, 3.7.3)."""
        if floor.record.status != api.LIVE_LOT_SESSION_STATUS_REGISTRATION:
            return
        if tx.now < (starts_at := moment(floor.record.starts_at)):
            message = f"Lot session {floor.session_id} was announced for {self._lots.schedule.text(starts_at)}."
            raise against_rules("TOO_EARLY", message, "BUCE 2.10")
        if not (present := floor.present_members()):
            raise against_rules("TOO_EARLY", "No trader has registered, and none could after the start.", "BUCE 3.7.3")
        for lot in floor.lots_that_are(api.LOT_STATUS_OPEN):
            if lot.owner not in present:
                floor.change_lot(tx, lot, status=api.LOT_STATUS_REMOVED)
        floor.change(tx, status=api.LIVE_LOT_SESSION_STATUS_RUNNING, round=1)

    def start_period(self, tx: Transaction, request: api.StartLotPeriodRequest) -> api.LiveLotSession:
        floor = self._floors.trading(tx, request.session_id, LOT_SESSION_FORM_ELECTRONIC)
        seconds, last = _check_length(request.seconds), floor.record.period
        if request.period != _NEXT_PERIOD[last]:
            raise against_rules("OUT_OF_ORDER", f"The next period is {_name(_NEXT_PERIOD[last])}.", "BUCE 3.7.2")
        if request.prices_fixed and request.period != api.LOT_PERIOD_PRE_AUCTION:
            raise invalid("BAD_PERIOD", "Prices can be fixed only for the pre-auction period.", "BUCE 3.7.4")
        if self._is_trading(tx, floor):
            message = f"The {_name(last)} period lasts until {self._last_moment(floor)}; its set length can be changed."
            raise against_rules("PERIOD_RUNNING", message, "BUCE 3.7.9")
        self.open_if_waiting(tx, floor)
        if last == api.LOT_PERIOD_ADJUSTMENT:
            for lot in floor.lots_that_are(api.LOT_STATUS_OPEN):
                if lot.counter_bids:
                    floor.clear_lot(tx, lot, api.LOT_STATUS_OPEN, "The owner did not adopt it")
        return floor.change(
            tx,
            period=request.period,
            round=floor.record.round + (last == api.LOT_PERIOD_FINAL),
            period_seconds=seconds,
            period_ends_at=timestamp(tx.now + timedelta(seconds=seconds)),
            prices_fixed=request.prices_fixed,
        )

    def _is_trading(self, tx: Transaction, floor: Floor) -> bool:
        """A period lasts for its set length, and then until its last window ends (BUCE 3.7.9)."""
        if floor.record.status != api.LIVE_LOT_SESSION_STATUS_RUNNING:
            return False
        return floor.is_period(tx.now, floor.record.period) or bool(floor.lots_that_are(api.LOT_STATUS_BIDDING))

    def _last_moment(self, floor: Floor) -> str:
        windows = (lot.window_ends_at for lot in floor.lots_that_are(api.LOT_STATUS_BIDDING))
        return self._lots.schedule.text(max(map(moment, (floor.record.period_ends_at, *windows))))

    def set_length(self, tx: Transaction, request: api.SetLotPeriodLengthRequest) -> api.LiveLotSession:
        """Time that has been used stays in the period. One that is over can be given more, until the next starts."""
        floor = self._floors.find(tx, request.session_id)
        floor.check_form(LOT_SESSION_FORM_ELECTRONIC)
        if not (record := floor.record).period:
            raise against_rules("NOT_OPEN", f"No period of lot session {floor.session_id} has started.")
        now = moment(record.suspended_at) if record.HasField("suspended_at") else tx.now
        starts_at = moment(record.period_ends_at) - timedelta(seconds=record.period_seconds)
        used_until = min(now, moment(record.period_ends_at))
        ends_at = max(starts_at + timedelta(seconds=_check_length(request.seconds)), used_until)
        seconds = math.ceil((ends_at - starts_at).total_seconds())
        return floor.change(tx, period_seconds=seconds, period_ends_at=timestamp(ends_at))

    def suspend(self, tx: Transaction, request: api.SuspendLotSessionRequest) -> api.LiveLotSession:
        floor, reason = self._floors.find(tx, request.session_id), required(request.reason, "reason")
        floor.check_not_suspended()
        if floor.record.status != api.LIVE_LOT_SESSION_STATUS_RUNNING:
            raise against_rules("NOT_OPEN", f"Lot session {floor.session_id} has not started.")
        self._windows.stop_all(tx, floor)
        self._tell(tx, floor, notices.NOTICE_KIND_SUSPENSION, f"is suspended: {reason}")
        status = api.LIVE_LOT_SESSION_STATUS_SUSPENDED
        return floor.change(tx, status=status, status_reason=reason, suspended_at=timestamp(tx.now))

    def resume(self, tx: Transaction, request: api.ResumeLotSessionRequest) -> api.LiveLotSession:
        floor = self._floors.find(tx, request.session_id)
        if (record := floor.record).status != api.LIVE_LOT_SESSION_STATUS_SUSPENDED:
            raise against_rules("NOT_SUSPENDED", f"Lot session {floor.session_id} is not suspended.")
        pause = tx.now - moment(record.suspended_at)
        for lot in floor.lots_that_are(api.LOT_STATUS_BIDDING):
            self._windows.run_until(tx, floor, lot, moment(lot.window_ends_at) + pause)
        self._tell(tx, floor, notices.NOTICE_KIND_RESUMPTION, "resumes.")
        return floor.change(
            tx,
            status=api.LIVE_LOT_SESSION_STATUS_RUNNING,
            status_reason=None,
            suspended_at=None,
            period_ends_at=timestamp(moment(record.period_ends_at) + pause) if record.period else None,
        )

    def end(self, tx: Transaction, request: api.EndLotSessionRequest) -> api.LiveLotSession:
        floor, reason = self._floors.find(tx, request.session_id), request.reason.strip()
        if floor.record.status == api.LIVE_LOT_SESSION_STATUS_RUNNING and floor.lots_that_are(api.LOT_STATUS_BIDDING):
            message = f"Trading lasts until {self._last_moment(floor)}; wait, or suspend the session to annul its bids."
            raise against_rules("PERIOD_RUNNING", message, "BUCE 3.7.9")
        if floor.record.status == api.LIVE_LOT_SESSION_STATUS_RUNNING and floor.record.called_lot:
            message = (
                f"Lot {floor.record.called_lot} is being auctioned; close it, or suspend the session to annul its bids."
            )
            raise against_rules("OUT_OF_ORDER", message, "BUCE 3.8.3")
        if not (reason or self._has_run_its_course(tx, floor)):
            message = f"Lot session {floor.session_id} has not run its course; to end it now, give a reason."
            raise invalid("MISSING_FIELD", message)
        return self._end(tx, floor, reason)

    def _has_run_its_course(self, tx: Transaction, floor: Floor) -> bool:
        if floor.record.status != api.LIVE_LOT_SESSION_STATUS_RUNNING:
            return False
        if floor.record.form == LOT_SESSION_FORM_ELECTRONIC:
            return floor.record.period == api.LOT_PERIOD_FINAL and not self._is_trading(tx, floor)
        return not floor.lots_that_are(*_UNDECIDED)

    def day_ended(self, tx: Transaction, session_id: str) -> None:
        """A session that was left open must not hold up its contracts."""
        floor, schedule = self._floors.live[int(session_id)], self._lots.schedule
        if self._is_trading(tx, floor):
            tx.timers.set(DAY_END_TIMER, session_id, schedule.end_of(schedule.date_of(tx.now)))
        else:
            self._end(tx, floor, "" if self._has_run_its_course(tx, floor) else "Its day ended")

    def end_on_days_off(self, tx: Transaction, _: LotCalendarChanged | LotSessionHandedOver, __: datetime) -> None:
        """Matching has a session from the evening before, when its day can still be made a day off."""
        for floor in list(self._floors.live.values()):
            is_waiting = floor.record.status == api.LIVE_LOT_SESSION_STATUS_REGISTRATION
            if is_waiting and not self._lots.schedule.calendar.is_business_day(date.fromisoformat(floor.record.date)):
                self._end(tx, floor, BECAME_DAY_OFF)

    def _end(self, tx: Transaction, floor: Floor, reason: str) -> api.LiveLotSession:
        for lot in floor.lots_that_are(*_UNDECIDED):
            floor.clear_lot(tx, lot, api.LOT_STATUS_UNSOLD, "The session ended")
        if reason:
            self._tell(tx, floor, notices.NOTICE_KIND_TERMINATION, f"has been ended: {reason}")
        record = floor.change(
            tx,
            status=api.LIVE_LOT_SESSION_STATUS_ENDED,
            status_reason=reason or None,
            called_lot=None,
            suspended_at=None,
            ended_at=timestamp(tx.now),
        )
        tx.timers.cancel(DAY_END_TIMER, str(floor.session_id))
        tx.emit(LotSessionEnded(session=record, members=sorted(floor.present_members())))
        del self._floors.live[floor.session_id]
        return record

    def _tell(self, tx: Transaction, floor: Floor, kind: notices.NoticeKind.ValueType, news: str) -> None:
        notice = notices.Notice(
            kind=kind, text=f"Lot session {floor.session_id} {news}", lot_session_id=floor.session_id
        )
        publish(tx, self._directory.schedule, notice)

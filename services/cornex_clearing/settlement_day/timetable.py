"""Runs each settlement day's steps in order, from one stored timer (NCC Supplement 1).

A step commits together with the timer of the next, so after a crash it has either run whole or runs again.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta

from cornex.api.clearing.v1 import obligations_pb2 as api
from cornex.api.clearing.v1.events_pb2 import DeadlineExtended, SettlementDayChanged
from cornex_clearing.accounts import Accounts
from cornex_clearing.store import settlement_days
from cornex_clearing.today import Today
from cornex_core.refusal import unknown
from cornex_core.refusal_text import against_rules, invalid
from cornex_core.text import parse_date, required
from cornex_core.venue import Venue
from cornex_reference.directory import Directory
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.wire import enum_words, moment, parse_moment, timestamp

DAY_TIMER = "clearing_day"
_ON_TIME = timedelta(minutes=1)
Steps = Mapping[api.DayStep.ValueType, Callable[[Transaction], None]]


@dataclass
class Timetable:
    """There is no day until the first account is opened."""

    _directory: Directory
    _venue: Venue
    _today: Today
    _accounts: Accounts

    def load(self, tx: Transaction) -> None:
        row = tx.row(settlement_days.select().order_by(settlement_days.c.date.desc()).limit(1))
        self._day = api.SettlementDay.FromString(row.record) if row else None

    def start(self, tx: Transaction, for_other_shards: bool = False) -> None:
        if not self._day and (self._accounts.by_code or for_other_shards):
            self._plan(tx, self._today(), from_now=True)

    def calendar_changed(self, tx: Transaction) -> None:
        """Only days that have not begun can change."""
        if self._day and self._day.date > self._today().isoformat():
            tx.delete(settlement_days, date.fromisoformat(self._day.date))
            self._plan(tx, self._today() + timedelta(days=1))

    def read(self, tx: Transaction, request: api.GetSettlementDayRequest) -> api.SettlementDay:
        wanted = request.date or (self._day.date if self._day else "")
        day = tx.record(settlement_days, api.SettlementDay, parse_date(wanted, "date")) if wanted else None
        if not day:
            raise unknown("settlement day", wanted or "yet")
        return day

    def check_ahead(self, step: api.DayStep.ValueType, what: str, clause: str) -> None:
        """Today must be a settlement day, with this step still to come."""
        if not self._day or self._day.date != self._today().isoformat() or self._find(self._day, step).done:
            words = enum_words(api.DayStep.DESCRIPTOR, step)
            until = self._times()[step].isoformat("minutes")
            message = f"{what} only on a settlement day, before the {words} step, which is usually at {until}."
            raise against_rules("DEADLINE_MISSED", message, clause)

    def extend(self, tx: Transaction, request: api.ExtendDeadlineRequest) -> api.SettlementDay:
        if not request.step or request.step not in api.DayStep.values():
            raise invalid("BAD_STEP", "The step must be one of the settlement day's; see GetSettlementDay.")
        to, reason = parse_moment(request.to, "new time"), required(request.reason, "reason")
        self.check_ahead(request.step, "That step can be put off", "NCC Supplement 1")
        assert self._day
        schedule, due_at = self._directory.schedule, moment(self._find(self._day, request.step).due_at)
        day = self._put_off(self._day, request.step, to, reason)
        last_minute = schedule.end_of(self._today()) - _ON_TIME
        if to <= due_at or moment(day.steps[-1].due_at) > last_minute:
            late = self._put_off(self._day, request.step, last_minute, reason)
            latest = last_minute - (moment(late.steps[-1].due_at) - last_minute)
            message = (
                f"The new time is {schedule.text(to)}; it must be after {schedule.text(due_at)}, "
                f"and by {schedule.text(latest)} so that the later steps can run today."
            )
            raise against_rules("BAD_DEADLINE", message)
        self._save(tx, day)
        tx.emit(DeadlineExtended(date=day.date, step=request.step, to=request.to, reason=reason))
        return day

    def deadline_extended(self, tx: Transaction, event: DeadlineExtended, _: datetime) -> None:
        """Each shard runs its own day, and follows the operator's decisions on shard 0."""
        if self._day and self._day.date == event.date and not self._find(self._day, event.step).done:
            self._save(tx, self._put_off(self._day, event.step, moment(event.to), event.reason))

    def run_step(self, steps: Steps, tx: Transaction, _: str) -> None:
        """Nobody can pay while clearing is down, so a step that an outage has delayed first gives time to do so.

        A day that is over by then is left unfinished. What was due in it is settled in the next pool.
        """
        assert self._day
        day, actual_date = self._day, self._directory.schedule.date_of(tx.actual_time)
        step = next(each for each in day.steps if not each.done)
        if actual_date.isoformat() > day.date:
            self._plan(tx, actual_date)
        elif tx.was_down_at(moment(step.due_at), _ON_TIME):
            self._save(tx, self._put_off(day, step.step, tx.actual_time + self._grace(), "Clearing was down."))
        else:
            steps[step.step](tx)
            step.done = True
            self._save(tx, day)
            if day.steps[-1].done:
                self._plan(tx, actual_date + timedelta(days=1))

    def _times(self) -> dict[api.DayStep.ValueType, time]:
        rules = self._venue.clearing
        times = {
            api.DAY_STEP_MARK_TO_MARKET: rules.mark_to_market,
            api.DAY_STEP_MARGIN_CALLS: rules.margin_calls,
            api.DAY_STEP_EARLY_PAYMENT: rules.early_payment,
            api.DAY_STEP_POOL: rules.pool,
            api.DAY_STEP_PAYMENT: rules.payment,
            api.DAY_STEP_CHARGES: self._venue.charges_collected_at,
            api.DAY_STEP_RETURNS: rules.returns,
        }
        return dict(sorted(times.items(), key=lambda each: each[1]))

    def _grace(self) -> timedelta:
        return timedelta(minutes=self._venue.clearing.grace_minutes)

    def _plan(self, tx: Transaction, earliest: date, from_now: bool = False) -> None:
        schedule = self._directory.schedule
        on = schedule.calendar.on_or_after(earliest)
        due = {step: schedule.at(on, at) for step, at in self._times().items()}
        steps = [
            api.StepTime(step=step, due_at=timestamp(at), done=from_now and at <= tx.now) for step, at in due.items()
        ]
        if steps[-1].done:
            self._plan(tx, on + timedelta(days=1))
        else:
            self._save(tx, api.SettlementDay(date=on.isoformat(), steps=steps))

    def _put_off(self, day: api.SettlementDay, step: int, to: datetime, reason: str) -> api.SettlementDay:
        """Each later step keeps its usual distance from the one before, or at least the grace period."""
        schedule, times = self._directory.schedule, self._times()
        moved = api.SettlementDay.FromString(day.SerializeToString())
        later = moved.steps[[each.step for each in moved.steps].index(step) :]  # type: ignore[arg-type]
        usual = [schedule.at(date.fromisoformat(day.date), times[each.step]) for each in later]
        for each, at, before in zip(later, usual, [usual[0], *usual], strict=False):
            to += min(max(at - before, timedelta(0)), self._grace())
            if to > moment(each.due_at):
                each.due_at.FromDatetime(to)
                each.reason = reason
            to = moment(each.due_at)
        return moved

    @staticmethod
    def _find(day: api.SettlementDay, step: int) -> api.StepTime:
        return next(each for each in day.steps if each.step == step)

    def _save(self, tx: Transaction, day: api.SettlementDay) -> None:
        self._day = day
        tx.put(settlement_days, date=date.fromisoformat(day.date), record=day.SerializeToString())
        tx.emit(SettlementDayChanged(day=day))
        if coming := [each for each in day.steps if not each.done]:
            tx.timers.set(DAY_TIMER, "", moment(coming[0].due_at))

"""Runs each settlement day's steps in order, from one stored timer (NCC Supplement 1).

A step is a row of stages, run in slices. Each slice commits with the step's progress and the timer, so after a crash
it has either run whole or runs again. The exchange's time stands still until the last.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from decimal import Decimal

from cornex.api.clearing.v1 import obligations_pb2 as api
from cornex.api.clearing.v1.events_pb2 import DeadlineExtended, SettlementDayChanged
from cornex_clearing.accounts.register import AccountRegister
from cornex_clearing.accounts.today import Today
from cornex_clearing.domain.settlement_day.slices import Progress, Slice, Stage
from cornex_clearing.domain.settlement_day.timetable import ON_TIME, DayPlanner, DayStep, SettlementDay
from cornex_clearing.settlement_day.records import day_from, stored_day, worded_day
from cornex_clearing.store import settlement_days, step_progress
from cornex_core.explanation import Explanation, Quoted
from cornex_core.refusal import Refusal, invalid, unavailable
from cornex_core.text import required
from cornex_core.venue import Venue
from cornex_reference.directory import Directory
from cornex_runtime.commit.command import Command
from cornex_runtime.commit.memory import Kept
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.wire import moment, parse_moment

DAY_TIMER = "clearing_day"
LATEST_DAY = settlement_days.select().order_by(settlement_days.c.date.desc()).limit(1)
Stages = Mapping[Stage, Callable[[Transaction, Slice], None]]
Steps = Mapping[DayStep, Stages]
_RETRY_SECONDS = Decimal("0.2")


def step_under_way(step: DayStep) -> Refusal:
    return unavailable("STEP_UNDER_WAY", step=step.term, retry_seconds=_RETRY_SECONDS)


def load_progress(tx: Transaction) -> Progress | None:
    row = tx.row(step_progress.select())
    return Progress(Stage(row.stage), row.after, row.number) if row else None


def load_day(tx: Transaction) -> SettlementDay | None:
    row = tx.row(LATEST_DAY)
    return day_from(api.SettlementDay.FromString(row.record)) if row else None


@dataclass
class Timetable:
    _directory: Directory
    _venue: Venue
    _today: Today
    _accounts: AccountRegister
    _kept: Kept[SettlementDay | None]
    _progress: Kept[Progress | None]

    @property
    def day(self) -> SettlementDay | None:
        """The one that is under way or comes next. There is none until the first account is opened.

        A step that has begun counts as done here, since its deadline has passed.
        """
        day, step = self._kept.state, self.step_under_way
        return day.with_done(step) if day and step else day

    @property
    def step_under_way(self) -> DayStep | None:
        """The one that is between two of its slices."""
        day = self._kept.state
        return day.next_step.step if self._progress.state and day and day.next_step else None

    @property
    def stage_under_way(self) -> Stage | None:
        return self._progress.state.stage if self._progress.state else None

    def check_no_step_runs(self) -> None:
        """For a rare command that could take an account out of a step's way, as a porting can."""
        if step := self.step_under_way:
            raise step_under_way(step)

    @property
    def planner(self) -> DayPlanner:
        return DayPlanner(self._directory.schedule, self._venue)

    def start(self, tx: Transaction, for_other_shards: bool = False) -> None:
        if not self.day and (self._accounts.by_code or for_other_shards):
            self._save(tx, self.planner.first_day(tx.now))

    def calendar_changed(self, tx: Transaction) -> None:
        """Only days that have not begun can change."""
        if self.day and self.day.on > self._today():
            tx.delete(settlement_days, self.day.on)
            self._plan_after(tx, self._today())

    def check_ahead(self, step: DayStep, what: Explanation, clause: str) -> None:
        self.planner.check_ahead(self.day, self._today(), step, what, clause)

    def check_takes_returns(self) -> None:
        self.planner.check_takes_returns(self.day, self._today())

    def extend(self, tx: Transaction, command: Command[api.ExtendDeadlineRequest]) -> api.SettlementDay:
        request = command.request
        if not request.step or request.step not in api.DayStep.values():
            raise invalid("BAD_STEP.of_the_day")
        to, reason = parse_moment(request.to, "new time"), required(request.reason, "reason")
        self.check_no_step_runs()
        day = self.planner.extend(self.day, self._today(), DayStep(request.step), to, Quoted(reason))
        answer = self._save(tx, day)
        tx.emit(DeadlineExtended(date=answer.date, step=request.step, to=request.to, reason=reason))
        return answer

    def deadline_extended(self, tx: Transaction, event: DeadlineExtended, _: datetime) -> None:
        """Each shard runs its own day, and follows the operator's decisions on shard 0."""
        day, step = self._kept.state, DayStep(event.step)
        if day and day.awaits(step, date.fromisoformat(event.date)) and step is not self.step_under_way:
            self._save(tx, self.planner.put_off(day, step, moment(event.to), Quoted(event.reason)))

    def run_step(self, steps: Steps, tx: Transaction, _: str) -> None:
        """One slice. A step that has begun is never put off, so that its deadline is the same for all.

        If an outage cut it short, some of its calls or reports come only now, so the next step gives time to pay.
        """
        day, begun = self._kept.state, self._progress.state
        assert day
        due = day.next_step
        assert due
        was_down = tx.was_down_at(due.due_at, ON_TIME)
        if not begun and (instead := self.planner.after_outage(day, tx.actual_time, was_down)):
            self._save(tx, instead)
            return
        self._progress.state = progress = _run_slice(tx, steps[due.step], begun)
        if progress:
            tx.put(
                step_progress,
                step=int(due.step),
                stage=str(progress.stage),
                after=progress.after,
                number=progress.number,
            )
            tx.timers.set(DAY_TIMER, "", tx.now)
            return
        if begun:
            tx.delete(step_progress, int(due.step))
        self._save(tx, day := day.with_done(due.step))
        if not day.next_step:
            self._plan_after(tx, day.on)
        elif was_down and (later := self.planner.after_outage(day, tx.actual_time, was_down)) and later != day:
            self._save(tx, later)

    def _plan_after(self, tx: Transaction, day: date) -> None:
        self._save(tx, self.planner.plan(day + timedelta(days=1)))

    def _save(self, tx: Transaction, day: SettlementDay) -> api.SettlementDay:
        self._kept.state, record = day, stored_day(day)
        tx.put(settlement_days, date=day.on, record=record.SerializeToString())
        tx.emit(SettlementDayChanged(day=worded_day(record)))
        if due := day.next_step:
            tx.timers.set(DAY_TIMER, "", due.due_at)
        return record


def _run_slice(tx: Transaction, stages: Stages, begun: Progress | None) -> Progress | None:
    """Returns where the next slice begins, or None if the step is done."""
    names = list(stages)
    first = begun or Progress(names[0])
    work = Slice(first.after, first.number)
    for name in names[names.index(first.stage) :]:
        # An earlier stage may have left a review to slices of its own, which must come first.
        if name is not first.stage and (work.is_spent or _is_timer_due(tx)):
            return Progress(name)
        stages[name](tx, work)
        if work.has_more:
            return Progress(name, work.after, work.number)
        work.begin_stage()
    return None


def _is_timer_due(tx: Transaction) -> bool:
    due_at = tx.timers.next_due_at()
    return due_at is not None and due_at <= tx.now

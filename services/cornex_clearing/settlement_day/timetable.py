"""Runs each settlement day's steps in order, from one stored timer (NCC Supplement 1).

A step commits together with the timer of the next, so after a crash it has either run whole or runs again.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date, datetime, timedelta

from cornex.api.clearing.v1 import obligations_pb2 as api
from cornex.api.clearing.v1.events_pb2 import DeadlineExtended, SettlementDayChanged
from cornex_clearing.accounts.register import AccountRegister
from cornex_clearing.accounts.today import Today
from cornex_clearing.domain.settlement_day.timetable import ON_TIME, DayPlanner, DayStep, SettlementDay
from cornex_clearing.settlement_day.records import day_from, stored_day, worded_day
from cornex_clearing.store import settlement_days
from cornex_core.explanation import Explanation, Quoted
from cornex_core.refusal import invalid
from cornex_core.text import required
from cornex_core.venue import Venue
from cornex_reference.directory import Directory
from cornex_runtime.commit.command import Command
from cornex_runtime.commit.memory import Kept
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.wire import moment, parse_moment

DAY_TIMER = "clearing_day"
LATEST_DAY = settlement_days.select().order_by(settlement_days.c.date.desc()).limit(1)
Steps = Mapping[DayStep, Callable[[Transaction], None]]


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

    @property
    def day(self) -> SettlementDay | None:
        """The one that is under way or comes next. There is none until the first account is opened."""
        return self._kept.state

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
        day = self.planner.extend(self.day, self._today(), DayStep(request.step), to, Quoted(reason))
        answer = self._save(tx, day)
        tx.emit(DeadlineExtended(date=answer.date, step=request.step, to=request.to, reason=reason))
        return answer

    def deadline_extended(self, tx: Transaction, event: DeadlineExtended, _: datetime) -> None:
        """Each shard runs its own day, and follows the operator's decisions on shard 0."""
        step = DayStep(event.step)
        if self.day and self.day.awaits(step, date.fromisoformat(event.date)):
            self._save(tx, self.planner.put_off(self.day, step, moment(event.to), Quoted(event.reason)))

    def run_step(self, steps: Steps, tx: Transaction, _: str) -> None:
        assert self.day
        day, due = self.day, self.day.next_step
        assert due
        if instead := self.planner.after_outage(day, tx.actual_time, tx.was_down_at(due.due_at, ON_TIME)):
            self._save(tx, instead)
            return
        steps[due.step](tx)
        self._save(tx, day := day.with_done(due.step))
        if not day.next_step:
            self._plan_after(tx, day.on)

    def _plan_after(self, tx: Transaction, day: date) -> None:
        self._save(tx, self.planner.plan(day + timedelta(days=1)))

    def _save(self, tx: Transaction, day: SettlementDay) -> api.SettlementDay:
        self._kept.state, record = day, stored_day(day)
        tx.put(settlement_days, date=day.on, record=record.SerializeToString())
        tx.emit(SettlementDayChanged(day=worded_day(record)))
        if due := day.next_step:
            tx.timers.set(DAY_TIMER, "", due.due_at)
        return record

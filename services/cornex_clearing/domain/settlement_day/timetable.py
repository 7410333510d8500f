"""When each step of a settlement day is due, and how a step is put off (NCC Supplement 1)."""

from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta
from enum import IntEnum

from cornex_core.business_calendar import BusinessCalendar
from cornex_core.explanation import Explanation, Term
from cornex_core.months import last_day, month_of
from cornex_core.refusal import against_rules
from cornex_core.timetable import Schedule
from cornex_core.venue import Venue

# A step that runs within this time of being due is not late.
ON_TIME = timedelta(minutes=1)


class DayStep(IntEnum):
    """A step of the settlement day. The numbers are the API's."""

    MARK_TO_MARKET = 1
    MARGIN_CALLS = 2
    EARLY_PAYMENT = 3
    POOL = 4
    PAYMENT = 5
    CHARGES = 6
    RETURNS = 7

    @property
    def term(self) -> Term:
        return Term(self.name.lower().replace("_", " "))


@dataclass(frozen=True, slots=True)
class StepTime:
    """When one step of a settlement day is due, and whether it has run. `reason` says why it was put off, if it was."""

    step: DayStep
    due_at: datetime
    done: bool = False
    reason: Explanation | None = None


@dataclass(frozen=True, slots=True)
class SettlementDay:
    """The timetable of one settlement day. `steps` are in the order in which they run."""

    on: date
    steps: tuple[StepTime, ...]

    @property
    def next_step(self) -> StepTime | None:
        return next((each for each in self.steps if not each.done), None)

    def time_of(self, step: DayStep) -> StepTime:
        return next(each for each in self.steps if each.step is step)

    def awaits(self, step: DayStep, day: date) -> bool:
        """Whether this is that date's settlement day, with the step still to come."""
        return self.on == day and not self.time_of(step).done

    def with_done(self, step: DayStep) -> "SettlementDay":
        return replace(
            self, steps=tuple(replace(each, done=True) if each.step is step else each for each in self.steps)
        )


@dataclass(frozen=True)
class DayPlanner:
    """Lays the venue's times for the steps on its calendar."""

    schedule: Schedule
    venue: Venue

    @property
    def usual_times(self) -> dict[DayStep, time]:
        """The earliest first."""
        rules = self.venue.clearing
        times = {
            DayStep.MARK_TO_MARKET: rules.mark_to_market,
            DayStep.MARGIN_CALLS: rules.margin_calls,
            DayStep.EARLY_PAYMENT: rules.early_payment,
            DayStep.POOL: rules.pool,
            DayStep.PAYMENT: rules.payment,
            DayStep.CHARGES: self.venue.charges_collected_at,
            DayStep.RETURNS: rules.returns,
        }
        return dict(sorted(times.items(), key=lambda each: each[1]))

    @property
    def _grace(self) -> timedelta:
        return timedelta(minutes=self.venue.clearing.grace_minutes)

    def plan(self, earliest: date) -> SettlementDay:
        """The first settlement day on or after a date, at the usual times."""
        on = self.schedule.calendar.on_or_after(earliest)
        return SettlementDay(
            on, tuple(StepTime(step, self.schedule.at(on, at)) for step, at in self.usual_times.items())
        )

    def first_day(self, now: datetime) -> SettlementDay:
        """A new clearing house has nothing to do in the steps that have passed."""
        day = self.plan(self.schedule.date_of(now))
        day = replace(day, steps=tuple(replace(each, done=each.due_at <= now) for each in day.steps))
        return day if day.next_step else self.plan(day.on + timedelta(days=1))

    def check_ahead(
        self, day: SettlementDay | None, today: date, step: DayStep, what: Explanation, clause: str
    ) -> None:
        """Today must be a settlement day, with this step still to come. `what` is the thing that is asked for."""
        if not (day and day.awaits(step, today)):
            usual = self.usual_times[step]
            raise against_rules("DEADLINE_MISSED.step", clause, what=what, step=step.term, usually_at=usual)

    def check_takes_returns(self, day: SettlementDay | None, today: date) -> None:
        """Every request for a return of collateral is taken only until the day's returns."""
        self.check_ahead(day, today, DayStep.RETURNS, Explanation("asked.return"), "NCC Supplement 2.1")

    def extend(
        self, day: SettlementDay | None, today: date, step: DayStep, to: datetime, reason: Explanation
    ) -> SettlementDay:
        """The operator may put a step off, as long as all later steps can still run today (Supplement, note 1)."""
        self.check_ahead(day, today, step, Explanation("asked.extension"), "NCC Supplement 1")
        assert day
        due_at, last_minute = day.time_of(step).due_at, self.schedule.end_of(today) - ON_TIME
        extended = self.put_off(day, step, to, reason)
        if to <= due_at or extended.steps[-1].due_at > last_minute:
            later_steps_take = self.put_off(day, step, last_minute, reason).steps[-1].due_at - last_minute
            given, after, latest = map(self.schedule.local, (to, due_at, last_minute - later_steps_take))
            raise against_rules("BAD_DEADLINE.step", given=given, after=after, latest=latest)
        return extended

    def put_off(self, day: SettlementDay, step: DayStep, to: datetime, reason: Explanation) -> SettlementDay:
        """Each later step keeps its usual distance from the one before, or the grace period if that is less."""
        usual = {each: self.schedule.at(day.on, at) for each, at in self.usual_times.items()}
        first = day.steps.index(day.time_of(step))
        steps, before = list(day.steps[:first]), step
        for each in day.steps[first:]:
            to += min(max(usual[each.step] - usual[before], timedelta(0)), self._grace)
            steps.append(replace(each, due_at=to, reason=reason) if to > each.due_at else each)
            to, before = steps[-1].due_at, each.step
        return replace(day, steps=tuple(steps))

    def after_outage(self, day: SettlementDay, now: datetime, step_was_missed: bool) -> SettlementDay | None:
        """The day to go on with in place of running its next step, or None if that step may run now.

        Nobody can pay while clearing is down, so a step that an outage has delayed first gives time to do so. A day
        that is over by then is left unfinished, and what was due in it is settled in the next pool.
        """
        if (today := self.schedule.date_of(now)) > day.on:
            return self.plan(today)
        if step_was_missed and day.next_step:
            return self.put_off(day, day.next_step.step, now + self._grace, Explanation("settlement_day.outage"))
        return None


def is_last_of_month(today: date, calendar: BusinessCalendar) -> bool:
    """Whether no further settlement day comes in this month. Monthly fees are worked out on the last."""
    return month_of(today) != month_of(calendar.shift(today, 1))


def is_later_this_month(day: date, today: date) -> bool:
    return today < day <= last_day(month_of(today))

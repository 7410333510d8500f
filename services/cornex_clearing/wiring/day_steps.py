"""What each step of the settlement day does, in order (NCC 14, 15, Supplement 1).

Commands run between a step's slices, while the exchange's time stands still. Each step says why that is safe. Most are
independent by account: for an account that the step has yet to reach, a command is as if it had come just before the
step, and for one that it has passed, just after. So is a trade, be it one that closes an earlier account out.

Two things hold for all steps. A step's deadline has passed once it has begun, and no client is ported until it ends, so
no contract can slip from an account that is still to come into one that is done.
"""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, datetime
from functools import partial

from cornex.api.clearing.v1.events_pb2 import LastSettlementDayBegan
from cornex.api.registry.v1.events_pb2 import CalendarChanged
from cornex_clearing.domain.settlement_day.slices import Slice, Stage
from cornex_clearing.domain.settlement_day.timetable import DayStep, is_last_of_month, is_later_this_month
from cornex_clearing.settlement_day.timetable import DAY_TIMER, Stages
from cornex_clearing.stock.instructions import Instruction
from cornex_clearing.wiring.defaults import DefaultHandling
from cornex_clearing.wiring.dues import Dues
from cornex_clearing.wiring.registers import Registers
from cornex_clearing.wiring.risk import Risk
from cornex_clearing.wiring.settlement_day import Day
from cornex_clearing.wiring.upkeep import Upkeep
from cornex_core.months import month_of
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.service import Service

# What one account takes of a slice; see `SLICE_COST`.
_VALUATION_COST, _CLOSE_OUT_COST, _SETTLEMENT_COST = 80, 500, 200


def wire_day_steps(
    service: Service, registers: Registers, risk: Risk, dues: Dues, day: Day, handling: DefaultHandling, upkeep: Upkeep
) -> None:
    work = _DayWork(registers, risk, dues, day, handling, upkeep)
    steps = {
        DayStep.MARK_TO_MARKET: work.mark_to_market(),
        DayStep.MARGIN_CALLS: work.margin_calls(),
        DayStep.EARLY_PAYMENT: {Stage.EARLY_PAYMENTS: handling.failed_payments.check_early},
        DayStep.POOL: {Stage.REPORTS: day.reports.issue_pool},
        DayStep.PAYMENT: work.payment(),
        DayStep.CHARGES: work.charges(),
        DayStep.RETURNS: work.returns(),
    }
    service.timers[DAY_TIMER] = partial(day.timetable.run_step, steps)
    service.sliced_timers.add(DAY_TIMER)
    service.on(CalendarChanged, work.calendar_changed)


def _at_once(action: Callable[[Transaction], None]) -> Callable[[Transaction, Slice], None]:
    return lambda tx, _: action(tx)


@dataclass(frozen=True)
class _DayWork:
    registers: Registers
    risk: Risk
    dues: Dues
    day: Day
    handling: DefaultHandling
    upkeep: Upkeep

    def mark_to_market(self) -> Stages:
        """A cover check reads one Trade Account, and a call one account or member."""
        return {
            Stage.MORNING: _at_once(self._begin_the_day),
            Stage.COVER_CHECK: self._check_cover,
            Stage.REVIEW: _at_once(self.upkeep.review_in_step),
            Stage.LIMIT_CALLS: self._call_limits,
            Stage.CONTRIBUTION_CALLS: _at_once(self._call_contributions),
        }

    def margin_calls(self) -> Stages:
        """Each account's call is restated and acted on in one slice. One that is met by then is not missed."""
        return {
            Stage.CLOSE_OUTS: self._close_out,
            Stage.DEMOTIONS: _at_once(self.day.margin_calls.pass_contribution_deadline),
            Stage.REPORTS: self._report_to_repayers,
        }

    def payment(self) -> Stages:
        """The pool is one commit, with all that it owes to defaults, so nobody sees it half settled.

        What follows takes only from a member's own settled cash and goods. Until its forwardings and its net claims
        have had their turn, none of those can be asked back (`AfterThePool`). Its orders go on: neither is reserved
        for, so an order gets ahead of them just as one does that is placed before the step.
        """
        return {
            Stage.SETTLEMENT: self._settle_the_pool,
            Stage.FORWARDING: self.dues.forwarding_fees.collect,
            Stage.REVIEW: _at_once(self.upkeep.review_in_step),
            Stage.NET_CLAIMS: self.day.returns.return_net_claims,
        }

    def charges(self) -> Stages:
        """A charge has lowered the limit and the free cash since it was raised, so nothing can take its money first."""
        return {Stage.CHARGES: self.dues.charges.collect_due, Stage.REVIEW: _at_once(self.upkeep.review_in_step)}

    def returns(self) -> Stages:
        """No new request is taken once it has begun, and each return is judged and paid in one slice."""
        return {
            Stage.CALENDAR: _at_once(self._follow_calendar),
            Stage.WAITING_RETURNS: self.day.returns.try_waiting,
            Stage.STANDING_INSTRUCTIONS: self.day.returns.run_standing_instructions,
            Stage.REPORTS: self.day.reports.issue_daily,
        }

    def calendar_changed(self, tx: Transaction, event: CalendarChanged, _: datetime) -> None:
        self.day.timetable.calendar_changed(tx)
        # If the rest of the month is made days off, its last settlement day has begun already.
        if any(is_later_this_month(date.fromisoformat(each.date), self.registers.today()) for each in event.days):
            self._tell_last_day(tx)
        self.upkeep.follow_calendar(tx)

    def _begin_the_day(self, tx: Transaction) -> None:
        self.risk.pre_trade.reprice()
        self.day.pool.note_debts(tx)
        self.handling.decisions.charge_for_missing_documents(tx)

    def _check_cover(self, tx: Transaction, work: Slice) -> None:
        last_date = self.registers.today.plus(self.registers.venue.clearing.cover_check_days)
        self.handling.cover_check.run(tx, last_date, work)

    def _call_limits(self, tx: Transaction, work: Slice) -> None:
        accounts = self.registers.accounts.by_code
        for code in work.each(accounts, _VALUATION_COST):
            self.day.margin_calls.call_limit(tx, accounts[code])

    def _call_contributions(self, tx: Transaction) -> None:
        self.day.margin_calls.call_all_contributions(tx)
        self._tell_last_day(tx)

    def _close_out(self, tx: Transaction, work: Slice) -> None:
        calls = self.day.margin_calls
        for code in work.each(calls.called_accounts(), _CLOSE_OUT_COST):
            if missed := calls.pass_deadline_of(tx, code):
                self.handling.closings.close_out(tx, self.registers.accounts.by_code[code], missed.newly_missed)

    def _report_to_repayers(self, tx: Transaction, work: Slice) -> None:
        self.day.reports.issue_pool(tx, work, {account.member for account in self.day.pool.repaying_a_swap()})

    def _settle_the_pool(self, tx: Transaction, work: Slice) -> None:
        """Missing goods are dealt with first, because that changes what is to be paid."""
        registers, dues, day, handling = self.registers, self.dues, self.day, self.handling
        today, instruction = registers.today(), Instruction(tx, registers.stocks)
        day.invoices.prepare(tx, today, work)
        if work.has_more:
            return
        handling.closings.stop_buy_ins(tx, today)
        handling.failed_deliveries.settle_shortages(tx, today)
        handling.closings.stop_lapsed_sales(tx, today, registers.directory.schedule.calendar)
        unpaid = handling.failed_payments.check(tx)
        day.reports.issue_pool_again(tx)
        dues.forwardings.wait_for_swaps(tx)
        totals = day.pool_settlement.settle(tx, today, instruction)
        handling.waterfall.bear(tx, unpaid, instruction)
        dues.recourse.recover(tx)
        dues.withholding.release_paid(tx, instruction)
        registers.seizures.state_what_remains(tx)
        instruction.leave_unfinished()
        day.after_the_pool.keep_claims(tx, totals)
        work.spend(len(totals) * _SETTLEMENT_COST)

    def _follow_calendar(self, tx: Transaction) -> None:
        """Matching may have made a trade just before it heard of a day off."""
        self.upkeep.follow_calendar(tx)

    def _tell_last_day(self, tx: Transaction) -> None:
        registers, today = self.registers, self.registers.today()
        if not registers.accounts.shard and is_last_of_month(today, registers.directory.schedule.calendar):
            tx.emit(LastSettlementDayBegan(month=month_of(today)))

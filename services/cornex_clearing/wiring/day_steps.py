"""What each step of the settlement day does, in order (NCC 14, 15, Supplement 1)."""

from datetime import date, datetime
from functools import partial

from cornex.api.clearing.v1.events_pb2 import LastSettlementDayBegan
from cornex.api.registry.v1.events_pb2 import CalendarChanged
from cornex_clearing.domain.settlement_day.timetable import DayStep, is_last_of_month, is_later_this_month
from cornex_clearing.settlement_day.timetable import DAY_TIMER, Steps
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


def wire_day_steps(
    service: Service, registers: Registers, risk: Risk, dues: Dues, day: Day, handling: DefaultHandling, upkeep: Upkeep
) -> None:
    def mark_to_market(tx: Transaction) -> None:
        risk.pre_trade.reprice()
        day.pool.note_debts(tx)
        handling.decisions.charge_for_missing_documents(tx)
        handling.cover_check.run(tx, registers.today.plus(registers.venue.clearing.cover_check_days))
        upkeep.review(tx)
        day.margin_calls.mark_to_market(tx)
        _tell_last_day(registers, tx)

    def close_out(tx: Transaction) -> None:
        for missed in day.margin_calls.pass_deadline(tx):
            handling.closings.close_out(tx, registers.accounts.by_code[missed.account], missed.newly_missed)
        day.reports.issue_pool(tx, {account.member for account in day.pool.repaying_a_swap(tx)})

    def deliver_against_payment(tx: Transaction) -> None:
        """Missing goods are dealt with first, because that changes what is to be paid."""
        today, instruction = registers.today(), Instruction(tx, registers.stocks)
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
        dues.forwarding_fees.collect(tx, instruction)
        upkeep.review(tx)
        day.returns.return_net_claims(tx, totals)

    def collect_charges(tx: Transaction) -> None:
        dues.charges.collect_due(tx)
        upkeep.review(tx)

    def end_the_day(tx: Transaction) -> None:
        upkeep.follow_calendar(tx)  # Matching may have made a trade just before it heard of a day off.
        day.returns.run_the_days_returns(tx)
        day.reports.issue_daily(tx)

    def calendar_changed(tx: Transaction, event: CalendarChanged, _: datetime) -> None:
        day.timetable.calendar_changed(tx)
        # If the rest of the month is made days off, its last settlement day has begun already.
        if any(is_later_this_month(date.fromisoformat(each.date), registers.today()) for each in event.days):
            _tell_last_day(registers, tx)
        upkeep.follow_calendar(tx)

    steps: Steps = {
        DayStep.MARK_TO_MARKET: mark_to_market,
        DayStep.MARGIN_CALLS: close_out,
        DayStep.EARLY_PAYMENT: handling.failed_payments.check_early,
        DayStep.POOL: day.reports.issue_pool,
        DayStep.PAYMENT: deliver_against_payment,
        DayStep.CHARGES: collect_charges,
        DayStep.RETURNS: end_the_day,
    }
    service.timers[DAY_TIMER] = partial(day.timetable.run_step, steps)
    service.on(CalendarChanged, calendar_changed)


def _tell_last_day(registers: Registers, tx: Transaction) -> None:
    today = registers.today()
    if not registers.accounts.shard and is_last_of_month(today, registers.directory.schedule.calendar):
        tx.emit(LastSettlementDayBegan(month=month_of(today)))

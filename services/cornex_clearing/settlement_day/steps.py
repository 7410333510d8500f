"""What each step of the settlement day does, in order (NCC 14, 15, Supplement 1). It is wiring, and has no rule."""

from datetime import date, datetime

from cornex.api.clearing.v1.events_pb2 import LastSettlementDayBegan
from cornex.api.registry.v1.events_pb2 import CalendarChanged
from cornex_clearing.domain.settlement_day.timetable import DayStep, is_last_of_month, is_later_this_month
from cornex_clearing.house import ClearingHouse
from cornex_clearing.settlement_day.timetable import Steps
from cornex_clearing.stock.instructions import Instruction
from cornex_core.months import month_of
from cornex_runtime.commit.transaction import Transaction


class DaySteps:
    def __init__(self, house: ClearingHouse) -> None:
        self._house = house
        self.all: Steps = {
            DayStep.MARK_TO_MARKET: self.mark_to_market,
            DayStep.MARGIN_CALLS: self.close_out,
            DayStep.EARLY_PAYMENT: house.failed_payments.check_early,
            DayStep.POOL: house.reports.issue_pool,
            DayStep.PAYMENT: self.deliver_against_payment,
            DayStep.CHARGES: self.collect_charges,
            DayStep.RETURNS: self.end_the_day,
        }

    def mark_to_market(self, tx: Transaction) -> None:
        house = self._house
        house.pre_trade.reprice()
        house.pool.note_debts(tx)
        house.decisions.charge_for_missing_documents(tx)
        house.cover_check.run(tx, house.today.plus(house.rules.cover_check_days))
        house.review(tx)
        house.margin_calls.mark_to_market(tx)
        self._tell_last_day(tx)

    def calendar_changed(self, tx: Transaction, event: CalendarChanged, _: datetime) -> None:
        """If the rest of the month is made days off, its last settlement day has begun already."""
        if any(is_later_this_month(date.fromisoformat(each.date), self._house.today()) for each in event.days):
            self._tell_last_day(tx)

    def _tell_last_day(self, tx: Transaction) -> None:
        house = self._house
        if not house.shard and is_last_of_month(house.today(), house.directory.schedule.calendar):
            tx.emit(LastSettlementDayBegan(month=month_of(house.today())))

    def close_out(self, tx: Transaction) -> None:
        house = self._house
        for missed in house.margin_calls.pass_deadline(tx):
            house.closings.close_out(tx, house.accounts.by_code[missed.account], missed.newly_missed)
        house.reports.issue_pool(tx, {account.member for account in house.pool.repaying_a_swap(tx)})

    def deliver_against_payment(self, tx: Transaction) -> None:
        """Missing goods are dealt with first, because that changes what is to be paid."""
        house, instruction = self._house, Instruction(tx, self._house.stock)
        today = house.today()
        house.closings.stop_buy_ins(tx, today)
        house.failed_deliveries.settle_shortages(tx, today)
        house.closings.stop_lapsed_sales(tx, today, house.directory.schedule.calendar)
        unpaid = house.failed_payments.check(tx)
        house.reports.issue_pool_again(tx)
        house.forwardings.wait_for_swaps(tx)
        totals = house.pool_settlement.settle(tx, today, instruction)
        house.waterfall.bear(tx, unpaid, instruction)
        house.recourse.recover(tx)
        house.withholding.release_paid(tx, instruction)
        house.seizures.state_what_remains(tx)
        house.forwarding_fees.collect(tx, instruction)
        house.review(tx)
        house.returns.return_net_claims(tx, totals)

    def collect_charges(self, tx: Transaction) -> None:
        self._house.charges.collect_due(tx)
        self._house.review(tx)

    def end_the_day(self, tx: Transaction) -> None:
        self._house.follow_calendar(tx)  # Matching may have made a trade just before it heard of a day off.
        self._house.returns.run_the_days_returns(tx)
        self._house.reports.issue_daily(tx)

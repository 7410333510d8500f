"""What each step of the settlement day does, in order (NCC 14, 15, Supplement 1)."""

from datetime import datetime

from cornex.api.clearing.v1 import obligations_pb2 as api
from cornex.api.clearing.v1.defaults_pb2 import MEASURE_DEBT
from cornex.api.clearing.v1.events_pb2 import LastSettlementDayBegan
from cornex.api.registry.v1.events_pb2 import CalendarChanged
from cornex_clearing.collateral.transfers import Instruction
from cornex_clearing.defaults.failed_payments import Unpaid
from cornex_clearing.defaults.register import has_taken, note
from cornex_clearing.house import ClearingHouse
from cornex_clearing.settlement_day.timetable import Steps
from cornex_core.months import last_day, month_of
from cornex_runtime.commit.transaction import Transaction


class DaySteps:
    def __init__(self, house: ClearingHouse) -> None:
        self._house = house
        self.all: Steps = {
            api.DAY_STEP_MARK_TO_MARKET: self.mark_to_market,
            api.DAY_STEP_MARGIN_CALLS: self.close_out,
            api.DAY_STEP_EARLY_PAYMENT: house.failed_payments.check_early,
            api.DAY_STEP_POOL: house.reports.issue_pool,
            api.DAY_STEP_PAYMENT: self.deliver_against_payment,
            api.DAY_STEP_CHARGES: self.collect_charges,
            api.DAY_STEP_RETURNS: self.end_the_day,
        }

    def mark_to_market(self, tx: Transaction) -> None:
        house = self._house
        house.pre_trade.reprice()
        house.pool.note_debts(tx)
        house.decisions.charge_for_missing_documents(tx)
        house.cover_check.run(tx)
        house.review(tx)
        house.margin_calls.mark_to_market(tx)
        self._tell_last_day(tx)

    def calendar_changed(self, tx: Transaction, event: CalendarChanged, _: datetime) -> None:
        """If the rest of the month is made days off, its last settlement day has begun already."""
        today = self._house.today()
        if any(today.isoformat() < each.date <= last_day(month_of(today)).isoformat() for each in event.days):
            self._tell_last_day(tx)

    def _tell_last_day(self, tx: Transaction) -> None:
        house = self._house
        if (month := month_of(house.today())) != month_of(house.today.plus(1)) and not house.accounts.shard:
            tx.emit(LastSettlementDayBegan(month=month))

    def close_out(self, tx: Transaction) -> None:
        house = self._house
        for account, newly_missed in house.margin_calls.pass_deadline(tx):
            house.closings.close_out(tx, account, newly_missed)
        house.reports.issue_pool(tx, {account.member for account in house.failed_payments.repaying_a_swap(tx)})

    def deliver_against_payment(self, tx: Transaction) -> None:
        """Missing goods are dealt with first, because that changes what is to be paid."""
        house, instruction = self._house, Instruction(tx, self._house.stock)
        house.failed_deliveries.settle_shortages(tx)
        unpaid = house.failed_payments.check(tx)
        house.reports.issue_pool_again(tx)
        house.forwardings.wait_for_swaps(tx)
        totals = house.pool.settle(tx, instruction)
        self._record_debts(tx, unpaid, instruction)
        house.recourse.recover(tx)
        house.withholding.release_paid(tx, instruction)
        house.seizures.state_what_remains(tx)
        house.forwardings.collect(tx, instruction)
        house.review(tx)
        house.returns.return_net_claims(tx, totals)

    def collect_charges(self, tx: Transaction) -> None:
        self._house.charges.collect_due(tx)
        self._house.review(tx)

    def end_the_day(self, tx: Transaction) -> None:
        self._house.follow_calendar(tx)  # Matching may have made a trade just before it heard of a day off.
        self._house.returns.run_the_days_returns(tx)
        self._house.reports.issue_daily(tx)

    def _record_debts(self, tx: Transaction, unpaid: list[Unpaid], instruction: Instruction) -> None:
        """Every defaulter's own means are used before any loss is shared, so none pays another's before its own."""
        house, losses = self._house, []
        for default, missing, overdue in unpaid:
            if missing > overdue and not has_taken(default, MEASURE_DEBT):
                note(tx, default, MEASURE_DEBT, "NCC 16.12", "It is due in the next day's pool.", missing - overdue)
            if overdue and not default.closing:
                losses.append((default, house.waterfall.use_own_means(tx, default, overdue, instruction)))
        for default, loss in losses:
            house.waterfall.share_out(tx, default, loss)
        for default in (each.default for each in unpaid if each.default.default_id in house.defaults.open):
            (house.defaults.save if default.closing else house.defaults.close)(tx, default)

"""The fourth layer: the settlement day's timetable, and the parts that its steps use."""

from dataclasses import dataclass

from cornex_clearing.collateral.after_the_pool import AfterThePool
from cornex_clearing.collateral.registers import StandingInstructions, load_standing
from cornex_clearing.collateral.returns import Returns
from cornex_clearing.reports.issuing import Reports
from cornex_clearing.reports.summaries import Summaries
from cornex_clearing.settlement_day.invoices import Invoices
from cornex_clearing.settlement_day.margin_calls import MarginCalls, load_calls
from cornex_clearing.settlement_day.pool import Pool, load_morning_debts
from cornex_clearing.settlement_day.pool_settlement import PoolSettlement
from cornex_clearing.settlement_day.timetable import Timetable, load_day, load_progress
from cornex_clearing.wiring.dues import Dues
from cornex_clearing.wiring.registers import Registers
from cornex_clearing.wiring.risk import Risk
from cornex_runtime.service import Service


@dataclass(frozen=True)
class Day:
    timetable: Timetable
    margin_calls: MarginCalls
    pool: Pool
    invoices: Invoices
    pool_settlement: PoolSettlement
    after_the_pool: AfterThePool
    standing_instructions: StandingInstructions
    returns: Returns
    reports: Reports


def wire_settlement_day(service: Service, registers: Registers, risk: Risk, dues: Dues) -> Day:
    directory, today, changed = registers.directory, registers.today, registers.changed
    accounts, ledger, valuation = registers.accounts, registers.ledger, risk.valuation
    standing = StandingInstructions(service.keep(load_standing), changed.accounts.add)
    timetable = Timetable(
        directory, registers.venue, today, accounts, service.keep(load_day), service.keep(load_progress)
    )
    pool = Pool(today, accounts, ledger, service.keep(load_morning_debts))
    margin_calls = MarginCalls(accounts, registers.members, valuation, changed, service.keep(load_calls))
    invoices = Invoices(directory, accounts, dues.obligations, service.keep(lambda _: None))
    summaries = Summaries(accounts, ledger, registers.stocks, valuation, pool)
    after_the_pool = AfterThePool(accounts, standing, dues.forwardings, timetable)
    return Day(
        timetable=timetable,
        margin_calls=margin_calls,
        pool=pool,
        invoices=invoices,
        after_the_pool=after_the_pool,
        pool_settlement=PoolSettlement(accounts, ledger, dues.obligations, valuation, pool, invoices),
        standing_instructions=standing,
        returns=Returns(ledger, dues.withdrawals, standing, after_the_pool, timetable.check_takes_returns),
        reports=Reports(today, accounts, ledger, dues.obligations, summaries, service.keep(lambda _: None)),
    )

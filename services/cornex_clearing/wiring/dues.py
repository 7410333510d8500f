"""The third layer: what accounts owe, and what that keeps them from taking out."""

from dataclasses import dataclass
from functools import partial

from cornex_clearing.charges.collection import Charges
from cornex_clearing.collateral.withdrawals import Withdrawals
from cornex_clearing.defaults.recourse import Recourse, load_owed_to_funds
from cornex_clearing.forwarding.fees import ForwardingFees
from cornex_clearing.forwarding.moves import MOVE_TIMER, move_slice
from cornex_clearing.forwarding.register import Forwardings
from cornex_clearing.obligations.endings import ENDING_TIMER, end_slice
from cornex_clearing.obligations.register import Obligations, load_nets
from cornex_clearing.stock.withholding import Withholding
from cornex_clearing.trades.acceptance import Trades
from cornex_clearing.wiring.registers import Registers
from cornex_clearing.wiring.risk import Risk
from cornex_runtime.service import Service


@dataclass(frozen=True)
class Dues:
    obligations: Obligations
    forwardings: Forwardings
    forwarding_fees: ForwardingFees
    trades: Trades
    charges: Charges
    recourse: Recourse
    withholding: Withholding
    withdrawals: Withdrawals


def wire_dues(service: Service, registers: Registers, risk: Risk) -> Dues:
    directory, accounts, ledger, stocks = registers.directory, registers.accounts, registers.ledger, registers.stocks
    service.loaders.append(partial(load_nets, accounts))
    obligations, forwardings = (
        Obligations(accounts, registers.changed),
        Forwardings(directory, registers.today, accounts),
    )
    service.timers |= {ENDING_TIMER: end_slice, MOVE_TIMER: move_slice}
    service.sliced_timers |= {ENDING_TIMER, MOVE_TIMER}
    charges = Charges(service, registers.today, accounts, registers.members, ledger)
    recourse = Recourse(accounts, ledger, risk.valuation, registers.changed, service.keep(load_owed_to_funds))
    withdrawals = Withdrawals(directory, accounts, risk.valuation, recourse.charged_on)
    forwarding_days = registers.venue.clearing.forwarding_days
    return Dues(
        obligations=obligations,
        forwardings=forwardings,
        forwarding_fees=ForwardingFees(directory, forwarding_days, accounts, stocks, withdrawals.of),
        trades=Trades(accounts, registers.positions, risk.deals, obligations, forwardings),
        charges=charges,
        recourse=recourse,
        withholding=Withholding(accounts, stocks, recourse.owed_by),
        withdrawals=withdrawals,
    )

"""After each day's settlement: sets aside the goods that are to be forwarded, and collects their fees."""

from collections.abc import Callable
from dataclasses import dataclass

from cornex_clearing.accounts.register import AccountRegister
from cornex_clearing.domain import forwarding as rules
from cornex_clearing.domain.collateral.withdrawals import Withdrawable
from cornex_clearing.domain.forwarding import Forwarding, Outcome
from cornex_clearing.forwarding.records import due_forwardings, save_forwardings
from cornex_clearing.stock.instructions import Instruction
from cornex_clearing.stock.stocks import Stocks
from cornex_reference.directory import Directory
from cornex_runtime.commit.transaction import Transaction


@dataclass
class ForwardingFees:
    """Sets aside the goods that are to be forwarded, and collects their fees.

    Goods wait for their fee for `_grace_days` settlement days. `_withdrawable` takes an account's code.
    """

    _directory: Directory
    _grace_days: int
    _accounts: AccountRegister
    _stocks: Stocks
    _withdrawable: Callable[[str], Withdrawable]

    def collect(self, tx: Transaction, instruction: Instruction) -> None:
        today = self._directory.schedule.date_of(tx.now)
        for forwarding in due_forwardings(tx, today):
            trading = self._stocks.of(self._accounts.trade_accounts[forwarding.trade_account].sub_account)
            if forwarding.is_pending:
                funds = self._withdrawable(trading.concerned.code)
                forwarding = _carry_out(tx, instruction, rules.set_aside(forwarding, trading, funds))
            if not forwarding.is_open:
                continue
            rate = self._directory.cleared.goods_terms(forwarding.goods).forwarding_penalty_rate
            delivery, calendar = self._stocks.of(forwarding.delivery_sub_account), self._directory.schedule.calendar
            paid = rules.paid(forwarding, trading.concerned, self._stocks.ledger.balances, rate, today)
            if outcome := paid or rules.lapsed(forwarding, delivery, trading.code, self._grace_days, calendar):
                _carry_out(tx, instruction, outcome)


def _carry_out(tx: Transaction, instruction: Instruction, outcome: Outcome) -> Forwarding:
    instruction.carry_out(outcome.steps)
    save_forwardings(tx, [outcome.forwarding])
    return outcome.forwarding

"""After each day's settlement: sets aside the goods that are to be forwarded, and collects their fees."""

from collections.abc import Callable
from dataclasses import dataclass

from cornex_clearing.accounts.register import AccountRegister
from cornex_clearing.domain import forwarding as rules
from cornex_clearing.domain.collateral.withdrawals import Withdrawable
from cornex_clearing.domain.forwarding import Forwarding, Outcome
from cornex_clearing.domain.settlement_day.slices import Slice
from cornex_clearing.forwarding.records import COLUMNS, first_forwardings, save_forwardings
from cornex_clearing.stock.instructions import Instruction
from cornex_clearing.stock.stocks import Stocks
from cornex_reference.directory import Directory
from cornex_runtime.commit.transaction import Transaction

_FORWARDING_COST = 300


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

    def collect(self, tx: Transaction, work: Slice) -> None:
        """One slice, in order of number. The lines of its moves are added to the pool's instruction."""
        today, most = self._directory.schedule.date_of(tx.now), work.room_for(_FORWARDING_COST)
        instruction = Instruction.resumed(tx, self._stocks)
        due = first_forwardings(tx, most + 1, COLUMNS.due_date <= today, COLUMNS.forwarding_id > work.number)
        for forwarding in due[:most]:
            work.number = forwarding.forwarding_id
            work.spend(_FORWARDING_COST)
            self._collect(tx, forwarding, instruction)
        work.has_more = len(due) > most
        if work.has_more:
            instruction.leave_unfinished()

    def _collect(self, tx: Transaction, forwarding: Forwarding, instruction: Instruction) -> None:
        trading = self._stocks.of(self._accounts.trade_accounts[forwarding.trade_account].sub_account)
        if forwarding.is_pending:
            funds = self._withdrawable(trading.concerned.code)
            forwarding = _carry_out(tx, instruction, rules.set_aside(forwarding, trading, funds))
        if not forwarding.is_open:
            return
        rate = self._directory.cleared.goods_terms(forwarding.goods).forwarding_penalty_rate
        delivery, calendar = self._stocks.of(forwarding.delivery_sub_account), self._directory.schedule.calendar
        paid = rules.paid(forwarding, trading.concerned, self._stocks.ledger.balances, rate, trading.today)
        if outcome := paid or rules.lapsed(forwarding, delivery, trading.code, self._grace_days, calendar):
            _carry_out(tx, instruction, outcome)


def _carry_out(tx: Transaction, instruction: Instruction, outcome: Outcome) -> Forwarding:
    instruction.carry_out(outcome.steps)
    save_forwardings(tx, [outcome.forwarding])
    return outcome.forwarding

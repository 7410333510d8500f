"""Carries out the steps that a rule has decided on for a default."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import assert_never

from cornex_clearing.accounts.register import AccountRegister
from cornex_clearing.charges.collection import Charges
from cornex_clearing.defaults.recourse import Recourse
from cornex_clearing.domain.defaults.default import Default, Measure
from cornex_clearing.domain.defaults.steps import Fine, ForceSwap, OweFund, Step, TakeGoods, Terminate
from cornex_clearing.domain.ledger import Posting
from cornex_clearing.domain.obligations import Origin, Source
from cornex_clearing.ledger.journal import Ledger
from cornex_clearing.obligations.register import Obligations
from cornex_clearing.stock.instructions import Instruction
from cornex_runtime.commit.transaction import Transaction


@dataclass
class Enforcement:
    _accounts: AccountRegister
    _ledger: Ledger
    _obligations: Obligations
    _charges: Charges
    _recourse: Recourse

    def carry_out(
        self, tx: Transaction, default: Default, steps: Iterable[Step], instruction: Instruction | None = None
    ) -> None:
        """The default is then still to be saved. Goods move only in the day's `instruction`, with the pool's."""
        account = self._accounts.by_code[default.account]
        for step in steps:
            match step:
                case Posting():
                    self._ledger.enter(tx, step)
                case Measure():
                    default.record(tx.now, step)
                case Fine():
                    self._charges.penalise(tx, account, step.amount, step.reference)
                    self._obligations.mark_failed(tx, step.contracts)
                case ForceSwap():
                    source = Source(tx.next_number("contract"), Origin.FORCED_SWAP, default_id=default.default_id)
                    trade_account = self._accounts.trade_accounts[step.trade_account]
                    self._obligations.accept_with_house(tx, trade_account, [step.first, step.second], source)
                case Terminate():
                    self._obligations.terminate(tx, step.obligation, step.size, default.default_id)
                case TakeGoods():
                    assert instruction
                    instruction.collect(step.sub_account, step.goods, step.quantity, default.reference)
                case OweFund():
                    self._recourse.add(tx, account, step.creditor, step.amount)
                case _:
                    assert_never(step)

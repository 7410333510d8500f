"""Finds the accounts that cannot pay their Total Net Obligation, and applies the remedies (NCC 16.6, 17)."""

from dataclasses import dataclass

from cornex_clearing.defaults.appraisal import Appraisal
from cornex_clearing.defaults.closings import Closings
from cornex_clearing.defaults.decisions import Decisions
from cornex_clearing.defaults.enforcement import Enforcement
from cornex_clearing.defaults.register import Defaults
from cornex_clearing.domain.account import Account
from cornex_clearing.domain.defaults.default import DefaultKind
from cornex_clearing.domain.defaults.failed_payments import GoodsSale, Payer, Unpaid, has_early_deadline, remedy
from cornex_clearing.domain.settlement_day.pool import CashPosition
from cornex_clearing.domain.settlement_day.slices import Slice
from cornex_clearing.settlement_day.pool import Pool
from cornex_runtime.commit.transaction import Transaction

_REMEDY_COST = 1000


@dataclass
class FailedPayments:
    _pool: Pool
    _appraisal: Appraisal
    _decisions: Decisions
    _defaults: Defaults
    _enforcement: Enforcement
    _closings: Closings

    def check_early(self, tx: Transaction, work: Slice) -> None:
        repaying = {account.code: account for account in self._pool.repaying_a_swap()}
        for account in map(repaying.__getitem__, work.each(repaying, _REMEDY_COST)):
            is_due = has_early_deadline(True, self._decisions.circumstances(account))
            if is_due and (unpaid := self._act(tx, account, self._pool.position(account), repays_swap=True)):
                self._defaults.save(tx, unpaid.default)

    def check(self, tx: Transaction) -> list[Unpaid]:
        """Just before the pool is settled. Each default that it returns is still to be saved."""
        repaying = {account.code for account in self._pool.repaying_a_swap()}
        found = (self._act(tx, each, position, each.code in repaying) for each, position in self._pool.positions())
        return [unpaid for unpaid in found if unpaid]

    def _act(self, tx: Transaction, account: Account, position: CashPosition, repays_swap: bool) -> Unpaid | None:
        if earlier := self._defaults.of(account, DefaultKind.PAYMENT):
            default = earlier[0]
        elif position.shortfall > 0:
            default = self._defaults.declare(tx, account, DefaultKind.PAYMENT, shortfall=position.shortfall)
        else:
            return None
        assets = self._appraisal.assets(account)
        swaps = self._appraisal.swaps(tx, account, assets)
        payer = Payer(position, self._decisions.circumstances(account), assets, swaps, repays_swap)
        decided = remedy(default, payer, self._appraisal.payment_penalty)
        self._enforcement.carry_out(tx, default, decided.steps)
        if decided.notice:
            self._decisions.save(tx, decided.notice)
        if decided.goods_sale is GoodsSale.YES:
            self._closings.begin(tx, default)
        elif decided.goods_sale is GoodsSale.IF_IT_HAS_GOODS:
            self._closings.begin_if_possible(tx, default)
        return Unpaid(default, decided.missing, decided.overdue)

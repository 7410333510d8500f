"""Settles the clearing pool: delivery against payment, in one commit (NCC 15.5 to 15.7, 18)."""

from dataclasses import dataclass
from datetime import date

from cornex_clearing.accounts.register import AccountRegister
from cornex_clearing.domain.account_book import HOUSE_SUB_ACCOUNT
from cornex_clearing.domain.settlement_day.pool import (
    Netting,
    forfeits_delivery,
    net_pool,
    vat_for_the_budget,
    vat_rounding,
)
from cornex_clearing.ledger.journal import Ledger
from cornex_clearing.obligations.register import Obligations
from cornex_clearing.risk.valuation import Valuation
from cornex_clearing.settlement_day.invoices import Invoices
from cornex_clearing.settlement_day.pool import Pool
from cornex_clearing.stock.instructions import Instruction
from cornex_runtime.commit.transaction import Transaction


@dataclass
class PoolSettlement:
    _accounts: AccountRegister
    _ledger: Ledger
    _obligations: Obligations
    _valuation: Valuation
    _pool: Pool
    _invoices: Invoices

    def settle(self, tx: Transaction, today: date, instruction: Instruction) -> dict[str, int]:
        """Pay each net sum and instruct each net delivery. Returns each account's Total Net Claim.

        What an account cannot pay becomes its Debt (16.12).
        """
        accounts = self._accounts.by_code
        netting = net_pool(self._accounts.trade_accounts.values(), self._accounts.book.house, today)
        totals = {code: self._pool.position(accounts[code]).total_net for code in netting.payments}
        self._ledger.enter(tx, *netting.postings(accounts))
        differences = self._invoices.announce(tx, today)
        for code, difference in differences.items():
            if difference > 0:  # It may pay the last kopecks for the goods.
                totals[code] += self._round_vat(tx, code, difference, today)
        self._ledger.enter(tx, vat_for_the_budget(netting, differences))
        self._deliver(tx, netting, totals, instruction)
        self._obligations.settle(tx, today)
        for code, difference in differences.items():
            if difference < 0:  # Only now is it known what is spare.
                totals[code] += self._round_vat(tx, code, difference, today)
        return totals

    def _deliver(self, tx: Transaction, netting: Netting, totals: dict[str, int], instruction: Instruction) -> None:
        why = netting.reference
        for account, sub_account, goods, quantity in netting.deliveries:
            if quantity < 0:
                instruction.collect(sub_account, goods, -quantity, why)
            elif forfeits_delivery(totals[account], self._ledger.balances.cash(self._accounts.by_code[account])):
                instruction.withhold(sub_account, goods, quantity, why)
            else:
                instruction.move(HOUSE_SUB_ACCOUNT, sub_account, goods, quantity, why)

    def _round_vat(self, tx: Transaction, code: str, difference: int, today: date) -> int:
        account = self._accounts.by_code[code]
        spare = self._valuation.spare_roubles(account) if difference < 0 else 0
        got, postings = vat_rounding(account, difference, spare, today)
        self._ledger.enter(tx, *postings)
        return got

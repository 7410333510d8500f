"""The clearing pool: what is due today, netted, and its settlement (NCC 15, 18)."""

from dataclasses import dataclass

from cornex.api.clearing.v1.clearing_pb2 import ENTRY_KIND_SETTLEMENT, ENTRY_KIND_VAT
from cornex_clearing.accounts import HOUSE_SUB_ACCOUNT, Accounts
from cornex_clearing.collateral.stock import Stock
from cornex_clearing.collateral.transfers import Instruction
from cornex_clearing.domain.single_limit import Account
from cornex_clearing.domain.trade_account import Net, TradeAccount
from cornex_clearing.ledger import HOUSE, OWN_FUNDS, SETTLEMENT, VAT, Ledger, collateral
from cornex_clearing.obligations import Obligations
from cornex_clearing.risk.valuation import Valuation
from cornex_clearing.settlement_day.deliveries import announce_deliveries
from cornex_clearing.store import morning_debts
from cornex_clearing.today import Today
from cornex_reference.directory import Directory
from cornex_runtime.commit.transaction import Transaction


@dataclass
class Pool:
    """It holds all that is due today or earlier, so nothing is left behind by a day that did not run."""

    _directory: Directory
    _today: Today
    _accounts: Accounts
    _ledger: Ledger
    _stock: Stock
    _obligations: Obligations
    _valuation: Valuation

    def load(self, tx: Transaction) -> None:
        self._morning_debts: dict[str, int] = {row.account: row.amount for row in tx.rows(morning_debts.select())}

    def note_debts(self, tx: Transaction) -> None:
        for code in self._morning_debts:
            tx.delete(morning_debts, code)
        cash = {code: self._ledger.cash(account) for code, account in self._accounts.by_code.items()}
        self._morning_debts = {code: -amount for code, amount in cash.items() if amount < 0}
        for code, amount in self._morning_debts.items():
            tx.put(morning_debts, account=code, amount=amount)

    def note_repayments(self, tx: Transaction) -> None:
        """So that Debt which arises after the morning's has been paid is not taken for it."""
        for code, amount in list(self._morning_debts.items()):
            if (left := self.debt(self._accounts.by_code[code])) < amount:
                self._morning_debts[code] = left
                tx.put(morning_debts, account=code, amount=left)

    def debt(self, account: Account) -> int:
        """Only Debt from before today is in the pool (15.3.2, 16.14)."""
        return min(self._morning_debts.get(account.code, 0), max(0, -self._ledger.cash(account)))

    def due_nets(self, trade_accounts: list[TradeAccount]) -> list[Net]:
        today = self._today()
        return [net for each in trade_accounts for (_, day), net in each.nets.items() if day <= today]

    def under_contracts(self, account: Account) -> int:
        return sum(net.amount for net in self.due_nets(account.trade_accounts))

    def total_net(self, account: Account) -> int:
        """The Total Net Claim; below zero, the Total Net Obligation (15.3.3)."""
        return self.under_contracts(account) - self.debt(account)

    def closing_proceeds(self, account: Account) -> int:
        """What the sales made to raise money have yet to bring."""
        today = self._today()
        nets = (each for trade_account in account.trade_accounts for each in trade_account.nets.items())
        return sum(net.closing_proceeds for (_, day), net in nets if day > today)

    def shortfall(self, account: Account) -> int:
        return -(max(0, self._ledger.cash(account)) + self.total_net(account) + self.closing_proceeds(account))

    def settle(self, tx: Transaction, instruction: Instruction) -> dict[str, int]:
        """Pay each net sum and instruct each net delivery, in one commit. Returns each account's Total Net Claim.

        What an account cannot pay becomes its Debt (16.12), and the goods that it was to get are withheld (15.5).
        """
        today, why = self._today(), f"pool of {self._today()}"
        totals, vat = {}, 0
        for account in self._accounts.in_order():
            if nets := self.due_nets(account.trade_accounts):
                totals[account.code] = self.total_net(account)
                amount, vat = sum(net.amount for net in nets), vat - sum(net.vat for net in nets)
                self._ledger.post(tx, ENTRY_KIND_SETTLEMENT, account, SETTLEMENT, collateral(account), amount, why)
        own = sum(net.amount for net in self.due_nets([self._accounts.house]))
        self._ledger.post(tx, ENTRY_KIND_SETTLEMENT, HOUSE, SETTLEMENT, OWN_FUNDS, own, why)
        roundings = announce_deliveries(tx, self._directory.cleared, self._accounts, today) if totals else {}
        for code, rounding in roundings.items():
            if rounding > 0:  # It may pay the last kopecks for the goods.
                totals[code] += self._round_vat(tx, self._accounts.by_code[code], rounding, why)
        self._ledger.post(tx, ENTRY_KIND_VAT, HOUSE, SETTLEMENT, VAT, vat - sum(roundings.values()), why)
        deliveries = sorted(
            (quantity > 0, trade_account.sub_account, goods, quantity)
            for trade_account in self._accounts.trade_accounts.values()
            for goods, quantity in trade_account.due_by(today).items()
            if quantity and trade_account is not self._accounts.house
        )
        for is_claim, sub_account, goods, quantity in deliveries:
            account = self._stock.account_of(sub_account)
            if not is_claim:
                instruction.collect(sub_account, goods, -quantity, why)
            elif totals[account.code] < 0 and self._ledger.cash(account) < 0:
                self._stock.withhold(tx, sub_account, goods, quantity, why)
            else:
                instruction.move(HOUSE_SUB_ACCOUNT, sub_account, goods, quantity, why)
        self._obligations.settle(tx, today)
        for code, rounding in roundings.items():
            if rounding < 0:  # Only now is it known what is spare.
                totals[code] += self._round_vat(tx, self._accounts.by_code[code], rounding, why)
        return totals

    def _round_vat(self, tx: Transaction, account: Account, rounding: int, pool: str) -> int:
        """Make the account's VAT that of its invoices, and return what it got.

        No report has asked for these kopecks, so they come only from what is spare, and the house pays the rest.
        """
        got, why = max(rounding, -self._valuation.spare_roubles(account)), f"{pool}: VAT as rounded on the invoices"
        self._ledger.post(tx, ENTRY_KIND_VAT, account, SETTLEMENT, collateral(account), got, why)
        self._ledger.post(tx, ENTRY_KIND_VAT, HOUSE, SETTLEMENT, OWN_FUNDS, rounding - got, why)
        return got

"""Stores what the funds have paid for defaulters, and collects it again."""

from dataclasses import dataclass
from datetime import datetime

from cornex.api.clearing.v1.events_pb2 import LossRepaid
from cornex_clearing.accounts.register import AccountRegister
from cornex_clearing.defaults.records import share_messages, shares_from
from cornex_clearing.domain.account import Account
from cornex_clearing.domain.changed_accounts import ChangedAccounts
from cornex_clearing.domain.defaults.recourse import OwedToFunds, backers, collect_repayment, repay_funds
from cornex_clearing.ledger.journal import Ledger
from cornex_clearing.risk.valuation import Valuation
from cornex_clearing.store import recourse
from cornex_runtime.commit.memory import Kept
from cornex_runtime.commit.transaction import Transaction


def load_owed_to_funds(tx: Transaction) -> OwedToFunds:
    return OwedToFunds((row.account, row.creditor, row.amount) for row in tx.rows(recourse.select()))


@dataclass
class Recourse:
    _accounts: AccountRegister
    _ledger: Ledger
    _valuation: Valuation
    _changed: ChangedAccounts
    _owed: Kept[OwedToFunds]

    def owed_by(self, account: Account) -> int:
        return self._owed.state.by(account.code)

    def debtors(self) -> list[Account]:
        return [self._accounts.by_code[code] for code in self._owed.state.debtors()]

    def charged_on(self, account: Account) -> int:
        owed, of_member = self._owed.state, self._accounts.book.by_member.get(account.member, {})
        return owed.charged_on(account, (of_member[code] for code in owed.debtors_among(of_member.keys())))

    def add(self, tx: Transaction, account: Account, creditor: str, amount: int) -> None:
        self._changed.members.add(account.member)
        if owed := self._owed.state.add(account.code, creditor, amount):
            tx.put(recourse, account=account.code, creditor=creditor, amount=owed)
        else:
            tx.delete(recourse, account.code, creditor)

    def recover(self, tx: Transaction) -> None:
        """From the roubles that each defaulter has free, and then from those of the accounts that answer for it."""
        for debtor in self.debtors():
            for payer in (debtor, *backers(debtor, self._accounts.book.of(debtor.member))):
                if shares := self._owed.state.repayment(debtor.code, self._valuation.spare_roubles(payer)):
                    self._ledger.enter(tx, collect_repayment(payer, shares))
                    for creditor, share in shares.items():
                        self.add(tx, debtor, creditor, -share)
                    if self._accounts.shard:
                        tx.emit(LossRepaid(shares=share_messages(shares)))
                    else:
                        self._ledger.enter(tx, *repay_funds(shares))

    def loss_repaid(self, tx: Transaction, event: LossRepaid, _: datetime) -> None:
        """The funds are on shard 0, and the defaulter on another."""
        self._ledger.enter(tx, *repay_funds(shares_from(event.shares)))

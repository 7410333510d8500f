"""What others have paid for a defaulter, and its repayment."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import datetime

from cornex.api.clearing.v1.clearing_pb2 import ENTRY_KIND_RECOVERY
from cornex.api.clearing.v1.events_pb2 import LossRepaid, LossShare
from cornex_clearing.accounts import Accounts
from cornex_clearing.domain.default_sums import pro_rata
from cornex_clearing.domain.single_limit import Account, Kind
from cornex_clearing.ledger import CAPITAL, HOUSE, TRANSIT, Ledger, collateral, fund, of_member
from cornex_clearing.risk.valuation import Valuation
from cornex_clearing.store import recourse
from cornex_core.exact import money_kopecks, money_text
from cornex_runtime.commit.transaction import Transaction

HOUSE_CREDITOR = ""
_WHY = "repayment of a default's loss"


def share_messages(shares: Mapping[str, int]) -> list[LossShare]:
    return [LossShare(creditor=creditor, amount=money_text(share)) for creditor, share in shares.items() if share]


def read_shares(shares: Iterable[LossShare]) -> dict[str, int]:
    return {share.creditor: money_kopecks(share.amount) for share in shares}


def resource_of(creditor: str) -> tuple[Account, str]:
    return (of_member(creditor), fund(creditor)) if creditor else (HOUSE, CAPITAL)


@dataclass
class Recourse:
    _accounts: Accounts
    _ledger: Ledger
    _valuation: Valuation

    def load(self, tx: Transaction) -> None:
        self._owed: dict[str, dict[str, int]] = defaultdict(dict)
        for row in tx.rows(recourse.select()):
            self._owed[row.account][row.creditor] = row.amount

    def owed_by(self, account: Account) -> int:
        return sum(self._owed.get(account.code, {}).values())

    def debtors(self) -> list[Account]:
        return [self._accounts.by_code[code] for code in sorted(self._owed)]

    def charged_on(self, account: Account) -> int:
        """An own account answers for all of its member's accounts. A client's answers only for itself."""
        if account.kind is not Kind.OWN:
            return self.owed_by(account)
        return sum(self.owed_by(each) for each in self.debtors() if each.member == account.member)

    def add(self, tx: Transaction, account: Account, creditor: str, amount: int) -> None:
        owed = self._owed[account.code]
        owed[creditor] = owed.get(creditor, 0) + amount
        if owed[creditor]:
            tx.put(recourse, account=account.code, creditor=creditor, amount=owed[creditor])
        else:
            tx.delete(recourse, account.code, creditor)
            del owed[creditor]
        if not owed:
            del self._owed[account.code]

    def recover(self, tx: Transaction) -> None:
        """From the roubles that the defaulter has free: the other members first, since they paid last."""
        for debtor in self.debtors():
            for payer in [debtor, *(each for each in self._accounts.own_accounts(debtor.member) if each is not debtor)]:
                if not (amount := min(self.owed_by(debtor), self._valuation.spare_roubles(payer))):
                    continue
                shares = pro_rata(amount, {name: owed for name, owed in self._owed[debtor.code].items() if name})
                shares[HOUSE_CREDITOR] = amount - sum(shares.values())
                self._ledger.post(tx, ENTRY_KIND_RECOVERY, payer, collateral(payer), TRANSIT, amount, _WHY)
                for creditor, share in shares.items():
                    self.add(tx, debtor, creditor, -share)
                if self._accounts.shard:
                    tx.emit(LossRepaid(shares=share_messages(shares)))
                else:
                    self._repay(tx, shares)

    def loss_repaid(self, tx: Transaction, event: LossRepaid, _: datetime) -> None:
        self._repay(tx, read_shares(event.shares))

    def _repay(self, tx: Transaction, shares: Mapping[str, int]) -> None:
        for creditor, share in sorted(shares.items()):
            whose, resource = resource_of(creditor)
            self._ledger.post(tx, ENTRY_KIND_RECOVERY, whose, TRANSIT, resource, share, _WHY)

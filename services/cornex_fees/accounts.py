"""Fees' copy of clearing's settlement accounts."""

from datetime import datetime

from cornex.api.clearing.v1.events_pb2 import AccountOpened
from cornex_fees.store import accounts
from cornex_runtime.commit.transaction import Transaction


class Accounts:
    def load(self, tx: Transaction) -> None:
        rows = tx.rows(accounts.select())
        self.member_of: dict[str, str] = {row.account: row.member for row in rows}
        self.members: set[str] = set(self.member_of.values())
        self.main_of: dict[str, str] = {row.member: row.account for row in rows if row.main}

    def account_opened(self, tx: Transaction, event: AccountOpened, _: datetime) -> None:
        self.member_of[event.account] = event.member
        self.members.add(event.member)
        if event.main:
            self.main_of[event.member] = event.account
        tx.add(accounts, account=event.account, member=event.member, main=event.main)

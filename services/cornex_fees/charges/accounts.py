"""This service's copy of clearing's settlement accounts."""

from dataclasses import dataclass, field
from datetime import datetime

from cornex.api.clearing.v1.events_pb2 import AccountOpened
from cornex_fees.store import accounts
from cornex_runtime.commit.memory import Kept
from cornex_runtime.commit.transaction import Transaction


@dataclass
class AccountHolders:
    """Which member holds each account, and which account is each member's main one."""

    member_of: dict[str, str] = field(default_factory=dict)
    main_account_of: dict[str, str] = field(default_factory=dict)
    members: set[str] = field(default_factory=set)

    def add(self, account: str, member: str, is_main: bool) -> None:
        self.member_of[account] = member
        self.members.add(member)
        if is_main:
            self.main_account_of[member] = account


def load_account_holders(tx: Transaction) -> AccountHolders:
    holders = AccountHolders()
    for row in tx.rows(accounts.select()):
        holders.add(row.account, row.member, row.main)
    return holders


def account_opened(holders: Kept[AccountHolders], tx: Transaction, event: AccountOpened, _: datetime) -> None:
    holders.state.add(event.account, event.member, event.main)
    tx.add(accounts, account=event.account, member=event.member, main=event.main)

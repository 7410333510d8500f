"""Matching's copy of clearing's settlement accounts and Trade Accounts."""

from datetime import datetime

from cornex.api.clearing.v1.events_pb2 import AccountOpened, ClientPorted, TradeAccountChanged
from cornex_matching import store
from cornex_matching.domain.books.accounts import AccountRegister
from cornex_matching.domain.books.order import Account
from cornex_runtime.commit.memory import Kept
from cornex_runtime.commit.transaction import Transaction


def load_accounts(tx: Transaction) -> AccountRegister:
    accounts = AccountRegister()
    for row in tx.rows(store.accounts.select()):
        accounts.open(Account(row.account, row.member, row.owner))
    for row in tx.rows(store.trade_accounts.select()):
        accounts.open_trade_account(row.trade_account, row.account)
    return accounts


class AccountChanges:
    """Keeps the copy up to date from clearing's events."""

    def __init__(self, accounts: Kept[AccountRegister]) -> None:
        self._accounts = accounts

    def account_opened(self, tx: Transaction, event: AccountOpened, _: datetime) -> None:
        self._accounts.state.open(Account(event.account, event.member, event.owner))
        tx.add(store.accounts, account=event.account, member=event.member, owner=event.owner)

    def trade_account_changed(self, tx: Transaction, event: TradeAccountChanged, _: datetime) -> None:
        changed = event.trade_account
        if changed.closed:
            self._accounts.state.close_trade_account(changed.member, changed.code)
            tx.delete(store.trade_accounts, changed.code)
        else:
            self._accounts.state.open_trade_account(changed.code, changed.account)
            tx.put(store.trade_accounts, trade_account=changed.code, account=changed.account)

    def client_ported(self, tx: Transaction, event: ClientPorted, _: datetime) -> None:
        """The account that the client left is closed, and has no orders."""
        self._accounts.state.close(event.porting.from_account)
        tx.delete(store.accounts, event.porting.from_account)

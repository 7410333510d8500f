"""Matching's copy of clearing's settlement accounts and Trade Accounts."""

from collections import defaultdict
from datetime import datetime

from cornex.api.clearing.v1.events_pb2 import AccountOpened, ClientPorted, TradeAccountChanged
from cornex_core.accounts import no_trade_account, only_account
from cornex_core.refusal import unknown
from cornex_matching import store
from cornex_matching.domain.order import Account
from cornex_runtime.commit.transaction import Transaction


class Accounts:
    def load(self, tx: Transaction) -> None:
        self.by_code: dict[str, Account] = {}
        self.of_member: dict[str, list[Account]] = defaultdict(list)
        self._trade_accounts: dict[str, dict[str, Account]] = defaultdict(dict)
        for row in tx.rows(store.accounts.select()):
            self._add(Account(row.account, row.member, row.owner))
        for row in tx.rows(store.trade_accounts.select()):
            account = self.by_code[row.account]
            self._trade_accounts[account.member][row.trade_account] = account

    def find(self, member: str, code: str) -> Account:
        if not code:
            return only_account(member, self.of_member.get(member, []))
        account = self.by_code.get(code)
        if not account or account.member != member:
            raise unknown("account", code)
        return account

    def find_trade_account(self, member: str, account_code: str, code: str) -> tuple[str, Account]:
        """Either code may be left out, if the rest leaves only one."""
        among = self._trade_accounts[member]
        if account_code:
            account = self.find(member, account_code)
            among = {each: of for each, of in among.items() if of is account}
        code = code or only_account(account_code or member, list(among), "Trade Account")
        if code not in among:
            raise no_trade_account(account_code or member, code)
        return code, among[code]

    def account_opened(self, tx: Transaction, event: AccountOpened, _: datetime) -> None:
        self._add(Account(event.account, event.member, event.owner))
        tx.add(store.accounts, account=event.account, member=event.member, owner=event.owner)

    def trade_account_changed(self, tx: Transaction, event: TradeAccountChanged, _: datetime) -> None:
        changed = event.trade_account
        if changed.closed:
            self._trade_accounts[changed.member].pop(changed.code, None)
            tx.delete(store.trade_accounts, changed.code)
        else:
            self._trade_accounts[changed.member][changed.code] = self.by_code[changed.account]
            tx.put(store.trade_accounts, trade_account=changed.code, account=changed.account)

    def client_ported(self, tx: Transaction, event: ClientPorted, _: datetime) -> None:
        """The account that the client left is closed, and has no orders."""
        account = self.by_code.pop(event.porting.from_account)
        self.of_member[account.member].remove(account)
        tx.delete(store.accounts, account.code)

    def _add(self, account: Account) -> None:
        self.by_code[account.code] = account
        self.of_member[account.member].append(account)

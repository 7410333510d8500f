"""The receiving member's consent, which names where the client is to go (NCC 23.1)."""

from dataclasses import dataclass

from cornex.api.clearing.v1 import members_pb2 as api
from cornex.api.registry.v1.registry_pb2 import ADMISSION_FUTURES
from cornex_clearing.accounts.register import AccountRegister
from cornex_clearing.domain.account import Account, check_open, check_outside_regime
from cornex_clearing.domain.membership.porting import LeavingClient, check_consent
from cornex_clearing.domain.trade_account import TradeAccount
from cornex_clearing.membership.members import Members
from cornex_clearing.membership.trade_accounts import TradeAccounts
from cornex_clearing.store import portings, put_record
from cornex_reference.directory import Directory
from cornex_runtime.commit.command import Command
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.wire import timestamp


@dataclass
class Consents:
    _directory: Directory
    _accounts: AccountRegister
    _members: Members
    _trade_accounts: TradeAccounts

    def give(self, tx: Transaction, command: Command[api.ConsentToPortingRequest]) -> api.Porting:
        request = command.request
        account = check_open(self._accounts.find(command.actor, request.account))
        self._directory.check_may_trade(account.member)
        check_consent(account, request.trade_account, request.sub_account)
        porting = api.Porting(
            member=account.member,
            account=account.code,
            trade_account=request.trade_account or request.sub_account,
            sub_account=request.sub_account or None,
            consented_at=timestamp(tx.now),
        )
        self._place(porting, account)
        put_record(tx, portings, porting)
        return porting

    def destination(self, porting: api.Porting, client: LeavingClient) -> TradeAccount:
        """The Trade Account that takes the client, if it may go there now. It may have yet to be opened."""
        account = check_open(self._accounts.by_code[porting.account])
        self._directory.check_may_trade(account.member)
        place = self._place(porting, account)
        check_outside_regime(account)
        if client.has_futures:
            self._directory.check_admitted(account.member, ADMISSION_FUTURES)
        client.check_portable(account, self._members.get(account.member).barred_bases)
        return place

    def _place(self, porting: api.Porting, account: Account) -> TradeAccount:
        self._members.get(account.member).check_admitted()
        if porting.sub_account:
            code = porting.trade_account
            return self._trade_accounts.planned(code, account, porting.sub_account, named_by_member=True)
        return self._accounts.book.find_trade_account(account.member, porting.trade_account, account.code)

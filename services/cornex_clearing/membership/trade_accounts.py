"""The commands that open, restrict and close a Trade Account."""

from contextlib import nullcontext
from dataclasses import dataclass

from cornex.api.clearing.v1 import members_pb2 as api
from cornex_clearing.accounts.register import AccountRegister, stop_orders
from cornex_clearing.calls.quotas import Quotas
from cornex_clearing.domain.account import Account, check_open
from cornex_clearing.domain.membership.trade_accounts import (
    Restrictions,
    TradeAccountHistory,
    check_may_close,
    new_trade_account,
)
from cornex_clearing.domain.quotas import Counted
from cornex_clearing.domain.trade_account import TradeAccount
from cornex_clearing.ledger.journal import Ledger
from cornex_clearing.membership.members import Members
from cornex_clearing.stock.stocks import Stocks
from cornex_runtime.commit.command import Command
from cornex_runtime.commit.memory import Kept
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.wire import set_fields


@dataclass
class TradeAccounts:
    _accounts: AccountRegister
    _members: Members
    _stocks: Stocks
    _ledger: Ledger
    _quotas: Quotas
    _history: Kept[TradeAccountHistory]

    def open(self, tx: Transaction, command: Command[api.OpenTradeAccountRequest]) -> api.TradeAccount:
        request, by_member = command.request, bool(command.actor.member)
        account = self._accounts.find(command.actor, request.account)
        return self.save(tx, self.planned(request.code, account, request.sub_account, named_by_member=by_member))

    def update(self, tx: Transaction, command: Command[api.UpdateTradeAccountRequest]) -> api.TradeAccount:
        trade_account = self._accounts.find_trade_account(command.actor, command.request.trade_account)
        restrictions = Restrictions(**set_fields(command.request, "request_id", "trade_account"))
        restrictions.check(self._members.get(trade_account.member), asked_by_member=bool(command.actor.member))
        lowers_risk = restrictions.tightens(trade_account)
        with nullcontext() if lowers_risk else self._quotas.using(command.actor, Counted.TRADE_ACCOUNT_CHANGES):
            for _ in range(restrictions.put_on(trade_account)):
                stop_orders(tx, trade_account)
            return self.save(tx, trade_account)

    def close(self, tx: Transaction, command: Command[api.CloseTradeAccountRequest]) -> api.TradeAccount:
        trade_account = self._accounts.find_trade_account(command.actor, command.request.trade_account)
        stocks = map(self._stocks.of, (trade_account.sub_account, trade_account.delivery_sub_account))
        check_may_close(trade_account, self._accounts.book.account_of(trade_account), self._ledger.balances, stocks)
        return self.retire(tx, trade_account)

    def planned(self, code: str, account: Account, sub_account_code: str, *, named_by_member: bool) -> TradeAccount:
        """The Trade Account that would be opened. It makes all the checks, and changes nothing."""
        sub_account = self._stocks.sub_accounts.find(sub_account_code, check_open(account).member)
        return new_trade_account(
            code, account, sub_account, self._accounts.book, self._history.state, named_by_member=named_by_member
        )

    def retire(self, tx: Transaction, trade_account: TradeAccount) -> api.TradeAccount:
        """Close one that has nothing left."""
        trade_account.closed = True
        return self.save(tx, trade_account)

    def save(self, tx: Transaction, trade_account: TradeAccount) -> api.TradeAccount:
        if trade_account.code not in self._accounts.trade_accounts:
            self._history.state.add(trade_account)
        self._stocks.note_change(trade_account.sub_account, trade_account.delivery_sub_account)
        return self._accounts.save_trade_account(tx, trade_account)

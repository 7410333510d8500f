"""Opening, restricting and closing Trade Accounts (NCC 7.4 to 7.8, 8, 9.3)."""

from dataclasses import dataclass

from cornex.api.clearing.v1 import members_pb2 as api
from cornex.api.clearing.v1.collateral_pb2 import SUB_ACCOUNT_KIND_CLIENT, SUB_ACCOUNT_KIND_OWN, SubAccount
from cornex_clearing.accounts import Accounts, check_open, stop_orders
from cornex_clearing.collateral.stock import Stock
from cornex_clearing.domain.single_limit import Account, Kind
from cornex_clearing.domain.trade_account import TradeAccount
from cornex_clearing.ledger import Ledger
from cornex_clearing.membership.members import Members
from cornex_core.exact import money_text
from cornex_core.refusal import check_free, unknown
from cornex_core.refusal_text import against_rules, denied
from cornex_core.text import check_code
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.identity.caller import Caller
from cornex_runtime.wire import set_fields


@dataclass
class TradeAccounts:
    _accounts: Accounts
    _members: Members
    _stock: Stock
    _ledger: Ledger

    def check_new(self, code: str, account: Account, sub_account_code: str, *, named_by_member: bool) -> SubAccount:
        """A sub-account is part of one Trade Account, whose settlement account is of the same type."""
        check_open(account)
        sub_account = self._stock.sub_accounts.get(sub_account_code)
        if not sub_account or sub_account.closed or sub_account.member != account.member:
            raise unknown("sub-account", sub_account_code, "open")
        check_free("Trade Account", check_code(code, "Trade Account's code"), self._accounts.trade_accounts)
        is_own = account.kind is Kind.OWN
        if sub_account.kind != (SUB_ACCOUNT_KIND_OWN if is_own else SUB_ACCOUNT_KIND_CLIENT):
            whose = "the member's own" if is_own else "a client's"
            message = f"{account.code} needs a trading sub-account for {whose} goods, which {sub_account.code} is not."
            raise against_rules("WRONG_SUB_ACCOUNT", message, "NCC 7.4")
        if other := self._accounts.on_sub_account.get(sub_account.code):
            raise against_rules("SUB_ACCOUNT_IN_USE", f"{sub_account.code} is part of {other.code}.", "NCC 7.4")
        for closed in self._accounts.trade_accounts.values():
            if closed.sub_account == sub_account.code and self._accounts.by_code[closed.account].owner != account.owner:
                message = f"{sub_account.code} was opened for another client than {account.code}'s."
                raise against_rules("WRONG_SUB_ACCOUNT", message, "NCC 8.1")
        if named_by_member and account.kind is Kind.SEGREGATED:
            self._check_is_the_clients(account, sub_account.code)
        return sub_account

    def _check_is_the_clients(self, account: Account, sub_account: str) -> None:
        """Closed Trade Accounts count, or a member could close the client's and name the account again."""
        registered = {
            each.sub_account for each in self._accounts.trade_accounts.values() if each.account == account.code
        }
        if registered and sub_account not in registered:
            message = (
                f"{account.code} is a Segregated Client's, registered with {', '.join(sorted(registered))}. "
                "Only the operator registers another Trade Account for that client."
            )
            raise against_rules("WRONG_ACCOUNT", message, "NCC 8.3")

    def open(
        self, tx: Transaction, code: str, account: Account, sub_account_code: str, *, named_by_member: bool
    ) -> api.TradeAccount:
        sub_account = self.check_new(code, account, sub_account_code, named_by_member=named_by_member)
        opened = TradeAccount(code, account.member, account.code, sub_account.code, sub_account.delivery_sub_account)
        return self._accounts.save_trade_account(tx, opened)

    def update(self, tx: Transaction, caller: Caller, request: api.UpdateTradeAccountRequest) -> api.TradeAccount:
        trade_account = self._accounts.find_trade_account(caller, request.trade_account)
        changes = set_fields(request, "request_id", "trade_account")
        if "suspension_reason" in changes and caller.member:
            raise denied("NOT_ALLOWED", "Only the operator suspends and resumes a Trade Account.", "NCC 9.3")
        prohibits = request.short_sales_prohibited or request.uncovered_purchases_prohibited
        if prohibits and self._members.get(trade_account.member).category != api.CATEGORY_B:
            message = f"Only a category B member sets prohibitions, and {trade_account.member} is not one."
            raise against_rules("WRONG_CATEGORY", message, "NCC 7.6")
        for name, value in changes.items():
            if bool(value) != bool(getattr(trade_account, name)):
                stop_orders(tx, trade_account)
            setattr(trade_account, name, value)
        return self._accounts.save_trade_account(tx, trade_account)

    def close(self, tx: Transaction, caller: Caller, request: api.CloseTradeAccountRequest) -> api.TradeAccount:
        """Nothing may be due on it or on its settlement account, and it may hold no goods (NCC 7.8.1)."""
        trade_account = self._accounts.find_trade_account(caller, request.trade_account)
        account = self._accounts.by_code[trade_account.account]
        owed = self._ledger.unpaid(account) + max(0, -self._ledger.cash(account))
        places = trade_account.sub_account, trade_account.delivery_sub_account
        for obstacle, exists in (
            ("it has open orders", trade_account.orders),
            (f"{account.code} has contracts to settle", any(each.nets for each in account.trade_accounts)),
            (f"{account.code} owes {money_text(owed)}", owed),
            ("it holds goods", any(self._stock.goods(code) or self._stock.pending_transfers[code] for code in places)),
        ):
            if exists:
                raise against_rules("ACCOUNT_IN_USE", f"{trade_account.code} cannot close: {obstacle}.", "NCC 7.8.1")
        trade_account.closed = True
        return self._accounts.save_trade_account(tx, trade_account)

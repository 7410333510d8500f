"""Loads and stores the book of accounts, and publishes its changes."""

from dataclasses import dataclass, replace

from cornex.api.clearing.v1 import members_pb2 as api
from cornex.api.clearing.v1.clearing_pb2 import OpenAccountRequest, SetVatExemptionRequest
from cornex.api.clearing.v1.events_pb2 import AccountOpened, OrdersStopped, TradeAccountChanged
from cornex_clearing import store
from cornex_clearing.domain.account import Account, AccountKind
from cornex_clearing.domain.account_book import AccountBook, Application
from cornex_clearing.domain.changed_accounts import ChangedAccounts
from cornex_clearing.domain.limit.futures_holdings import FuturesHoldings
from cornex_clearing.domain.trade_account import TradeAccount
from cornex_core.explanation import Explanation
from cornex_core.refusal import invalid
from cornex_reference.directory import Directory
from cornex_runtime.commit.memory import Kept
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.explanations import explanation_from, explanation_message
from cornex_runtime.identity.caller import Caller
from cornex_runtime.rpc.stated_fields import check_stated
from cornex_sentences import sentence


def load_accounts(changed: ChangedAccounts, tx: Transaction) -> AccountBook:
    book = AccountBook()
    for row in tx.rows(store.accounts.select().order_by(store.accounts.c.account)):
        flags = AccountKind(row.kind), row.main, row.vat_exempt, row.closed
        futures = FuturesHoldings(row.account, changed.futures)
        book.put(Account(row.account, row.member, row.owner, *flags, futures=futures))
    for record in tx.records(store.trade_accounts, api.TradeAccount):
        book.put_trade_account(_trade_account_from(record))
    return book


def trade_account_message(trade_account: TradeAccount) -> api.TradeAccount:
    """As it is stored: a suspension has the operator's text, or else a rule's explanation alone."""
    reason = trade_account.suspension_reason
    return api.TradeAccount(
        code=trade_account.code,
        member=trade_account.member,
        account=trade_account.account,
        sub_account=trade_account.sub_account,
        delivery_sub_account=trade_account.delivery_sub_account,
        short_sales_prohibited=trade_account.short_sales_prohibited,
        uncovered_purchases_prohibited=trade_account.uncovered_purchases_prohibited,
        suspension_reason=reason if isinstance(reason, str) else "",
        suspension_explanation=None if isinstance(reason, str) else explanation_message(reason),
        closed=trade_account.closed,
    )


def worded_trade_account(record: api.TradeAccount) -> api.TradeAccount:
    """Give a stored one its sentence, as it leaves in an answer or an event."""
    if record.HasField("suspension_explanation"):
        record.suspension_reason = sentence(explanation_from(record.suspension_explanation))
    return record


def _trade_account_from(record: api.TradeAccount) -> TradeAccount:
    is_typed = record.HasField("suspension_explanation")
    return TradeAccount(
        code=record.code,
        member=record.member,
        account=record.account,
        sub_account=record.sub_account,
        delivery_sub_account=record.delivery_sub_account,
        short_sales_prohibited=record.short_sales_prohibited,
        uncovered_purchases_prohibited=record.uncovered_purchases_prohibited,
        suspension_reason=explanation_from(record.suspension_explanation) if is_typed else record.suspension_reason,
        closed=record.closed,
    )


def stop_orders(tx: Transaction, trade_account: TradeAccount) -> None:
    if trade_account.orders:
        tx.emit(OrdersStopped(account=trade_account.account, trade_account=trade_account.code))


@dataclass
class AccountRegister:
    """The accounts of one shard, for the writer. Its look-ups are those of `book`, which a rollback replaces."""

    _kept: Kept[AccountBook]
    _directory: Directory
    _changed: ChangedAccounts
    shard: int

    @property
    def book(self) -> AccountBook:
        return self._kept.state

    def are_here(self, member: str) -> bool:
        """All of a member's accounts are on one shard."""
        return self._directory.shards.clearing == 1 or self._directory.clearing_shard(member) == self.shard

    def collect_changes(self) -> set[str]:
        """Tell the reviews which accounts have changed since the last call, and return their codes."""
        return self._changed.collect(self.book)

    def open(self, tx: Transaction, request: OpenAccountRequest) -> Account:
        member = self._directory.member(request.member).code
        if request.kind not in api.AccountKind.values():
            raise invalid("BAD_KIND.account")
        kind, shard = AccountKind(request.kind) if request.kind else None, self._directory.clearing_shard(member)
        account = self.book.account_for(
            Application(member, request.code, request.owner, kind, request.vat_exempt, shard)
        )
        account = replace(account, futures=FuturesHoldings(account.code, self._changed.futures))
        self.book.put(account)
        self.save(tx, account)
        tx.emit(AccountOpened(account=account.code, member=member, owner=account.owner, main=account.main))
        return account

    def set_vat_exemption(self, tx: Transaction, caller: Caller, request: SetVatExemptionRequest) -> Account:
        """Open orders were checked on the old terms, so they are cancelled."""
        account = self.find(caller, request.account)
        check_stated(request, "exempt", Explanation("account.state_vat_exemption"))
        if account.vat_exempt != request.exempt:
            account.vat_exempt = request.exempt
            self.save(tx, account)
            for trade_account in account.trade_accounts:
                stop_orders(tx, trade_account)
        return account

    def save(self, tx: Transaction, account: Account) -> None:
        self._changed.accounts.add(account.code)
        tx.put(
            store.accounts,
            account=account.code,
            member=account.member,
            owner=account.owner,
            kind=int(account.kind),
            main=account.main,
            vat_exempt=account.vat_exempt,
            closed=account.closed,
        )

    def save_trade_account(self, tx: Transaction, trade_account: TradeAccount) -> api.TradeAccount:
        self._changed.accounts.add(trade_account.account)
        self.book.put_trade_account(trade_account)
        record = trade_account_message(trade_account)
        tx.put(store.trade_accounts, trade_account=record.code, member=record.member, record=record.SerializeToString())
        tx.emit(TradeAccountChanged(trade_account=worded_trade_account(record)))
        return record

    def find(self, caller: Caller, code: str) -> Account:
        return self.book.find(caller.member, code)

    def find_trade_account(self, caller: Caller, code: str, account_code: str = "") -> TradeAccount:
        return self.book.find_trade_account(caller.member, code, account_code)

    @property
    def by_code(self) -> dict[str, Account]:
        return self._kept.state.by_code

    @property
    def trade_accounts(self) -> dict[str, TradeAccount]:
        return self._kept.state.trade_accounts

"""Settlement accounts, and the Trade Accounts that they are part of (NCC 7, 8)."""

from collections import defaultdict
from collections.abc import Iterator

from cornex.api.clearing.v1 import members_pb2 as api
from cornex.api.clearing.v1.clearing_pb2 import OpenAccountRequest, SetVatExemptionRequest
from cornex.api.clearing.v1.events_pb2 import AccountOpened, OrdersStopped, TradeAccountChanged
from cornex_clearing import store
from cornex_clearing.domain.single_limit import Account, Kind
from cornex_clearing.domain.trade_account import TradeAccount
from cornex_core.accounts import no_trade_account, only_account
from cornex_core.refusal import check_free, unknown
from cornex_core.refusal_text import against_rules, invalid
from cornex_core.text import check_code, required
from cornex_reference.directory import Directory
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.identity.caller import Caller
from cornex_runtime.rpc.stated_fields import check_stated

HOUSE_SUB_ACCOUNT = "HOUSE"
_TRADE_ACCOUNT_FIELDS = tuple(api.TradeAccount.DESCRIPTOR.fields_by_name)


def trade_account_message(trade_account: TradeAccount) -> api.TradeAccount:
    return api.TradeAccount(**{name: getattr(trade_account, name) for name in _TRADE_ACCOUNT_FIELDS})


def check_open(account: Account) -> Account:
    if account.closed:
        raise against_rules("ACCOUNT_CLOSED", f"{account.code} was closed when its client was ported.", "NCC 23.3")
    return account


def check_outside_regime(account: Account) -> None:
    if account.under_regime:
        message = f"{account.code} is under the Settlement Regime until its default is closed out; see ListDefaults."
        raise against_rules("SETTLEMENT_REGIME", message, "NCC 16.1")


def check_on_first_shard(directory: Directory, member: str, why: str) -> None:
    if shard := directory.clearing_shard(member):
        raise against_rules("OTHER_SHARD", f"{member} is on shard {shard} of clearing, and {why}.")


def stop_orders(tx: Transaction, trade_account: TradeAccount) -> None:
    if trade_account.orders:
        tx.emit(OrdersStopped(account=trade_account.account, trade_account=trade_account.code))


class Accounts:
    """`house` is the Trade Account for the clearing house's own contracts. Its code is empty."""

    def __init__(self, directory: Directory, shard: int) -> None:
        self._directory = directory
        self.shard = shard

    def load(self, tx: Transaction) -> None:
        self.by_code: dict[str, Account] = {}
        self.by_member: dict[str, list[Account]] = defaultdict(list)
        self.house = TradeAccount("", "", "", HOUSE_SUB_ACCOUNT, "")
        self.trade_accounts = {"": self.house}
        self.on_sub_account: dict[str, TradeAccount] = {}
        for row in tx.rows(store.accounts.select()):
            self._add(Account(row.account, row.member, row.owner, Kind(row.kind), row.main, row.vat_exempt, row.closed))
        for record in tx.records(store.trade_accounts, api.TradeAccount):
            self._index(TradeAccount(**{name: getattr(record, name) for name in _TRADE_ACCOUNT_FIELDS}))

    def are_here(self, member: str) -> bool:
        """All of a member's accounts are on one shard."""
        return self._directory.clearing_shard(member) == self.shard

    def in_order(self) -> list[Account]:
        return [account for _, account in sorted(self.by_code.items())]

    def of(self, member: str) -> list[Account]:
        return sorted(self.by_member.get(member, []), key=lambda account: account.code)

    def own_accounts(self, member: str) -> list[Account]:
        return [account for account in self.of(member) if account.kind is Kind.OWN]

    def trade_accounts_of(self, member: str) -> Iterator[TradeAccount]:
        return (each for account in self.of(member) for each in account.trade_accounts)

    def main_account(self, member: str) -> Account | None:
        """For monthly fees and penalties (NCC 16.7, 21.6). Every clearing member has one."""
        return next((account for account in self.by_member.get(member, ()) if account.main), None)

    def check_has_own(self, member: str) -> Account:
        if not (account := self.main_account(member)):
            raise against_rules("NO_ACCOUNT", f"{member} first needs an own account, to pay its fees and penalties.")
        return account

    def find(self, caller: Caller, code: str) -> Account:
        if not code and caller.member:
            return only_account(caller.member, [each for each in self.of(caller.member) if not each.closed])
        account = self.by_code.get(required(code, "account"))
        if not account or (caller.member and not caller.sees(account.member)):
            raise unknown("account", code)
        return account

    def find_trade_account(self, caller: Caller, code: str, account_code: str = "") -> TradeAccount:
        """An open one. Either code may be left out, if the rest leaves only one."""
        if account_code:
            among = self.find(caller, account_code).trade_accounts
        elif caller.member:
            among = list(self.trade_accounts_of(caller.member))
        else:
            found = self.trade_accounts.get(required(code, "Trade Account"))
            among = [found] if found and not found.closed else []
        if not code:
            return only_account(account_code or caller.member, among, "Trade Account")
        if not (named := [each for each in among if each.code == code]):
            raise no_trade_account(account_code or caller.member or "The market", code)
        return named[0]

    def open(self, tx: Transaction, request: OpenAccountRequest) -> Account:
        member = self._directory.member(request.member).code
        check_free("account", check_code(request.code, "account code"), self.by_code)
        owner = check_code(request.owner or member, "owner's code")
        if request.kind not in api.AccountKind.values():
            raise invalid("BAD_KIND", "The kind must be own, client or segregated.")
        kind = Kind(request.kind or (Kind.OWN if owner == member else Kind.CLIENT))
        if kind is not Kind.CLIENT and (kind is Kind.OWN) != (owner == member):
            raise invalid("BAD_KIND", "A segregated account needs its client as the owner, and an own one no other.")
        if kind is Kind.SEGREGATED:
            check_on_first_shard(self._directory, member, "a Segregated Client could not be ported from there")
            self.check_has_own(member)
        is_main = kind is Kind.OWN and not self.main_account(member)
        account = Account(request.code, member, owner, kind, is_main, request.vat_exempt)
        self._add(account)
        self.save(tx, account)
        tx.emit(AccountOpened(account=account.code, member=account.member, owner=account.owner, main=is_main))
        return account

    def set_vat_exemption(self, tx: Transaction, caller: Caller, request: SetVatExemptionRequest) -> Account:
        """Open orders were checked on the old terms, so they are cancelled."""
        account = self.find(caller, request.account)
        check_stated(request, "exempt", "Say whether the owner sells without VAT; to end the exemption, clear it.")
        if account.vat_exempt != request.exempt:
            account.vat_exempt = request.exempt
            self.save(tx, account)
            for trade_account in account.trade_accounts:
                stop_orders(tx, trade_account)
        return account

    def save(self, tx: Transaction, account: Account) -> None:
        flags = {name: getattr(account, name) for name in ("member", "owner", "main", "vat_exempt", "closed")}
        tx.put(store.accounts, account=account.code, kind=int(account.kind), **flags)

    def save_trade_account(self, tx: Transaction, trade_account: TradeAccount) -> api.TradeAccount:
        self._index(trade_account)
        record = trade_account_message(trade_account)
        tx.put(store.trade_accounts, trade_account=record.code, member=record.member, record=record.SerializeToString())
        tx.emit(TradeAccountChanged(trade_account=record))
        return record

    def _add(self, account: Account) -> None:
        self.by_code[account.code] = account
        self.by_member[account.member].append(account)

    def _index(self, trade_account: TradeAccount) -> None:
        """A closed one can only be found by its code."""
        self.trade_accounts[trade_account.code] = trade_account
        account = self.by_code[trade_account.account]
        kept = [each for each in {*account.trade_accounts, trade_account} if not each.closed]
        account.trade_accounts = sorted(kept, key=lambda each: each.code)
        for code in (trade_account.sub_account, trade_account.delivery_sub_account):
            if not trade_account.closed:
                self.on_sub_account[code] = trade_account
            elif self.on_sub_account.get(code) is trade_account:
                del self.on_sub_account[code]

"""Settlement accounts and their rouble collateral."""

from collections import defaultdict

from cornex.api.clearing.v1 import clearing_pb2 as api
from cornex.api.clearing.v1.events_pb2 import AccountOpened
from cornex_clearing import store
from cornex_clearing.domain.single_limit import Account, Stake
from cornex_clearing.ledger import BANK, Ledger, charges, collateral
from cornex_core.accounts import only_account
from cornex_core.exact import money_text, parse_kopecks
from cornex_core.refusal import against_rules, invalid, taken, unknown
from cornex_core.text import check_code, required
from cornex_runtime.access import Caller
from cornex_runtime.directory import Directory
from cornex_runtime.reader import cut_page, page_size
from cornex_runtime.transaction import Transaction

# All collateral together. It stops a mistyped amount, and keeps every position inside a 64-bit column.
MAX_COLLATERAL_KOPECKS = 10**17


class Accounts:
    def __init__(self, directory: Directory, ledger: Ledger) -> None:
        self._directory = directory
        self._ledger = ledger

    def load(self, tx: Transaction) -> None:
        self.by_code: dict[str, Account] = {}
        self._by_member: dict[str, list[Account]] = defaultdict(list)
        for row in tx.rows(store.accounts.select()):
            self._add(Account(row.account, row.member, row.owner))

    def find(self, caller: Caller, code: str) -> Account:
        if not code and caller.member:
            return only_account(caller.member, self._by_member[caller.member])
        account = self.by_code.get(required(code, "account"))
        if not account or not caller.sees(account.member):
            raise unknown("account", code)
        return account

    def open(self, tx: Transaction, request: api.OpenAccountRequest) -> api.Account:
        member = self._directory.member(request.member)
        if check_code(request.code, "account code") in self.by_code:
            raise taken("account", request.code)
        account = Account(request.code, member.code, check_code(request.owner or member.code, "owner's code"))
        self._add(account)
        tx.add(store.accounts, account=account.code, member=account.member, owner=account.owner)
        tx.emit(AccountOpened(account=account.code, member=account.member, owner=account.owner))
        return self.view(account)

    def deposit(self, tx: Transaction, caller: Caller, request: api.DepositRequest) -> api.LedgerEntry:
        account, amount = self.find(caller, request.account), _amount(request.amount)
        room = MAX_COLLATERAL_KOPECKS + self._ledger.balance(BANK)
        if amount > room:
            message = f"The amount is {request.amount}; the clearing house can hold only {money_text(room)} more."
            raise against_rules("OUT_OF_BOUNDS", message)
        kind = api.ENTRY_KIND_DEPOSIT
        return self._ledger.post(tx, kind, account, BANK, collateral(account), amount, request.reference)

    def withdraw(self, tx: Transaction, caller: Caller, request: api.WithdrawRequest) -> api.LedgerEntry:
        """No more than the collateral, and no more than leaves the Single Limit at zero (NCC 13.4)."""
        account, amount = self.find(caller, request.account), _amount(request.amount)
        if caller.member:
            self._directory.check_active(caller.member)
        cash, limit = self._ledger.balance(collateral(account)), account.single_limit(self._ledger.funds(account))
        if amount > min(cash, limit):
            raise against_rules(
                "SINGLE_LIMIT" if amount <= cash else "NOT_ENOUGH_COLLATERAL",
                f"The amount is {request.amount}; {account.code} can return at most "
                f"{money_text(max(0, min(cash, limit)))}, as its cash is {money_text(cash)} "
                f"and its Single Limit {money_text(limit)}.",
                "NCC 13.4",
            )
        kind = api.ENTRY_KIND_WITHDRAWAL
        return self._ledger.post(tx, kind, account, collateral(account), BANK, amount, request.reference)

    def view(self, account: Account) -> api.Account:
        return api.Account(
            code=account.code,
            member=account.member,
            owner=account.owner,
            cash=money_text(self._ledger.balance(collateral(account))),
            unpaid_charges=money_text(-self._ledger.balance(charges(account))),
            single_limit=money_text(account.single_limit(self._ledger.funds(account))),
            positions=[_position(stake) for _, stake in sorted(account.stakes.items()) if not stake.is_empty],
        )

    def page(self, member: str, request: api.ListAccountsRequest) -> api.ListAccountsResponse:
        accounts = self._by_member.get(member, []) if member else self.by_code.values()
        codes = sorted(account.code for account in accounts if account.code > request.page_token)
        page, token = cut_page(codes, page_size(request), str)
        return api.ListAccountsResponse(
            accounts=[self.view(self.by_code[code]) for code in page], next_page_token=token
        )

    def _add(self, account: Account) -> None:
        self.by_code[account.code] = account
        self._by_member[account.member].append(account)


def _amount(text: str) -> int:
    if (kopecks := parse_kopecks(text)) <= 0:
        raise invalid("BAD_AMOUNT", f"The amount is {text}; it must be 0.01 or more.")
    return kopecks


def _position(stake: Stake) -> api.Position:
    return api.Position(
        contract=stake.asset.contract.code,
        quantity=stake.position,
        open_buy=stake.open_buy,
        open_sell=stake.open_sell,
        settlement_price=stake.asset.contract.grid.text(stake.asset.price),
        mark=money_text(stake.mark),
        market_risk=money_text(stake.market_risk),
        order_loss=money_text(stake.order_loss),
    )

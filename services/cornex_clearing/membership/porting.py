"""Moves a Segregated Client's collateral, obligations and positions to another member (NCC 23)."""

from dataclasses import dataclass

from cornex.api.clearing.v1 import members_pb2 as api
from cornex.api.clearing.v1.clearing_pb2 import ENTRY_KIND_PORTING
from cornex.api.clearing.v1.collateral_pb2 import PAYMENT_STATUS_ORDERED, Payment
from cornex.api.clearing.v1.events_pb2 import ClientPorted, OrdersStopped
from cornex.api.registry.v1.registry_pb2 import ADMISSION_FUTURES
from cornex_clearing.accounts import HOUSE_SUB_ACCOUNT, Accounts, check_open, check_outside_regime
from cornex_clearing.charges import Charges
from cornex_clearing.collateral.stock import Stock
from cornex_clearing.collateral.transfers import Instruction
from cornex_clearing.defaults.recourse import Recourse
from cornex_clearing.defaults.register import Defaults
from cornex_clearing.domain.single_limit import Account, Kind
from cornex_clearing.domain.trade_account import TradeAccount
from cornex_clearing.ledger import Ledger, collateral
from cornex_clearing.membership.members import Members
from cornex_clearing.membership.trade_accounts import TradeAccounts
from cornex_clearing.obligations import Obligations, Source, leg_of
from cornex_clearing.positions import Positions
from cornex_clearing.registers import keep
from cornex_clearing.risk.valuation import Valuation
from cornex_clearing.settlement_day.forwarding import Forwardings
from cornex_clearing.store import payments, portings
from cornex_core.commodities import RUB
from cornex_core.refusal import unknown
from cornex_core.refusal_text import against_rules, invalid, unavailable
from cornex_reference.directory import Directory
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.identity.caller import Caller
from cornex_runtime.wire import timestamp


@dataclass
class Portings:
    _directory: Directory
    _accounts: Accounts
    _members: Members
    _ledger: Ledger
    _stock: Stock
    _trade_accounts: TradeAccounts
    _positions: Positions
    _obligations: Obligations
    _valuation: Valuation
    _charges: Charges
    _forwardings: Forwardings
    _defaults: Defaults
    _recourse: Recourse

    def consent(self, tx: Transaction, caller: Caller, request: api.ConsentToPortingRequest) -> api.Porting:
        account = check_open(self._accounts.find(caller, request.account))
        self._directory.check_may_trade(account.member)
        if account.kind is Kind.OWN:
            raise against_rules(
                "WRONG_ACCOUNT", f"{account.code} is an own account; name one for the client.", "NCC 23.1"
            )
        if bool(request.trade_account) == bool(request.sub_account):
            raise invalid("MISSING_FIELD", "Name either a Trade Account, or a sub-account to open one on.", "NCC 23.1")
        porting = api.Porting(
            member=account.member,
            account=account.code,
            trade_account=request.trade_account or request.sub_account,
            sub_account=request.sub_account or None,
            consented_at=timestamp(tx.now),
        )
        self._check_place(caller, porting)
        keep(tx, portings, porting)
        return porting

    def stop_orders(self, tx: Transaction, caller: Caller, request: api.PortClientRequest) -> None:
        """A step of its own before `port`, so that no trade of the old account can come after it."""
        _, source, _ = self._check(tx, caller, request)
        if _has_orders(source):
            tx.emit(OrdersStopped(account=source.code))

    def port(self, tx: Transaction, caller: Caller, request: api.PortClientRequest) -> api.Porting:
        porting, source, target = self._check(tx, caller, request)
        if _has_orders(source):
            raise unavailable(
                "MATCHING_UNAVAILABLE", f"The orders of {source.code} are being cancelled; retry shortly."
            )
        if porting.sub_account:
            self._trade_accounts.open(tx, porting.trade_account, target, porting.sub_account, named_by_member=True)
        why, instruction = f"porting {porting.porting_id}", Instruction(tx, self._stock)
        for trade_account in list(source.trade_accounts):
            self._move(tx, trade_account, self._accounts.trade_accounts[porting.trade_account], instruction, why)
        self._positions.move_all(tx, source, target)
        self._charges.collect_all(tx, source)
        held = {RUB: self._ledger.cash(source), **self._ledger.other_assets(collateral(source))}
        for currency, amount in held.items():
            ends = (source, collateral(source)), (target, collateral(target))
            self._ledger.pass_on(tx, ENTRY_KIND_PORTING, *ends, amount, why, currency)
        source.closed = True
        self._accounts.save(tx, source)
        porting.MergeFrom(api.Porting(ported_at=timestamp(tx.now), from_account=source.code))
        keep(tx, portings, porting)
        tx.emit(ClientPorted(porting=porting))
        return porting

    def _move(self, tx: Transaction, old: TradeAccount, new: TradeAccount, instruction: Instruction, why: str) -> None:
        for row in self._obligations.take_away(tx, old):
            source = Source(row.contract_id, row.origin, row.trade_id)
            self._obligations.accept(tx, new, [leg_of(row)], source, failed=row.failed)
        for record in self._forwardings.open_of(tx, old.member):
            if record.trade_account == old.code:
                self._forwardings.move(tx, record, new)
        for here, there in ((old.sub_account, new.sub_account), (old.delivery_sub_account, new.delivery_sub_account)):
            for goods in self._stock.goods(here):
                if quantity := self._stock.held(here, goods):
                    instruction.move(here, HOUSE_SUB_ACCOUNT, goods, quantity, why)
                    instruction.move(HOUSE_SUB_ACCOUNT, there, goods, quantity, why)
        old.closed = True
        self._accounts.save_trade_account(tx, old)

    def _check_place(self, caller: Caller, porting: api.Porting) -> None:
        self._members.check_admitted(porting.member)
        if porting.sub_account:
            account = self._accounts.by_code[porting.account]
            self._trade_accounts.check_new(porting.trade_account, account, porting.sub_account, named_by_member=True)
        else:
            self._accounts.find_trade_account(caller, porting.trade_account, porting.account)

    def _check(
        self, tx: Transaction, caller: Caller, request: api.PortClientRequest
    ) -> tuple[api.Porting, Account, Account]:
        porting = tx.record(portings, api.Porting, request.porting_id)
        if not porting:
            raise unknown("porting", request.porting_id)
        if porting.from_account:
            raise against_rules("CANNOT_PORT", f"Porting {porting.porting_id} has been carried out already.")
        source, target = (
            check_open(self._accounts.find(caller, request.account)),
            check_open(self._accounts.by_code[porting.account]),
        )
        self._directory.check_may_trade(target.member)
        self._check_place(caller, porting)
        check_outside_regime(target)
        if any(stake.position for stake in source.stakes.values()):
            self._directory.check_admitted(target.member, ADMISSION_FUTURES)
        places = [code for each in source.trade_accounts for code in (each.sub_account, each.delivery_sub_account)]
        ordered = tx.records(payments, Payment, payments.c.status == PAYMENT_STATUS_ORDERED)
        bases = {self._directory.cleared.goods[goods].basis for each in source.trade_accounts for goods, _ in each.nets}
        barred = set(self._members.get(target.member).barred_bases)
        for obstacle, exists in (
            ("it is not a Segregated Client's", source.kind is not Kind.SEGREGATED),
            (f"the consent is for the client {target.owner}, not {source.owner}", target.owner != source.owner),
            ("the consent is its own member's", target.member == source.member),
            ("it has an open default, or a loss to repay", self._defaults.of(source) or self._recourse.owed_by(source)),
            ("the bank has yet to confirm a payment from it", any(each.account == source.code for each in ordered)),
            (f"{target.member} is barred from the basis of one of its contracts", bases & barred),
            ("its roubles do not cover its Debt and charges", self._ledger.cash(source) < self._ledger.unpaid(source)),
            ("its Single Limit is negative", not _has_orders(source) and self._valuation.single_limit(source) < 0),
            ("some of its goods are withheld", any(map(self._stock.all_withheld, places))),
            (
                "some of its goods are seized",
                any(of_goods and at[0] in places for at, of_goods in self._stock.seizures.items()),
            ),
        ):
            if exists:
                raise against_rules("CANNOT_PORT", f"{source.code} cannot be ported: {obstacle}.", "NCC 23.2")
        return porting, source, target


def _has_orders(account: Account) -> bool:
    in_futures = any(stake.open_buy or stake.open_sell for stake in account.stakes.values())
    return in_futures or any(each.orders for each in account.trade_accounts)

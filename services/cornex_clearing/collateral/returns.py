"""Requests and standing instructions to return cash, and their retries (NCC 13.2, 13.3)."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

from cornex.api.clearing.v1 import collateral_pb2 as api
from cornex.api.clearing.v1.clearing_pb2 import LedgerEntry, WithdrawRequest
from cornex.api.clearing.v1.members_pb2 import CATEGORY_B, CLEARING_STATUS_TERMINATED
from cornex.api.clearing.v1.obligations_pb2 import DAY_STEP_RETURNS
from cornex_clearing.accounts import Accounts
from cornex_clearing.collateral.payments import CONTRIBUTIONS, Payments, parse_amount
from cornex_clearing.collateral.withdrawals import Withdrawals
from cornex_clearing.domain.single_limit import Account
from cornex_clearing.ledger import Ledger, fund, of_member, stress
from cornex_clearing.membership.members import Members
from cornex_clearing.registers import keep
from cornex_clearing.settlement_day.timetable import Timetable
from cornex_clearing.store import returns, standing_instructions
from cornex_core.commodities import RUB
from cornex_core.exact import money_kopecks, money_text, parse_roubles
from cornex_core.refusal import Refusal, unknown
from cornex_core.refusal_text import against_rules, invalid
from cornex_core.text import required
from cornex_reference.directory import Directory
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.identity.caller import Caller
from cornex_runtime.wire import enum_words, timestamp

MAX_WAITING_RETURNS = 100
_MAX_KEEP = "1000000000000000"


@dataclass
class Returns:
    _directory: Directory
    _accounts: Accounts
    _members: Members
    _ledger: Ledger
    _timetable: Timetable
    _withdrawals: Withdrawals
    _payments: Payments

    def load(self, tx: Transaction) -> None:
        self._standing: dict[str, dict[str, api.StandingInstruction]] = defaultdict(dict)
        for each in tx.records(standing_instructions, api.StandingInstruction):
            self._standing[each.account][each.currency] = each

    def instructions_of(self, account: Account) -> list[api.StandingInstruction]:
        return [each for _, each in sorted(self._standing.get(account.code, {}).items())]

    def withdraw(self, tx: Transaction, caller: Caller, request: WithdrawRequest) -> LedgerEntry:
        """A request that is refused where it would have to wait."""
        account, amount = self._own_account(caller, request.account), parse_amount(request.amount)
        self.check_at_once(account, RUB, amount)
        return self._execute(tx, _new_return(tx, account, RUB, amount, _keep("")), amount, request.reference)

    def check_at_once(self, account: Account, currency: str, amount: int) -> None:
        """Whether a return that is asked for now would be paid now."""
        self._check_hours()
        self._check_payable(account, currency, amount)

    def request(self, tx: Transaction, caller: Caller, request: api.RequestReturnRequest) -> api.CollateralReturn:
        """A sum that cannot go now waits (13.2.1). A request for all, when nothing can go, is annulled (13.2.2)."""
        account, currency = self._own_account(caller, request.account), request.currency or RUB
        self._check_hours()
        self._withdrawals.check_known(currency)
        if request.HasField("amount") == request.all_available or (request.keep and not request.all_available):
            raise invalid("BAD_AMOUNT", "Give either an amount, or all_available with what to keep.")
        amount = None if request.all_available else parse_amount(request.amount)
        if (
            len(tx.rows(returns.select().where(returns.c.open, returns.c.member == account.member)))
            >= MAX_WAITING_RETURNS
        ):
            raise against_rules("TOO_MANY_RETURNS", f"{account.member} has {MAX_WAITING_RETURNS} requests waiting.")
        return self._try(tx, _new_return(tx, account, currency, amount, _keep(request.keep)), may_wait=True)

    def set_standing(
        self, tx: Transaction, caller: Caller, request: api.SetStandingInstructionRequest
    ) -> api.StandingInstruction:
        account, currency = self._own_account(caller, request.account), request.currency or RUB
        self._withdrawals.check_known(currency)
        if not request.kind or request.kind not in api.InstructionKind.values():
            raise invalid("BAD_KIND", "The kind must be none, net_claim or all_available.")
        if request.kind == api.INSTRUCTION_KIND_NET_CLAIM and currency != RUB:
            raise invalid("BAD_KIND", f"Contracts settle in roubles, so there is never a net claim in {currency}.")
        present = self._standing[account.code].get(currency) or api.StandingInstruction()
        record = api.StandingInstruction(
            account=account.code, currency=currency, kind=request.kind, keep=_keep(request.keep or present.keep)
        )
        if request.kind == api.INSTRUCTION_KIND_NONE:
            self._standing[account.code].pop(currency, None)
            tx.delete(standing_instructions, account.code, currency)
        else:
            self._standing[account.code][currency] = record
            tx.put(standing_instructions, account=account.code, currency=currency, record=record.SerializeToString())
        return record

    def return_net_claims(self, tx: Transaction, claims: Mapping[str, int]) -> None:
        """As soon as the day's claims are paid (13.3)."""
        for code, claim in sorted(claims.items()):
            instruction = self._standing.get(code, {}).get(RUB)
            if claim > 0 and instruction and instruction.kind == api.INSTRUCTION_KIND_NET_CLAIM:
                record = _new_return(tx, self._accounts.by_code[code], RUB, claim, instruction.keep, standing=True)
                self._try(tx, record, may_wait=True)

    def run_the_days_returns(self, tx: Transaction) -> None:
        """What waits gets its last try, and a net claim that still cannot go becomes a return of all (13.3.2)."""
        for record in tx.records(returns, api.CollateralReturn, returns.c.open):
            self._try(tx, record, may_wait=False, or_all=record.standing)
        for account in self._accounts.in_order():
            for each in self.instructions_of(account):
                record = _new_return(tx, account, each.currency, None, each.keep, standing=True)
                if each.kind == api.INSTRUCTION_KIND_ALL_AVAILABLE and self._all_available(record) > 0:
                    self._try(tx, record, may_wait=False)

    def return_contribution(
        self, tx: Transaction, caller: Caller, request: api.ReturnContributionRequest
    ) -> api.Payment:
        """The requirement stays while the member is in category B, or has any contract open."""
        code = self._directory.member(required(caller.scope(request.member), "member")).code
        if request.purpose not in CONTRIBUTIONS:
            raise invalid("BAD_PURPOSE", "The purpose must be default_fund or stress_collateral.")
        amount, member = parse_amount(request.amount), self._members.get(code)
        if caller.member:
            self._directory.check_active(code)
        self._withdrawals.check_in_good_standing(code)
        is_fund = request.purpose == api.PAYMENT_PURPOSE_DEFAULT_FUND
        held = self._ledger.balance(fund(code) if is_fund else stress(code))
        is_b = member.category == CATEGORY_B and member.status != CLEARING_STATUS_TERMINATED
        if member.status and (is_b or any(account.has_contracts for account in self._accounts.of(code))):
            held -= money_kopecks(member.fund_required if is_fund else member.stress_required)
        if amount > held:
            message = f"The amount is {request.amount}; {code} has {money_text(max(0, held))} beyond its requirement."
            raise against_rules("CONTRIBUTION_NEEDED", message, "NCC 10.2")
        return self._payments.order(tx, request.purpose, of_member(code), RUB, amount, "contribution returned")[0]

    def _own_account(self, caller: Caller, code: str) -> Account:
        account = self._accounts.find(caller, code)
        if caller.member:
            self._withdrawals.check_not_frozen(account)
        return account

    def _all_available(self, record: api.CollateralReturn) -> int:
        account = self._accounts.by_code[record.account]
        return self._withdrawals.most_cash(account, record.currency) - money_kopecks(record.keep)

    def _try(
        self, tx: Transaction, record: api.CollateralReturn, may_wait: bool, or_all: bool = False
    ) -> api.CollateralReturn:
        account = self._accounts.by_code[record.account]
        amount = money_kopecks(record.amount) if record.amount else self._all_available(record)
        if or_all and amount > self._withdrawals.most_cash(account, record.currency):
            amount = self._all_available(record)
        try:
            self._check_payable(account, record.currency, amount)
        except Refusal as refusal:
            record.status = api.RETURN_STATUS_WAITING if may_wait and record.amount else api.RETURN_STATUS_ANNULLED
            record.reason = refusal.message
            keep(tx, returns, record, open=record.status == api.RETURN_STATUS_WAITING)
        else:
            self._execute(tx, record, amount)
        return record

    def _check_hours(self) -> None:
        self._timetable.check_ahead(DAY_STEP_RETURNS, "A return is asked for", "NCC Supplement 2.1")

    def _check_payable(self, account: Account, currency: str, amount: int) -> None:
        self._withdrawals.check_not_frozen(account)
        if amount <= 0:
            raise against_rules("NOT_ENOUGH_COLLATERAL", f"{account.code} has no {currency} available.")
        self._withdrawals.check_cash(account, currency, amount)

    def _execute(self, tx: Transaction, record: api.CollateralReturn, amount: int, why: str = "") -> LedgerEntry:
        record.status, record.returned, record.reason = api.RETURN_STATUS_EXECUTED, money_text(amount), ""
        keep(tx, returns, record, open=False)
        account, why = self._accounts.by_code[record.account], why or f"return {record.return_id}"
        return self._payments.order(tx, api.PAYMENT_PURPOSE_COLLATERAL, account, record.currency, amount, why)[1]


def cancel_return(tx: Transaction, caller: Caller, return_id: int) -> api.CollateralReturn:
    record = tx.record(returns, api.CollateralReturn, return_id)
    if not record or not caller.sees(record.member):
        raise unknown("return", return_id)
    if record.status not in (api.RETURN_STATUS_WAITING, api.RETURN_STATUS_CANCELLED):
        status = enum_words(api.ReturnStatus.DESCRIPTOR, record.status)
        raise against_rules("NOT_WAITING", f"Return {return_id} was {status}; only one that waits can be cancelled.")
    record.status, record.reason = api.RETURN_STATUS_CANCELLED, ""
    keep(tx, returns, record, open=False)
    return record


def _keep(text: str) -> str:
    return money_text(parse_roubles(text or "0", "amount to keep", "0", _MAX_KEEP))


def _new_return(
    tx: Transaction, account: Account, currency: str, amount: int | None, keep: str, standing: bool = False
) -> api.CollateralReturn:
    return api.CollateralReturn(
        member=account.member,
        account=account.code,
        currency=currency,
        amount=None if amount is None else money_text(amount),
        keep=keep,
        standing=standing,
        returned=money_text(0),
        asked_at=timestamp(tx.now),
    )

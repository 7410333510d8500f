"""The commands and the day's steps that return cash (NCC 13.2, 13.3)."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from cornex.api.clearing.v1 import collateral_pb2 as api
from cornex.api.clearing.v1.clearing_pb2 import LedgerEntry, WithdrawRequest
from cornex_clearing import store
from cornex_clearing.calls.records import enum_of
from cornex_clearing.collateral import registers
from cornex_clearing.collateral.after_the_pool import AfterThePool
from cornex_clearing.collateral.records import return_from
from cornex_clearing.collateral.registers import StandingInstructions
from cornex_clearing.collateral.withdrawals import Withdrawals
from cornex_clearing.domain.collateral import returns as rules
from cornex_clearing.domain.collateral.payments import parse_amount
from cornex_clearing.domain.collateral.returns import CashReturn, ReturnStatus, StandingInstruction, StandingKind
from cornex_clearing.domain.settlement_day.slices import Slice
from cornex_clearing.ledger.journal import Ledger
from cornex_core.commodities import RUB
from cornex_core.exact import parse_roubles
from cornex_core.explanation import Explanation
from cornex_core.refusal import invalid, unknown
from cornex_runtime.commit.command import Command
from cornex_runtime.commit.transaction import Transaction

_MAX_KEEP = "1000000000000000"
_RETURN_COST, _LOOK_COST = 300, 2


@dataclass
class Returns:
    """Returns cash to members, on request or by standing instruction.

    `_check_hours` refuses unless the day's returns are still to come.
    """

    _ledger: Ledger
    _withdrawals: Withdrawals
    _standing: StandingInstructions
    _after_the_pool: AfterThePool
    _check_hours: Callable[[], None]

    def withdraw(self, tx: Transaction, command: Command[WithdrawRequest]) -> LedgerEntry:
        """A request that is refused where it would have to wait."""
        request = command.request
        account, amount = self._withdrawals.account_named(command.actor, request.account), parse_amount(request.amount)
        self._check_hours()
        self._after_the_pool.check_done(tx, account.member)
        asked = CashReturn(account.member, account.code, RUB, amount, tx.now)
        executed = asked.executed(self._withdrawals.of(account.code), amount)
        return self._pay(tx, executed, registers.save_return(tx, executed).return_id, request.reference)

    def request(self, tx: Transaction, command: Command[api.RequestReturnRequest]) -> api.CollateralReturn:
        request = command.request
        account = self._withdrawals.account_named(command.actor, request.account)
        self._check_hours()
        self._after_the_pool.check_done(tx, account.member)
        currency = self._withdrawals.currency_named(request.currency)
        if request.HasField("amount") == request.all_available or (request.keep and not request.all_available):
            raise invalid("BAD_AMOUNT.amount_or_all")
        amount = None if request.all_available else parse_amount(request.amount)
        rules.check_may_wait(account.member, registers.count_waiting_returns(tx, account.member))
        asked = CashReturn(account.member, account.code, currency, amount, tx.now, _parse_keep(request.keep or "0"))
        return self._carry_out(tx, asked.tried(self._withdrawals.of(account.code)))

    def cancel(self, tx: Transaction, command: Command[api.CancelReturnRequest]) -> api.CollateralReturn:
        record = tx.record(store.returns, api.CollateralReturn, command.request.return_id)
        if not record or not command.actor.sees(record.member):
            raise unknown("return", command.request.return_id)
        return registers.save_return(tx, return_from(record).cancelled())

    def set_standing(
        self, tx: Transaction, command: Command[api.SetStandingInstructionRequest]
    ) -> api.StandingInstruction:
        request = command.request
        account = self._withdrawals.account_named(command.actor, request.account)
        self._after_the_pool.check_done(tx, account.member)
        currency = self._withdrawals.currency_named(request.currency)
        kind = rules.standing_kind(enum_of(StandingKind, request.kind), currency)
        present = self._standing.get(account.code, currency)
        keep = _parse_keep(request.keep) if request.keep else present.keep if present else 0
        return self._standing.save(tx, StandingInstruction(account.code, currency, kind, keep))

    def return_net_claims(self, tx: Transaction, work: Slice) -> None:
        """One slice, once the day's claims are paid."""
        claims = self._after_the_pool.claims(tx)
        for account in work.each(claims, _RETURN_COST):
            self._after_the_pool.claim_returned(tx, account)
            funds, instruction = self._withdrawals.of(account), self._standing.get(account, RUB)
            if instruction and (asked := instruction.for_net_claim(funds, claims[account], tx.now)):
                self._carry_out(tx, asked.tried(funds))

    def try_waiting(self, tx: Transaction, work: Slice) -> None:
        """One slice of the last tries. Each ends its request, so the next slice begins with those still waiting."""
        most = work.room_for(_RETURN_COST)
        waiting = registers.waiting_returns(tx, most + 1)
        for each in waiting[:most]:
            work.spend(_RETURN_COST)
            self._carry_out(tx, each.tried_for_the_last_time(self._withdrawals.of(each.account)))
        work.has_more = len(waiting) > most

    def run_standing_instructions(self, tx: Transaction, work: Slice) -> None:
        """One slice of those for all that is available."""
        for account in work.each(self._standing.accounts(), _LOOK_COST):
            for instruction in self._standing.of(account):
                if instruction.kind is StandingKind.ALL_AVAILABLE:
                    work.spend(_RETURN_COST)
                    funds = self._withdrawals.of(account)
                    if asked := instruction.at_the_days_returns(funds, tx.now):
                        self._carry_out(tx, asked.tried_for_the_last_time(funds))

    def _carry_out(self, tx: Transaction, decided: CashReturn) -> api.CollateralReturn:
        record = registers.save_return(tx, decided)
        if decided.status is ReturnStatus.EXECUTED:
            self._pay(tx, decided, record.return_id)
        return record

    def _pay(self, tx: Transaction, executed: CashReturn, return_id: int, reference: str = "") -> LedgerEntry:
        payment = replace(executed, return_id=return_id).payment(tx.now)
        why = reference or Explanation("cash_entry.cash_return", return_id=return_id)
        return registers.order_payment(tx, self._ledger, payment, why).entry


def _parse_keep(text: str) -> int:
    return parse_roubles(text, "amount to keep", "0", _MAX_KEEP)

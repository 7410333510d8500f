"""The commands and the day's steps that return cash (NCC 13.2, 13.3)."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

from cornex.api.clearing.v1 import collateral_pb2 as api
from cornex.api.clearing.v1.clearing_pb2 import LedgerEntry, WithdrawRequest
from cornex_clearing import store
from cornex_clearing.calls.records import enum_of
from cornex_clearing.collateral import registers
from cornex_clearing.collateral.records import return_from
from cornex_clearing.collateral.registers import StandingInstructions
from cornex_clearing.collateral.withdrawals import Withdrawals
from cornex_clearing.domain.collateral import returns as rules
from cornex_clearing.domain.collateral.payments import parse_amount
from cornex_clearing.domain.collateral.returns import CashReturn, ReturnStatus, StandingInstruction, StandingKind
from cornex_clearing.ledger.journal import Ledger
from cornex_core.commodities import RUB
from cornex_core.exact import parse_roubles
from cornex_core.explanation import Explanation
from cornex_core.refusal import invalid, unknown
from cornex_runtime.commit.command import Command
from cornex_runtime.commit.transaction import Transaction

_MAX_KEEP = "1000000000000000"


@dataclass
class Returns:
    """Returns cash to members, on request or by standing instruction.

    `_check_hours` refuses unless the day's returns are still to come.
    """

    _ledger: Ledger
    _withdrawals: Withdrawals
    _standing: StandingInstructions
    _check_hours: Callable[[], None]

    def withdraw(self, tx: Transaction, command: Command[WithdrawRequest]) -> LedgerEntry:
        """A request that is refused where it would have to wait."""
        request = command.request
        account, amount = self._withdrawals.account_named(command.actor, request.account), parse_amount(request.amount)
        self._check_hours()
        asked = CashReturn(account.member, account.code, RUB, amount, tx.now)
        executed = asked.executed(self._withdrawals.of(account.code), amount)
        return self._pay(tx, executed, registers.save_return(tx, executed).return_id, request.reference)

    def request(self, tx: Transaction, command: Command[api.RequestReturnRequest]) -> api.CollateralReturn:
        request = command.request
        account = self._withdrawals.account_named(command.actor, request.account)
        self._check_hours()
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
        account = self._withdrawals.account_named(command.actor, request.account).code
        currency = self._withdrawals.currency_named(request.currency)
        kind = rules.standing_kind(enum_of(StandingKind, request.kind), currency)
        present = self._standing.get(account, currency)
        keep = _parse_keep(request.keep) if request.keep else present.keep if present else 0
        return self._standing.save(tx, StandingInstruction(account, currency, kind, keep))

    def return_net_claims(self, tx: Transaction, claims: Mapping[str, int]) -> None:
        """Call it as soon as the day's claims, which are by account, are paid."""
        for account, claim in sorted(claims.items()):
            if instruction := self._standing.get(account, RUB):
                funds = self._withdrawals.of(account)
                if asked := instruction.for_net_claim(funds, claim, tx.now):
                    self._carry_out(tx, asked.tried(funds))

    def run_the_days_returns(self, tx: Transaction) -> None:
        """What waits gets its last try, and then the instructions for all that is available run."""
        for waiting in registers.waiting_returns(tx):
            self._carry_out(tx, waiting.tried_for_the_last_time(self._withdrawals.of(waiting.account)))
        for instruction in self._standing.all():
            funds = self._withdrawals.of(instruction.account)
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

"""The command that returns what a member has in the default fund, or as stress collateral, beyond its requirement."""

from dataclasses import dataclass

from cornex.api.clearing.v1 import collateral_pb2 as api
from cornex_clearing.accounts.register import AccountRegister
from cornex_clearing.calls.records import enum_of
from cornex_clearing.collateral.after_the_pool import AfterThePool
from cornex_clearing.collateral.registers import order_payment
from cornex_clearing.collateral.withdrawals import Withdrawals
from cornex_clearing.domain.collateral.payments import CONTRIBUTIONS, Payment, PaymentStatus, Purpose, parse_amount
from cornex_clearing.ledger.journal import Ledger
from cornex_clearing.membership.members import Members
from cornex_core.commodities import RUB
from cornex_core.explanation import Explanation
from cornex_core.refusal import invalid
from cornex_core.text import required
from cornex_reference.directory import Directory
from cornex_runtime.commit.command import Command
from cornex_runtime.commit.transaction import Transaction


@dataclass
class Contributions:
    _directory: Directory
    _accounts: AccountRegister
    _members: Members
    _ledger: Ledger
    _withdrawals: Withdrawals
    _after_the_pool: AfterThePool

    def give_back(self, tx: Transaction, command: Command[api.ReturnContributionRequest]) -> api.Payment:
        request, caller = command.request, command.actor
        member = self._directory.member(required(caller.scope(request.member), "member")).code
        if not (purpose := enum_of(Purpose, request.purpose)) or purpose not in CONTRIBUTIONS:
            raise invalid("BAD_PURPOSE.contribution")
        amount, accounts = parse_amount(request.amount), self._accounts.book.of(member)
        if caller.member:
            self._directory.check_active(member)
        self._after_the_pool.check_done(tx, member)
        self._withdrawals.check_in_good_standing(member)
        has_contracts = any(account.has_contracts for account in accounts)
        self._members.get(member).check_returnable(CONTRIBUTIONS[purpose], amount, self._ledger.balances, has_contracts)
        payment = Payment(PaymentStatus.ORDERED, purpose, member, "", RUB, amount, tx.now)
        return order_payment(tx, self._ledger, payment, Explanation("cash_entry.contribution_returned")).payment

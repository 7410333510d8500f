"""The commands by which the bank reports money in, and confirms money out."""

from dataclasses import dataclass
from fractions import Fraction
from functools import partial

from cornex.api.clearing.v1 import collateral_pb2 as api
from cornex.api.clearing.v1.clearing_pb2 import DepositRequest, LedgerEntry
from cornex.api.common.v1.options_pb2 import ROLE_BANK
from cornex_clearing import store
from cornex_clearing.accounts.register import AccountRegister
from cornex_clearing.calls.records import enum_of
from cornex_clearing.calls.references import once
from cornex_clearing.collateral.records import payment_from, return_from
from cornex_clearing.collateral.registers import order_payment, save_payment, save_return
from cornex_clearing.domain.account import check_open
from cornex_clearing.domain.collateral import payments as rules
from cornex_clearing.domain.collateral.payments import Currency, Payment, PaymentStatus, Purpose, parse_amount
from cornex_clearing.domain.ledger import HOUSE, Concerned, EntryKind, of_member
from cornex_clearing.ledger.entries import entry_message
from cornex_clearing.ledger.journal import Ledger
from cornex_clearing.ledger.names import name_of
from cornex_clearing.shards.claims import KeyKind
from cornex_core.commodities import RUB
from cornex_core.explanation import Explanation
from cornex_core.refusal import unknown
from cornex_core.text import required
from cornex_reference.directory import Directory
from cornex_runtime.commit.command import Command
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.identity.caller import Caller
from cornex_runtime.wire import set_fields


@dataclass
class Payments:
    """Books the money that the bank reports in, and the outcome of payments out.

    A credit that is worth more than `_usual_bound`, in kopecks, must be confirmed.
    """

    _directory: Directory
    _usual_bound: int
    _accounts: AccountRegister
    _ledger: Ledger

    def report(self, tx: Transaction, command: Command[api.ReportPaymentRequest]) -> api.Payment:
        return self._receive(tx, command.actor, command.request)

    def deposit(self, tx: Transaction, command: Command[DepositRequest]) -> LedgerEntry:
        """Credit money that has come in.

        It is ReportPayment under another name, so a reference is credited once by either. It may have none.
        """
        request = api.ReportPaymentRequest(**set_fields(command.request))
        receive = partial(self._receive, tx, command.actor, request)
        return _credit_of(tx, once(tx, KeyKind.BANK, request, api.Payment, receive) if request.reference else receive())

    def confirm(self, tx: Transaction, command: Command[api.ConfirmPaymentRequest]) -> api.Payment:
        request = command.request
        if not (record := tx.record(store.payments, api.Payment, request.payment_id)):
            raise unknown("payment", request.payment_id)
        payment, refunds = rules.confirmed(payment_from(record), request.reference, request.rejected)
        self._ledger.enter(tx, *refunds)
        if request.rejected and (asked := tx.record(store.returns, api.CollateralReturn, payment.return_id)):
            save_return(tx, return_from(asked).bounced(payment))
        return save_payment(tx, payment)

    def remit_vat(self, tx: Transaction, command: Command[api.RemitVatRequest]) -> api.Payment:
        amount = parse_amount(command.request.amount)
        rules.check_vat_owed(amount, self._ledger.balances)
        payment = Payment(PaymentStatus.ORDERED, Purpose.VAT, HOUSE.member, HOUSE.code, RUB, amount, tx.now)
        return order_payment(tx, self._ledger, payment, Explanation("cash_entry.vat_remitted")).payment

    def _receive(self, tx: Transaction, caller: Caller, request: api.ReportPaymentRequest) -> api.Payment:
        purpose = rules.incoming_purpose(enum_of(Purpose, request.purpose or Purpose.COLLATERAL))
        payee, code, balances = self._payee(caller, purpose, request), request.currency or RUB, self._ledger.balances
        rules.check_payee(payee, request.account, request.member)
        currency = self._currency(code)
        rules.check_currency(code, currency, purpose)
        terms = payee.member, payee.code, code, parse_amount(request.amount)
        payment = Payment(PaymentStatus.RECEIVED, purpose, *terms, tx.now, request.reference)
        rules.check_room(payment, balances)
        if not request.confirmed:
            held = None if caller.role == ROLE_BANK else balances.of(payment.ledger_account)
            name = name_of(payment.ledger_account.in_asset(RUB))
            rules.check_usual_deposit(payment, currency, self._usual_bound, name, held)
        self._ledger.enter(tx, payment.credit(request.reference))
        return save_payment(tx, payment)

    def _payee(self, caller: Caller, purpose: Purpose, request: api.ReportPaymentRequest) -> Concerned:
        if purpose is Purpose.COLLATERAL:
            return check_open(self._accounts.find(caller, request.account))
        if purpose in rules.CONTRIBUTIONS:
            return of_member(self._directory.member(required(request.member, "member")).code)
        return HOUSE

    def _currency(self, code: str) -> Currency:
        if code == RUB:
            return Currency()
        listed = self._directory.cleared.currency(code)
        return Currency(Fraction(listed.rate), listed.accepted)


def _credit_of(tx: Transaction, payment: api.Payment) -> LedgerEntry:
    """The ledger's entry for collateral that was received. Of several with its reference, it is the last."""
    columns = store.ledger_entries.c
    alike = columns.account == payment.account, columns.kind == int(EntryKind.DEPOSIT)
    query = store.ledger_entries.select().where(*alike, columns.asset == RUB, columns.reference == payment.reference)
    return entry_message(tx.rows(query.order_by(columns.entry_id.desc()).limit(1))[0]._mapping)

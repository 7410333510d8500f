"""Cash from and to the bank (NCC 12.1, 12.2, 13.1)."""

from dataclasses import dataclass
from fractions import Fraction

from cornex.api.clearing.v1 import collateral_pb2 as api
from cornex.api.clearing.v1.clearing_pb2 import ENTRY_KIND_DEPOSIT, ENTRY_KIND_WITHDRAWAL, LedgerEntry
from cornex.api.clearing.v1.events_pb2 import PaymentChanged
from cornex.api.common.v1.options_pb2 import ROLE_BANK
from cornex_clearing.accounts import Accounts, check_open
from cornex_clearing.domain.single_limit import Account
from cornex_clearing.ledger import BANK, CAPITAL, HOUSE, VAT, Ledger, collateral, entry_message, fund, of_member, stress
from cornex_clearing.registers import keep
from cornex_clearing.store import ledger_entries, payments
from cornex_core.commodities import RUB
from cornex_core.exact import KOPECKS_PER_ROUBLE, money_kopecks, money_text, parse_kopecks, rounded
from cornex_core.refusal import unknown
from cornex_core.refusal_text import against_rules, invalid
from cornex_core.text import required
from cornex_core.unusual import needs_confirmation
from cornex_core.venue import ClearingRules
from cornex_reference.directory import Directory
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.identity.caller import Caller
from cornex_runtime.wire import timestamp

# All that is held in one currency. It stops a mistyped amount, and keeps every position inside a 64-bit column.
MAX_COLLATERAL_KOPECKS = 10**17
CONTRIBUTIONS = (api.PAYMENT_PURPOSE_DEFAULT_FUND, api.PAYMENT_PURPOSE_STRESS_COLLATERAL)


def parse_amount(text: str) -> int:
    if (kopecks := parse_kopecks(text)) <= 0:
        raise invalid("BAD_AMOUNT", f"The amount is {text}; it must be 0.01 or more.")
    return kopecks


def _ledger_account(purpose: api.PaymentPurpose.ValueType, account: Account) -> str:
    return {
        api.PAYMENT_PURPOSE_COLLATERAL: collateral(account),
        api.PAYMENT_PURPOSE_DEFAULT_FUND: fund(account.member),
        api.PAYMENT_PURPOSE_STRESS_COLLATERAL: stress(account.member),
        api.PAYMENT_PURPOSE_HOUSE_CAPITAL: CAPITAL,
        api.PAYMENT_PURPOSE_VAT: VAT,
    }[purpose]


@dataclass
class Payments:
    _directory: Directory
    _rules: ClearingRules
    _accounts: Accounts
    _ledger: Ledger

    def receive(self, tx: Transaction, caller: Caller, request: api.ReportPaymentRequest) -> api.Payment:
        purpose, currency = request.purpose or api.PAYMENT_PURPOSE_COLLATERAL, request.currency or RUB
        account = self._payee(caller, purpose, request)
        is_collateral = purpose == api.PAYMENT_PURPOSE_COLLATERAL
        if currency != RUB and not (self._directory.cleared.currency(currency).accepted and is_collateral):
            message = f"{currency} is not accepted for this; pay in roubles."
            raise against_rules("CURRENCY_NOT_ACCEPTED", message, "NCC 12.2")
        amount, target = self._check_room(currency, request.amount), _ledger_account(purpose, account)
        if not request.confirmed:
            self._check_usual(target, currency, amount, for_bank=caller.role == ROLE_BANK)
        self._ledger.post(tx, ENTRY_KIND_DEPOSIT, account, BANK, target, amount, request.reference, currency)
        return _record(tx, api.PAYMENT_STATUS_RECEIVED, purpose, account, currency, amount, request.reference)

    def order(
        self,
        tx: Transaction,
        purpose: api.PaymentPurpose.ValueType,
        account: Account,
        currency: str,
        amount: int,
        why: str,
    ) -> tuple[api.Payment, LedgerEntry]:
        """The money leaves the ledger now, so that it cannot be used again while the bank pays it."""
        source = _ledger_account(purpose, account)
        entry = self._ledger.post(tx, ENTRY_KIND_WITHDRAWAL, account, source, BANK, amount, why, currency)
        payment = _record(tx, api.PAYMENT_STATUS_ORDERED, purpose, account, currency, amount)
        return payment, LedgerEntry.FromString(entry)

    def confirm(self, tx: Transaction, request: api.ConfirmPaymentRequest) -> api.Payment:
        if not (payment := tx.record(payments, api.Payment, request.payment_id)):
            raise unknown("payment", request.payment_id)
        if payment.status != api.PAYMENT_STATUS_ORDERED:
            message = (
                f"Payment {payment.payment_id} is not waiting for the bank; its reference is {payment.reference!r}."
            )
            raise against_rules("ALREADY_REPORTED", message)
        payment.reference = request.reference
        payment.status = api.PAYMENT_STATUS_REJECTED if request.rejected else api.PAYMENT_STATUS_PAID
        if request.rejected:
            account = self._accounts.by_code.get(payment.account) or of_member(payment.member)
            target, why = _ledger_account(payment.purpose, account), f"payment {payment.payment_id} rejected"
            amount = money_kopecks(payment.amount)
            self._ledger.post(tx, ENTRY_KIND_DEPOSIT, account, BANK, target, amount, why, payment.currency)
        return _save(tx, payment)

    def remit_vat(self, tx: Transaction, request: api.RemitVatRequest) -> api.Payment:
        amount, owed = parse_amount(request.amount), self._ledger.balance(VAT)
        if amount > owed:
            message = f"The amount is {request.amount}; the clearing house owes {money_text(max(0, owed))} of VAT."
            raise against_rules("OUT_OF_BOUNDS", message, "NCC 11.11")
        return self.order(tx, api.PAYMENT_PURPOSE_VAT, HOUSE, RUB, amount, "VAT to the budget")[0]

    def _payee(self, caller: Caller, purpose: int, request: api.ReportPaymentRequest) -> Account:
        if purpose == api.PAYMENT_PURPOSE_COLLATERAL:
            account = check_open(self._accounts.find(caller, request.account))
        elif purpose in CONTRIBUTIONS:
            account = of_member(self._directory.member(required(request.member, "member")).code)
        elif purpose == api.PAYMENT_PURPOSE_HOUSE_CAPITAL:
            account = HOUSE
        else:
            purposes = "collateral, default_fund, stress_collateral or house_capital"
            raise invalid("BAD_PURPOSE", f"The purpose must be {purposes}.")
        if request.account not in ("", account.code) or request.member not in ("", account.member):
            message = "The account, member and purpose disagree. Collateral needs an account, a contribution a member."
            raise invalid("BAD_PURPOSE", message)
        return account

    def _check_usual(self, target: str, currency: str, amount: int, for_bank: bool) -> None:
        """The bank may not read what a member has, so it is told only the amount."""
        rate = 1 if currency == RUB else Fraction(self._directory.cleared.currency(currency).rate)
        bound = self._rules.usual_deposit
        if (kopecks := rounded(Fraction(amount * rate))) > bound * KOPECKS_PER_ROUBLE:
            held = self._ledger.balance(target, currency)
            change = f"go from {money_text(held)} to {money_text(held + amount)}"
            raise needs_confirmation(
                f"{target} would {f'rise by {money_text(amount)}' if for_bank else change} {currency}",
                f"That credits {money_text(kopecks)} roubles, above the venue's bound of {bound:.2f}",
            )

    def _check_room(self, currency: str, text: str) -> int:
        amount, room = parse_amount(text), MAX_COLLATERAL_KOPECKS + self._ledger.balance(BANK, currency)
        if amount > room:
            message = f"The amount is {text}; the clearing house can hold only {money_text(room)} more."
            raise against_rules("OUT_OF_BOUNDS", message)
        return amount


def credit_of(tx: Transaction, payment: api.Payment) -> LedgerEntry:
    """The ledger's entry for collateral that was received. Of several with its reference, it is the last."""
    columns = ledger_entries.c
    alike = columns.member == payment.member, columns.account == payment.account, columns.kind == ENTRY_KIND_DEPOSIT
    query = ledger_entries.select().where(*alike, columns.asset == RUB, columns.reference == payment.reference)
    return entry_message(tx.rows(query.order_by(columns.entry_id.desc()).limit(1))[0]._mapping)


def _record(
    tx: Transaction,
    status: api.PaymentStatus.ValueType,
    purpose: api.PaymentPurpose.ValueType,
    account: Account,
    currency: str,
    amount: int,
    reference: str = "",
) -> api.Payment:
    payment = api.Payment(
        status=status,
        purpose=purpose,
        member=account.member,
        account=account.code,
        currency=currency,
        amount=money_text(amount),
        reference=reference,
        made_at=timestamp(tx.now),
    )
    return _save(tx, payment)


def _save(tx: Transaction, payment: api.Payment) -> api.Payment:
    keep(tx, payments, payment, status=payment.status)
    tx.emit(PaymentChanged(payment=payment))
    return payment

"""Cash from and to the bank (NCC 12.1, 12.2, 13.1). Amounts are in minor units of their currency."""

from dataclasses import dataclass, replace
from datetime import datetime
from decimal import Decimal
from enum import IntEnum
from fractions import Fraction
from typing import NamedTuple

from cornex_clearing.domain.ledger import (
    BANK,
    CAPITAL,
    VAT,
    BalanceView,
    Concerned,
    EntryKind,
    LedgerAccount,
    Posting,
    collateral,
    of_member,
    posting,
)
from cornex_clearing.domain.membership.members import Contribution
from cornex_core.commodities import RUB
from cornex_core.exact import parse_kopecks, rounded
from cornex_core.explanation import Explanation, Money
from cornex_core.refusal import against_rules, invalid
from cornex_core.unusual import needs_confirmation

# All that is held in one currency. It stops a mistyped amount, and keeps every position inside a 64-bit column.
MAX_COLLATERAL_KOPECKS = 10**17


class Purpose(IntEnum):
    """What a payment is for. The numbers are stored."""

    COLLATERAL = 1
    DEFAULT_FUND = 2
    STRESS_COLLATERAL = 3
    HOUSE_CAPITAL = 4
    VAT = 5


CONTRIBUTIONS = {
    Purpose.DEFAULT_FUND: Contribution.DEFAULT_FUND,
    Purpose.STRESS_COLLATERAL: Contribution.STRESS_COLLATERAL,
}


class PaymentStatus(IntEnum):
    """How far a payment has got.

    `RECEIVED` is money in, and the others are the stages of money out. The numbers are stored.
    """

    RECEIVED = 1
    ORDERED = 2
    PAID = 3
    REJECTED = 4


@dataclass(frozen=True, slots=True)
class Payment:
    """Money that comes in from the bank, or goes out through it.

    `reference` is the bank's, once there is one. `return_id` is the request that ordered it, if any.
    """

    status: PaymentStatus
    purpose: Purpose
    member: str
    account: str
    currency: str
    amount: int
    made_at: datetime
    reference: str = ""
    return_id: int = 0
    payment_id: int = 0

    @property
    def concerned(self) -> Concerned:
        return of_member(self.member, self.account)

    @property
    def ledger_account(self) -> LedgerAccount:
        """The balance that it comes into, or goes out of."""
        if self.purpose is Purpose.COLLATERAL:
            return collateral(self.concerned, self.currency)
        if contribution := CONTRIBUTIONS.get(self.purpose):
            return contribution.ledger_account(self.member)
        return CAPITAL if self.purpose is Purpose.HOUSE_CAPITAL else VAT

    def credit(self, reference: str | Explanation) -> Posting:
        bank = BANK.in_asset(self.currency)
        return posting(EntryKind.DEPOSIT, self.concerned, bank, self.ledger_account, self.amount, reference)

    def debit(self, reference: str | Explanation) -> Posting:
        """The posting that takes a payment out of its account.

        It is posted as the payment is ordered, so that the money cannot be used again while the bank pays it.
        """
        bank = BANK.in_asset(self.currency)
        return posting(EntryKind.WITHDRAWAL, self.concerned, self.ledger_account, bank, self.amount, reference)


class Currency(NamedTuple):
    """A currency's terms as collateral, as the registry has them now. `rate` is in roubles."""

    rate: Fraction = Fraction(1)
    accepted: bool = True


def parse_amount(text: str) -> int:
    if (kopecks := parse_kopecks(text)) <= 0:
        raise invalid("BAD_AMOUNT.not_positive", amount=Decimal(text))
    return kopecks


def incoming_purpose(purpose: Purpose | None) -> Purpose:
    """VAT is only ever paid out."""
    if purpose is None or purpose is Purpose.VAT:
        raise invalid("BAD_PURPOSE.incoming")
    return purpose


def check_payee(payee: Concerned, named_account: str, named_member: str) -> None:
    """Whatever else the bank names must agree with the payee that the purpose has led to."""
    if named_account not in ("", payee.code) or named_member not in ("", payee.member):
        raise invalid("BAD_PURPOSE.payee")


def check_currency(code: str, currency: Currency, purpose: Purpose) -> None:
    """Only collateral may be in another currency than roubles."""
    if code != RUB and not (currency.accepted and purpose is Purpose.COLLATERAL):
        raise against_rules("CURRENCY_NOT_ACCEPTED", "NCC 12.2", currency=code)


def check_room(payment: Payment, balances: BalanceView) -> None:
    if payment.amount > (room := MAX_COLLATERAL_KOPECKS + balances.of(BANK.in_asset(payment.currency))):
        amount, most = (money_in(payment.currency, each) for each in (payment.amount, room))
        raise against_rules("OUT_OF_BOUNDS.no_room", amount=amount, most=most)


def check_usual_deposit(payment: Payment, currency: Currency, bound: int, balance_name: str, held: int | None) -> None:
    """Refuse a deposit that is worth more than `bound`, so that its sender has to confirm it.

    `bound` is in kopecks. `held` is the payee's balance, or None for the bank, which may not read that.
    """
    if (worth := rounded(payment.amount * currency.rate)) <= bound:
        return
    code = payment.currency
    if held is None:
        amount = money_in(code, payment.amount)
        change = Explanation("unusual_cash.rise", balance=balance_name, amount=amount, currency=code)
    else:
        old, new = money_in(code, held), money_in(code, held + payment.amount)
        change = Explanation("unusual_cash.change", balance=balance_name, old=old, new=new, currency=code)
    raise needs_confirmation(change, Explanation("unusual_cash.above_bound", worth=Money(worth), bound=Money(bound)))


def confirmed(payment: Payment, reference: str, rejected: bool) -> tuple[Payment, list[Posting]]:
    """The bank has paid an order, or could not; and then the money goes back where it came from."""
    if payment.status is not PaymentStatus.ORDERED:
        raise against_rules("ALREADY_REPORTED.payment", payment_id=payment.payment_id, reference=payment.reference)
    if not rejected:
        return replace(payment, status=PaymentStatus.PAID, reference=reference), []
    refund = payment.credit(Explanation("cash_entry.rejected", payment_id=payment.payment_id))
    return replace(payment, status=PaymentStatus.REJECTED, reference=reference), [refund]


def check_vat_owed(amount: int, balances: BalanceView) -> None:
    """The clearing house remits no more VAT than it has kept apart."""
    if amount > (owed := balances.of(VAT)):
        raise against_rules("OUT_OF_BOUNDS.vat", "NCC 11.11", amount=Money(amount), owed=Money(max(0, owed)))


def money_in(currency: str, amount: int) -> Money:
    return Money(amount, "" if currency == RUB else currency)

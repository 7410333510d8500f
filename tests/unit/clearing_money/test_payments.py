from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import pytest

from cornex_clearing.domain.collateral import payments as rules
from cornex_clearing.domain.collateral.payments import Currency, Payment, PaymentStatus, Purpose
from cornex_clearing.domain.ledger import BANK, CAPITAL, HOUSE, VAT, Balances, collateral, fund, of_member, stress
from cornex_core.explanation import Money
from cornex_sentences import sentence
from tests.refusals import rule_refuses
from tests.unit.clearing_money.scene import NOW

A = of_member("M", "A")
ORDER = Payment(PaymentStatus.ORDERED, Purpose.COLLATERAL, "M", "A", "RUB", 500, NOW, payment_id=7)
DOLLARS = Currency(Fraction(80))


@pytest.mark.parametrize(
    ("purpose", "currency", "ledger_account"),
    [
        (Purpose.COLLATERAL, "RUB", collateral(A)),
        (Purpose.COLLATERAL, "USD", collateral(A, "USD")),
        (Purpose.DEFAULT_FUND, "RUB", fund("M")),
        (Purpose.STRESS_COLLATERAL, "RUB", stress("M")),
        (Purpose.HOUSE_CAPITAL, "RUB", CAPITAL),
        (Purpose.VAT, "RUB", VAT),
    ],
)
def test_a_payment_moves_money_between_the_bank_and_the_balance_of_its_purpose(purpose, currency, ledger_account):
    payment, bank = replace(ORDER, purpose=purpose, currency=currency), BANK.in_asset(currency)
    assert payment.credit("P")[3:6] == (bank, ledger_account, 500)
    assert payment.debit("P")[3:6] == (ledger_account, bank, 500)


@pytest.mark.parametrize("text", ["0", "-0.01"])
def test_an_amount_is_a_kopeck_or_more(text):
    assert rules.parse_amount("0.01") == 1
    with rule_refuses("0.01 or more", reason="BAD_AMOUNT", amount=Decimal(text)):
        rules.parse_amount(text)


@pytest.mark.parametrize("purpose", [None, Purpose.VAT])
def test_no_money_comes_in_as_vat_or_for_an_unknown_purpose(purpose):
    with rule_refuses(reason="BAD_PURPOSE"):
        rules.incoming_purpose(purpose)


@pytest.mark.parametrize(("payee", "account", "member"), [(of_member("M"), "A", "M"), (A, "A", "N"), (HOUSE, "", "M")])
def test_what_the_bank_names_must_agree_with_the_payee(payee, account, member):
    rules.check_payee(payee, payee.code, payee.member)
    rules.check_payee(payee, "", "")
    with rule_refuses("disagree", reason="BAD_PURPOSE"):
        rules.check_payee(payee, account, member)


@pytest.mark.parametrize(("accepted", "purpose"), [(False, Purpose.COLLATERAL), (True, Purpose.DEFAULT_FUND)])
def test_foreign_currency_must_be_accepted_and_is_only_collateral(accepted, purpose):
    rules.check_currency("USD", DOLLARS, Purpose.COLLATERAL)
    rules.check_currency("RUB", Currency(), purpose)
    with rule_refuses(reason="CURRENCY_NOT_ACCEPTED", currency="USD"):
        rules.check_currency("USD", DOLLARS._replace(accepted=accepted), purpose)


def test_the_clearing_house_holds_only_so_much_of_one_currency():
    nearly_full = Balances([(BANK, 500 - rules.MAX_COLLATERAL_KOPECKS)])
    rules.check_room(ORDER, nearly_full)
    rules.check_room(replace(ORDER, amount=501, currency="USD"), nearly_full)
    with rule_refuses(reason="OUT_OF_BOUNDS", amount=Money(501), most=Money(500)):
        rules.check_room(replace(ORDER, amount=501), nearly_full)


@pytest.mark.parametrize(
    ("held", "words"), [(100, "A would go from 1.00 to 6.00 USD"), (None, "A would rise by 5.00 USD")]
)
def test_a_credit_worth_more_than_the_bound_needs_confirmation_and_the_bank_learns_no_balance(held, words):
    payment = replace(ORDER, currency="USD")
    rules.check_usual_deposit(payment, DOLLARS, 40_000, "A", held)
    with rule_refuses(f"^{words}. That credits 400.00 roubles, .* bound of 399.99", reason="NEEDS_CONFIRMATION"):
        rules.check_usual_deposit(payment, DOLLARS, 39_999, "A", held)


def test_a_paid_order_moves_nothing_more_and_a_rejected_one_brings_the_money_back():
    assert rules.confirmed(ORDER, "P 1", False) == (replace(ORDER, status=PaymentStatus.PAID, reference="P 1"), [])
    rejected, (refund,) = rules.confirmed(ORDER, "P 1", True)
    assert (rejected.status, refund[3:6]) == (PaymentStatus.REJECTED, (BANK, collateral(A), 500))
    assert sentence(refund.reference) == "payment 7 rejected"


@pytest.mark.parametrize("status", sorted(set(PaymentStatus) - {PaymentStatus.ORDERED}))
def test_only_an_order_that_waits_is_confirmed(status):
    with rule_refuses(reason="ALREADY_REPORTED", payment_id=7, reference="P 1"):
        rules.confirmed(replace(ORDER, status=status, reference="P 1"), "P 2", True)


@pytest.mark.parametrize(("kept", "owed"), [(300, 300), (-5, 0)])
def test_no_more_vat_is_remitted_than_was_kept_apart(kept, owed):
    rules.check_vat_owed(300, Balances([(VAT, 300)]))
    with rule_refuses(reason="OUT_OF_BOUNDS", owed=Money(owed)):
        rules.check_vat_owed(301, Balances([(VAT, kept)]))

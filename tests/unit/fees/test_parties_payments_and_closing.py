from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cornex_core.explanation import Money
from cornex_fees.domain.balances import Balance, RunningSums
from cornex_fees.domain.charges.charge import ChargeKind as Kind
from cornex_fees.domain.closing import FinishedMonths, no_closing
from cornex_fees.domain.parties import EXCHANGE, NeededDetail, Party, expects_charges
from cornex_fees.domain.payments import PaymentKind, bank_transfer, check_repeats, cleared_payment
from tests.refusals import rule_refuses
from tests.unit.fees.examples import day, issue, march_drafts, march_invoice, moscow, party_of, total

NOW = moscow("04-02 10:00")


def test_a_detail_that_is_left_out_stays_and_an_empty_one_goes():
    party = Party("A", "Mill", tax_id="1", bank="Gone")
    assert party.changed({"bank": "", "tax_code": "2"}, by_staff=False) == Party("A", "Mill", tax_id="1", tax_code="2")
    assert party.changed({"vat_exempt": True}, by_staff=True).vat_exempt


@pytest.mark.parametrize(
    ("member", "change", "reason", "words"),
    [
        (EXCHANGE, {"bank": "A slip"}, "NOT_ALLOWED", "the exchange's own details"),
        ("A", {"vat_exempt": False}, "NOT_ALLOWED", "an exemption from VAT"),
        ("A", {"name": " "}, "MISSING_FIELD", "The name is empty"),
        ("A", {"postal_address": "中"}, "UNPRINTABLE_TEXT", "The postal address holds"),
    ],
)
def test_a_member_sets_only_its_own_details_and_only_what_can_be_printed(member, change, reason, words):
    with rule_refuses(words, reason=reason):
        party_of(member).changed(change, by_staff=False)


@pytest.mark.parametrize(
    ("change", "missing"),
    [
        ({}, ()),
        ({"tax_id": " "}, (NeededDetail.TAX_ID,)),
        ({"name": "中粮", "bank_account": ""}, (NeededDetail.PRINTABLE_NAME, NeededDetail.BANK_ACCOUNT)),
    ],
)
def test_an_invoice_needs_a_printable_name_a_tax_number_and_a_bank_account(change, missing):
    assert replace(Party("A", "Mill", tax_id="1", bank_account="2"), **change).missing_details == missing


@pytest.mark.parametrize(
    ("terminated", "account", "auctions", "expected"), [(0, 0, 0, 0), (0, 1, 0, 1), (0, 0, 1, 1), (1, 1, 1, 0)]
)
def test_a_member_expects_charges_while_it_has_an_account_or_is_in_auctions(terminated, account, auctions, expected):
    assert expects_charges(is_terminated=terminated, has_account=account, is_in_auctions=auctions) == expected


def paid_in_part():
    """100 of its 300."""
    invoice = march_invoice().summary
    return invoice.less(100_00), bank_transfer(invoice, 100_00, "P1", NOW, [])


@pytest.mark.parametrize("amount", [1, 200_00, -100_00])
def test_a_transfer_pays_up_to_what_is_outstanding_or_gives_back_what_was_paid(amount):
    invoice, first = paid_in_part()
    assert bank_transfer(invoice, amount, "P2", NOW, [first]) == replace(first, amount=amount, reference="P2")


@pytest.mark.parametrize("amount", [0, 200_01, -100_01])
def test_any_other_transfer_is_refused_with_both_bounds(amount):
    invoice, first = paid_in_part()
    with rule_refuses(reason="NOT_OUTSTANDING", amount=Money(amount), outstanding=Money(200_00), paid=Money(100_00)):
        bank_transfer(invoice, amount, "P2", NOW, [first, replace(first, invoice="INV-2027-000002")])


def test_an_invoice_that_is_overpaid_after_a_credit_note_takes_only_a_refund():
    invoice, first = paid_in_part()
    credited = invoice.less(300_00)
    with rule_refuses(reason="NOT_OUTSTANDING", outstanding=Money(-100_00)):
        bank_transfer(credited, 1, "P2", NOW, [first])
    assert credited.less(bank_transfer(credited, -100_00, "P2", NOW, [first]).amount).outstanding == 0


def test_a_banks_reference_may_come_again_only_for_the_same_payment():
    invoice, first = paid_in_part()
    check_repeats(first, invoice, 100_00, "p 1")
    for other, amount in ((invoice, 1), (replace(invoice, number="INV-2027-000002"), 100_00)):
        with rule_refuses("'p 1' has paid 100.00 of INV-2027-000001 already", reason="REFERENCE_USED"):
            check_repeats(first, other, amount, "p 1")


@pytest.mark.parametrize(("kind", "amount"), [(PaymentKind.COLLECTION, 440), (PaymentKind.COMPENSATION, -440)])
def test_clearing_collects_from_a_member_and_pays_a_maker(kind, amount):
    assert cleared_payment(kind, "A", "MAIN", 440, "fees", NOW).amount == amount


@pytest.mark.parametrize(("today", "overdue"), [("04-15", 0), ("04-16", 2300_00)])
def test_a_balance_parts_what_clearing_collects_from_what_awaits_a_transfer(today, overdue):
    invoice = march_invoice(total(Kind.EXCHANGE_FEE, 366_00, cleared=True), total(Kind.FINE, 3300_00)).summary
    sums = RunningSums()
    sums.add_invoice(invoice)
    sums.add_charges(122_00, through_clearing=True)
    sums.add_payment(bank_transfer(invoice, 1000_00, "p 1", NOW, []))
    sums.add_payment(cleared_payment(PaymentKind.COLLECTION, "A", "MAIN", 244_00, "fees", NOW))
    found = sums.balance([invoice.less(1000_00)], day(today))
    assert (found, found.owed) == (Balance(3666_00, 122_00, 1244_00, 244_00, 2300_00, overdue), 2544_00)


@given(st.integers(1, 10**9), st.integers(1, 10**9), st.integers(1, 10**9))
def test_invoicing_changes_nothing_of_what_a_member_owes(fee, fine, earned):
    totals = [
        total(Kind.EXCHANGE_FEE, fee, cleared=True),
        total(Kind.FINE, fine),
        total(Kind.MAKER_COMPENSATION, -earned, cleared=True),
    ]
    sums, invoices = RunningSums(), [issue(draft).summary for draft in march_drafts(*totals)]
    for each in totals:
        sums.add_charges(each.amount, each.through_clearing, each.count)
    before = sums.balance([], day("04-01"))
    for invoice, covered in zip(invoices, (totals[:2], totals[2:]), strict=True):
        sums.add_invoice(invoice, covered)
    after = sums.balance(invoices, day("04-01"))
    assert (sums.waiting, after.not_invoiced) == (0, 0)
    assert (after.owed, after.to_collect) == (before.owed, before.to_collect) == (fee + fine - earned, fee - earned)
    assert after.owed == after.to_collect + after.to_transfer


def test_a_month_awaits_each_service_that_has_not_finished_it_or_a_later_one():
    finished = FinishedMonths({"matching": "", "clearing": "2027-02", "auctions": ""})
    assert finished.awaited_for("2027-03") == ["auctions", "clearing", "matching"]
    marks = [("matching", "2027-04"), ("matching", "2027-03"), ("clearing", "2027-03"), ("clearing", "2027-03")]
    assert [finished.note(*mark) for mark in marks] == [True, False, True, False]
    assert finished.awaited_for("2027-03") == ["auctions"]


@pytest.mark.parametrize(
    ("month", "reason"), [("2027-02", "UNKNOWN_CLOSING"), ("2027-03", "TOO_EARLY"), ("2027-04", "TOO_EARLY")]
)
def test_a_month_with_no_closing_has_not_ended_or_is_older_than_the_invoices(month, reason):
    with rule_refuses(reason=reason, month=month):
        raise no_closing(month, day("03-31"))

from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cornex_core.explanation import Quoted
from cornex_core.side import Side
from cornex_fees.domain.charges.charge import Charge
from cornex_fees.domain.charges.charge import ChargeKind as Kind
from cornex_fees.domain.invoices.goods import DeliveredGoods, GoodsDescription, PoolDelivery
from cornex_fees.domain.invoices.invoice import InvoiceKind, Revision, Subject
from cornex_fees.domain.invoices.revisions import CalendarChange, Corrected, with_present_parties
from cornex_fees.domain.invoices.services import credit_note
from cornex_fees.domain.parties import EXCHANGE
from cornex_sentences import sentence
from tests.unit.fees.examples import day, issue, march_drafts, march_invoice, party_of, schedule, standard_vat_on, total


def lines(invoice):
    return [(sentence(each.description), each.quantity, each.vat_rate, each.vat, each.total) for each in invoice.lines]


def test_a_month_has_a_line_for_each_kind_item_and_rate_of_vat():
    invoice = march_invoice(
        total(Kind.FINE, 3000_00),
        total(Kind.SUBSCRIPTION, 300_00),
        *(total(Kind.EXCHANGE_FEE, 122_00, when, item="BR", cleared=True) for when in ("03-31", "03-30", "03-29")),
    )
    assert lines(invoice) == [
        ("Exchange fee: BR", 2, Fraction("0.22"), 44_00, 244_00),
        ("Exchange fee: BR", 1, Fraction("0.25"), 24_40, 122_00),
        ("Yearly subscription", 1, Fraction("0.22"), 54_10, 300_00),
        ("Fine", 1, None, 0, 3000_00),
    ]
    sums = invoice.summary
    assert (sums.net, sums.vat, sums.total) == (3543_50, 122_50, 3666_00)
    assert (sums.through_clearing, sums.by_transfer, sums.outstanding) == (366_00, 3300_00, 3300_00)
    assert (sums.number, sums.subject.day, sums.due_date) == ("INV-2027-000001", day("03-31"), day("04-15"))


def test_an_invoice_that_clearing_settles_whole_has_no_due_date():
    summary = march_invoice(total(Kind.CLEARING_FEE, 187, cleared=True)).summary
    assert (summary.due_date, summary.outstanding) == (None, 0)


def test_fines_and_penalties_alone_bear_no_vat():
    drafts = march_drafts(*(total(kind, 122) for kind in Kind))
    found = [line for draft in drafts for line in draft.lines]
    free = ["fine", "delivery_operator_fine", "forwarding_penalty", "penalty"]
    assert [line.code for line in found if line.vat_rate is None] == free
    assert {line.vat for line in found if line.code not in free} == {22}
    assert len({sentence(line.description) for line in found}) == len(Kind)


@pytest.mark.parametrize(("exempt", "vats"), [(EXCHANGE, [0, 22]), ("A", [22, 0])])
def test_only_the_sellers_exemption_takes_the_vat_away(exempt, vats):
    def parties(member):
        return replace(party_of(member), vat_exempt=member == exempt)

    drafts = march_drafts(total(Kind.SUBSCRIPTION, 122), total(Kind.MAKER_COMPENSATION, -122), parties=parties)
    assert [draft.lines[0].vat for draft in drafts] == vats


def test_each_member_is_invoiced_and_then_each_maker_invoices_the_exchange():
    earned = total(Kind.MAKER_COMPENSATION, -4697_48, member="A", cleared=True)
    drafts = march_drafts(earned, total(Kind.FINE, 1, member="B"), total(Kind.FINE, 2, member="A"))
    assert [
        (each.subject.series, *(party.member for party in each.parties), each.lines[0].total) for each in drafts
    ] == [
        ("INV-2027", EXCHANGE, "A", 2),
        ("INV-2027", EXCHANGE, "B", 1),
        ("MM-A-2027", "A", EXCHANGE, 4697_48),
    ]
    assert drafts[-1].lines[0].vat == 847_09


@pytest.mark.parametrize(
    ("kind", "series"),
    list(zip(InvoiceKind, ["INV-2027", "CN-2027", "MM-FARM-2027", "VAT-FARM-2027", "VAT-2027"], strict=True)),
)
def test_each_seller_has_its_own_series_in_each_year(kind, series):
    assert Subject(kind, "FARM", day("03-01")).series == series


TOTALS = st.builds(
    total,
    st.sampled_from([Kind.EXCHANGE_FEE, Kind.SUBSCRIPTION, Kind.FINE]),
    st.integers(1, 10**20),
    st.sampled_from(["03-30", "03-31"]),
    member=st.sampled_from("AB"),
    cleared=st.booleans(),
)


@given(st.lists(TOTALS))
def test_a_months_invoices_ask_for_exactly_what_was_charged(totals):
    for summary in (issue(draft).summary for draft in march_drafts(*totals)):
        own = [each for each in totals if each.member == summary.subject.member]
        assert summary.total == sum(each.amount for each in own)
        assert summary.through_clearing == sum(each.amount for each in own if each.through_clearing)


def credit_all(amounts):
    invoice, notes = march_invoice(total(Kind.AUCTION_CLIENT_FEE, sum(amounts), count=len(amounts))), []
    for number, amount in enumerate(amounts, 1):
        charge = Charge(Kind.AUCTION_CLIENT_FEE, "A", day("03-30"), amount, agreement_id=number)
        notes.append(issue(credit_note(charge, invoice, notes, day("04-02"), party_of, standard_vat_on), number))
    return invoice, notes


def test_a_credit_note_keeps_its_invoices_rate_and_leaves_the_right_vat_on_the_rest():
    invoice, notes = credit_all([59, 59])
    assert [lines(each) for each in (invoice, *notes)] == [
        [("Auction fee, as client", 2, Fraction("0.22"), 21, 118)],
        [("Auction fee, as client: annulled agreement 1", 1, Fraction("0.22"), -10, -59)],
        [("Auction fee, as client: annulled agreement 2", 1, Fraction("0.22"), -11, -59)],
    ]
    last = notes[-1].summary
    assert (last.number, last.subject.corrects) == ("CN-2027-000002", "INV-2027-000001")
    assert (last.by_transfer, last.outstanding, last.due_date) == (-59, 0, None)


@given(st.lists(st.integers(1, 10**6), min_size=1, max_size=8))
def test_credit_notes_for_all_of_a_line_cancel_it_to_the_kopeck(amounts):
    invoice, notes = credit_all(amounts)
    assert sum(each.summary.vat for each in notes) == -invoice.summary.vat
    assert sum(each.summary.total for each in notes) == -invoice.summary.total


def test_credit_notes_of_another_invoice_do_not_count():
    invoice, (note, _) = credit_all([59, 59])
    other = replace(invoice, summary=replace(invoice.summary, number="INV-2027-000009"))
    charge = Charge(Kind.AUCTION_CLIENT_FEE, "A", day("03-30"), 59, agreement_id=3)
    assert credit_note(charge, other, [note], day("04-02"), party_of, standard_vat_on).lines[0].vat == -10


WHEAT = GoodsDescription("WHEAT-N", "Wheat", "protein 12.5%", "NORTH", "t")
TAXED = DeliveredGoods(WHEAT, Decimal("30.000"), 15_000_00, 450_000_00, 45_000_00, Fraction("0.1"))
EXEMPT = replace(TAXED, vat=0, vat_rate=None)


@pytest.mark.parametrize(
    ("side", "number", "seller"), [(Side.SELL, "VAT-FARM-2027-000001", "FARM"), (Side.BUY, "VAT-2027-000001", EXCHANGE)]
)
def test_delivered_goods_are_invoiced_with_the_vat_that_the_pool_paid(side, number, seller):
    plain = replace(TAXED, goods=replace(WHEAT, characteristics=""), vat=0, vat_rate=Fraction(0))
    invoice = issue(PoolDelivery("FARM", "SECOND", day("03-01"), side, [TAXED, EXEMPT, plain]).invoice(party_of))
    assert lines(invoice) == [
        ("Wheat, protein 12.5%, at NORTH", 30, Fraction("0.1"), 45_000_00, 495_000_00),
        ("Wheat, at NORTH", 30, 0, 0, 450_000_00),
    ]
    summary = invoice.summary
    assert (summary.number, invoice.parties.seller.member, summary.subject.account) == (number, seller, "SECOND")
    assert (summary.through_clearing, summary.outstanding) == (945_000_00, 0)


def test_an_exempt_seller_issues_no_vat_invoice():
    assert PoolDelivery("FARM", "FARM", day("03-01"), Side.SELL, [EXEMPT]).invoice(party_of) is None


@pytest.mark.parametrize(
    ("whose", "tax_ids"),
    [(Corrected.SELLER, ["1", ""]), (Corrected.BUYER, ["", "1"]), (Corrected.SELLER | Corrected.BUYER, ["1", "1"])],
)
def test_a_revision_takes_the_present_details_but_keeps_the_sums_and_the_exemption(whose, tax_ids):
    def present(member):
        return replace(party_of(member), tax_id="1", vat_exempt=True)

    first, reason = march_invoice(), Quoted("No INN")
    second = with_present_parties(first, whose, present, day("04-02"), reason)
    assert [(each.tax_id, each.vat_exempt) for each in second.parties] == [(each, False) for each in tax_ids]
    assert second.summary == replace(first.summary, revision=Revision(1, day("04-02"), reason))
    assert second.lines == first.lines
    assert with_present_parties(second, whose, present, day("04-03"), reason) is None
    assert with_present_parties(second, whose, party_of, day("04-03"), reason).summary.revision_number == 2


def after_setting(summary, when, is_business_day):
    change = CalendarChange(schedule().calendar, schedule({day(when): is_business_day}), [day(when)])
    return change.with_due_date_moved(summary, day("04-01"))


@pytest.mark.parametrize(
    ("when", "is_business_day", "due", "made"),
    [("04-15", False, "04-16", "a day off"), ("04-03", True, "04-14", "a business day")],
)
def test_an_unpaid_invoice_keeps_its_number_of_business_days(when, is_business_day, due, made):
    moved = after_setting(march_invoice().summary, when, is_business_day)
    assert (moved.due_date, moved.revision.number) == (day(due), 1)
    assert sentence(moved.revision.reason) == f"The due date moves, since 2027-{when} was made {made}"


@pytest.mark.parametrize(
    ("paid", "when", "is_business_day"),
    [(0, "04-16", False), (0, "04-01", False), (0, "04-14", True), (300_00, "04-15", False), (400_00, "04-15", False)],
)
def test_no_due_date_moves_for_a_day_outside_its_term_or_once_it_is_paid(paid, when, is_business_day):
    assert after_setting(march_invoice().summary.less(paid), when, is_business_day) is None

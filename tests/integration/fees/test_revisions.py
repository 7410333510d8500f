from dataclasses import replace

from tests.integration.fees.test_invoices import pdf_text
from tests.market import day, moscow, refused
from tests.workstation.test_commands import do, words

DETAILS = {"tax_id": "0000000002", "bank_account": "00000810000000000002"}


def test_staff_are_told_of_missing_details_and_a_revision_corrects_an_invoice(late_march):
    market, fees = late_march, late_march.operator.fees

    def lacking(reader=fees):
        return [(each.member, *each.missing) for each in reader.list_missing_billing_details()]

    market.operator.registry.create_member(code="IDLE", name="It has nothing to pay")
    assert lacking() == []
    a, b = market.bidders("A", "B")
    a.fees.set_billing_details(tax_id="A slip")
    b.fees.set_billing_details(**DETAILS)
    market.operator.registry.impose_sanction(member="IDLE", kind="fine", reason="Shouting")
    market.restart()
    both = "tax_id", "bank_account"
    assert lacking() == [(None, *both), ("A", "bank_account"), ("IDLE", *both)]
    assert (lacking(a.fees), lacking(b.fees)) == ([("A", "bank_account")], [])
    assert ("missing_billing_details", 3, {}) in market.runtime("fees").readings()
    told = [each.party.member for each in market.events("fees", "BillingDetailsMissed")]
    assert told == ["A", None, "B", "A", "IDLE"]

    market.at("04-02 10:00")
    first, file = a.fees.get_invoice(invoice_id=1), a.fees.download_invoice(invoice_id=1)
    assert fees.revise_invoice(invoice_id=1, reason="Nothing has changed") == first
    fees.set_billing_details(member="A", vat_exempt=True, **DETAILS)
    fees.set_billing_details(exchange=True, tax_id="0000000001", bank_account="00000810000000000001")
    assert lacking() == []
    assert ("missing_billing_details", 0, {}) in market.runtime("fees").readings()
    for reason, request in (
        ("MISSING_FIELD", {"invoice_id": 1, "reason": " "}),
        ("UNKNOWN_INVOICE", {"number": "INV-2027-000009", "reason": "None such"}),
    ):
        with refused(reason):
            fees.revise_invoice(**request)
    second = fees.revise_invoice(number=first.number, party="buyer", reason="A wrong INN")
    revised = {"revision": 1, "revision_date": day("04-02"), "revision_reason": "A wrong INN"}
    assert second == replace(first, buyer=replace(first.buyer, **DETAILS), **revised)
    third, again = (fees.revise_invoice(invoice_id=1, reason="The exchange had no INN") for _ in range(2))
    assert (third.revision, third.seller.tax_id, again) == (2, "0000000001", third)

    market.restart()
    assert [a.fees.get_invoice(invoice_id=1, revision=each) for each in (0, 1, 2, None)] == [
        first,
        second,
        third,
        third,
    ]
    assert [each.revision for each in fees.list_invoices()] == [2, None, None]
    assert [each.invoice.revision for each in market.events("fees", "InvoiceRevised")] == [1, 2]
    assert a.fees.download_invoice(invoice_id=1, revision=0) == file
    latest = a.fees.download_invoice(invoice_id=1)
    assert latest.name == "INV-2027-000001-revision-2.pdf"
    assert all(part in pdf_text(latest) for part in ("Revision 2, of 2027-04-02", "INN 0000000001 0000000002"))
    with refused("UNKNOWN_REVISION", "its latest is 2"):
        a.fees.get_invoice(invoice_id=1, revision=3)
    with refused("UNKNOWN_INVOICE"):
        b.fees.get_invoice(invoice_id=1, revision=0)


def test_a_due_date_follows_the_calendar(late_march):
    market, fees = late_march, late_march.operator.fees
    a, _ = market.bidders("A", "PAID")
    market.at("04-01 10:00")
    fees.report_invoice_payment(reference="paid", invoice="2", amount=fees.get_invoice(invoice_id=2).total)
    due = []
    for when, works in (("04-15", False), ("04-15", False), ("04-20", False), ("04-03", True), ("04-10", True)):
        market.operator.registry.set_calendar_day(date=day(when), business_day=works)
        due.append(a.fees.get_invoice(invoice_id=1).due_date)
        if len(due) == 2:
            market.restart()
    assert due == [day(each) for each in ("04-16", "04-16", "04-16", "04-14", "04-13")]
    assert [each.revision for each in fees.list_invoices()] == [3, None]
    assert a.fees.get_invoice(invoice_id=1, revision=0).due_date == day("04-15")
    assert "by bank transfer by 2027-04-13" in pdf_text(a.fees.download_invoice(invoice_id=1))


def test_the_operator_enters_details_and_revises_an_invoice_from_the_pages(new_site):
    site, page = new_site(start=moscow("03-31 20:00")), "/documents?kind=invoices"
    site.market.bidders("A")
    site.market.at("04-01 00:00")
    operator, member = site.user("operator"), site.user("a", "ru")
    assert words(operator, "/members", "billing-alert").endswith("name for: Cornex, A Enter the details")
    assert "billing-alert" not in member.page(page)
    assert "ИНН; расчётный счёт" in words(member, page, "lacking")
    assert "/do/set-billing-details?exchange=yes" in operator.page(page)
    do(operator, "set-billing-details", exchange="yes", **DETAILS)
    do(member, "set-billing-details", member="A", **DETAILS)
    do(operator, "revise-invoice", number="INV-2027-000001", reason="No INN")
    assert "billing-alert" not in operator.page(page)
    link = "/files/invoice/1?format=pdf&revision=0"
    assert link.replace("&", "&amp;") in member.page(page)
    assert "revise-invoice" not in member.page(page)
    assert member.get(link).headers["Content-Disposition"].endswith("INV-2027-000001.pdf")

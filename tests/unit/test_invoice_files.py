import pypdfium2

from cornex.api.auctions.v1.registers_pb2 import FILE_FORMAT_PDF
from cornex.api.fees.v1.invoices_pb2 import INVOICE_KIND_SALE, BillingDetails, Invoice, InvoiceLine
from cornex_core.letters import unprintable_letter
from cornex_fees.billing.files import invoice_file
from cornex_fees.billing.fonts import markup


def test_the_longest_texts_and_sums_stay_on_the_pages():
    most = "999999999999999999.99"
    sums = {"net": most, "vat": most, "total": most}
    line = InvoiceLine(
        description="Ж" * 440, quantity="1000000000000.000", unit="Щ" * 200, price="1000000000.00", **sums
    )
    party = BillingDetails(name="Ю" * 200, postal_address="Ш " * 100)
    invoice = Invoice(
        number="N", kind=INVOICE_KIND_SALE, date="2027-03-01", account="A", seller=party, buyer=party, **sums
    )
    invoice.MergeFrom(Invoice(lines=[line] * 3, through_clearing=most, by_transfer="0.00"))
    shown = ""
    for page in pypdfium2.PdfDocument(invoice_file(invoice, FILE_FORMAT_PDF).content):
        shown += page.get_textpage().get_text_bounded(0, 0, *page.get_size())
    assert (shown.count("999,999,999,999,999,999.99"), shown.count("Ж"), shown.count("Щ")) == (13, 1320, 600)


def test_the_fonts_have_every_letter_that_a_name_may_hold():
    taken = [letter for letter in map(chr, range(0x10000)) if not unprintable_letter(letter)]
    assert set("Əəệ№Ўա") <= set(taken)
    assert [letter for letter in taken if "[U+" in markup(letter)] == []


def test_stored_text_in_any_script_loses_no_letter_and_adds_no_line():
    sums = {"net": "1.00", "vat": "0.00", "total": "1.00"}
    line = InvoiceLine(description="中" * 440, quantity="1", unit="տոննա", price="1.00", **sums)
    party = BillingDetails(name="Within \u202e09\u202c\u2028days", bank="粮" * 200)
    invoice = Invoice(
        number="N", kind=INVOICE_KIND_SALE, date="2027-03-01", account="A", seller=party, buyer=party, **sums
    )
    invoice.MergeFrom(Invoice(lines=[line], through_clearing="1.00", by_transfer="0.00"))
    pages = pypdfium2.PdfDocument(invoice_file(invoice, FILE_FORMAT_PDF).content)
    shown = " ".join(page.get_textpage().get_text_range() for page in pages)
    assert "Within 09 days" in shown
    assert ("տոննա" in "".join(shown.split()), "".join(shown.split()).count("[U+7CAE]")) == (True, 400)

import pypdfium2

from cornex.api.auctions.v1.registers_pb2 import FILE_FORMAT_PDF
from cornex.api.fees.v1.invoices_pb2 import INVOICE_KIND_SALE, BillingDetails, Invoice, InvoiceLine
from cornex_fees.billing.files import invoice_file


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

from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from functools import partial

import pypdfium2

from cornex.api.auctions.v1.registers_pb2 import FILE_FORMAT_PDF
from cornex_core.explanation import Quoted
from cornex_core.letters import unprintable_letter
from cornex_fees.domain.charges.charge import ChargeKind
from cornex_fees.domain.invoices.invoice import Invoice, InvoiceKind, InvoiceLine, Parties, Subject, Summary
from cornex_fees.domain.parties import Party
from cornex_fees.invoice_files.files import invoice_file
from cornex_fees.invoice_files.fonts import markup
from tests.unit.fees.examples import day, march_invoice, moscow, total


def pages_of_a_sale(party, line, times):
    subject = Subject(InvoiceKind.SALE, "A", day("03-01"), account="A")
    summary = Summary(1, "N", subject, moscow("03-01 17:00"), line.total, line.vat, by_transfer=0, outstanding=0)
    invoice = Invoice(summary, Parties(party, party), (line,) * times)
    return pypdfium2.PdfDocument(invoice_file(invoice, FILE_FORMAT_PDF).content)


def test_the_longest_texts_and_sums_stay_on_the_pages():
    most = 999_999_999_999_999_999_99
    line = InvoiceLine(Quoted("Ж" * 440), "G", Decimal("1000000000000.000"), 2 * most, most, None, "Щ" * 200, 10**11)
    shown = ""
    for page in pages_of_a_sale(Party("", "Ю" * 200, postal_address="Ш " * 100), line, 3):
        shown += page.get_textpage().get_text_bounded(0, 0, *page.get_size())
    assert (shown.count("999,999,999,999,999,999.99"), shown.count("1,999,999,999,999,999,999.98")) == (8, 5)
    assert (shown.count("Ж"), shown.count("Щ")) == (1320, 600)


def test_the_fonts_have_every_letter_that_a_name_may_hold():
    taken = [letter for letter in map(chr, range(0x10000)) if not unprintable_letter(letter)]
    assert set("Əəệ№Ўա") <= set(taken)
    assert [letter for letter in taken if "[U+" in markup(letter)] == []


def test_stored_text_in_any_script_loses_no_letter_and_adds_no_line():
    line = InvoiceLine(Quoted("中" * 440), "G", Decimal(1), 100, 0, None, "տոննա", 100)
    pages = pages_of_a_sale(Party("", "Within \u202e09\u202c\u2028days", bank="粮" * 200), line, 1)
    shown = " ".join(page.get_textpage().get_text_range() for page in pages)
    assert "Within 09 days" in shown
    assert ("տոննա" in "".join(shown.split()), "".join(shown.split()).count("[U+7CAE]")) == (True, 400)


def test_pdfs_that_are_made_side_by_side_are_those_made_one_by_one():
    invoices = [march_invoice(total(ChargeKind.EXCHANGE_FEE, 100, item=name)) for name in ("Ёж", "Wheat", "տոննա") * 4]
    make = partial(invoice_file, form=FILE_FORMAT_PDF)
    with ThreadPoolExecutor(4) as threads:
        assert list(threads.map(make, invoices)) == list(map(make, invoices))

"""An invoice as a file to download. It is made from the stored invoice alone, so it is the same every time."""

from cornex.api.auctions.v1.registers_pb2 import FILE_FORMAT_PDF, FILE_FORMAT_XLSX, File, FileFormat
from cornex.api.fees.v1.invoices_pb2 import Invoice
from cornex_downloads.spreadsheets import XLSX_TYPE, Cell, to_xlsx
from cornex_fees.billing.layout import lay_out
from cornex_runtime.wire import moment

FORMATS = (FILE_FORMAT_PDF, FILE_FORMAT_XLSX)


def invoice_file(invoice: Invoice, form: FileFormat.ValueType) -> File:
    layout = lay_out(invoice)
    name = f"{invoice.number}-revision-{invoice.revision}" if invoice.revision else invoice.number
    if form != FILE_FORMAT_XLSX:
        from cornex_fees.billing.pdf import to_pdf  # The library is slow to import, and most runs never need it.

        return File(name=f"{name}.pdf", media_type="application/pdf", content=to_pdf(layout))
    texts = [layout.title, *(f"{label}: {value}" for label, value in layout.facts)]
    for place, party in enumerate(("Seller", "Buyer"), 1):
        texts += ["", party, *(f"{row[0]}: {row[place]}" for row in layout.parties if row[place])]
    heading: list[list[Cell]] = [[text or None] for text in texts]
    rows: list[list[Cell]] = [*layout.lines, layout.totals, []]
    for label, amount in layout.terms:
        rows.append([label, *(None for _ in layout.headers[2:]), amount])
    content = to_xlsx(layout.title, moment(invoice.issued_at), layout.headers, rows, [*heading, []])
    return File(name=f"{name}.xlsx", media_type=XLSX_TYPE, content=content)

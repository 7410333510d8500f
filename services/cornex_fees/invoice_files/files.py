"""An invoice as a file to download. It is made from the stored invoice alone, so it is the same every time."""

from datetime import datetime

from cornex.api.auctions.v1.registers_pb2 import FILE_FORMAT_PDF, FILE_FORMAT_XLSX, File, FileFormat
from cornex_downloads.spreadsheets import XLSX_TYPE, Cell, to_xlsx
from cornex_fees.domain.invoices.invoice import Invoice
from cornex_fees.invoice_files.layout import Layout, lay_out

FORMATS = (FILE_FORMAT_PDF, FILE_FORMAT_XLSX)


def invoice_file(invoice: Invoice, form: FileFormat.ValueType) -> File:
    summary, layout = invoice.summary, lay_out(invoice)
    name = f"{summary.number}-revision-{summary.revision.number}" if summary.revision else summary.number
    if form == FILE_FORMAT_XLSX:
        return File(name=f"{name}.xlsx", media_type=XLSX_TYPE, content=_spreadsheet(layout, summary.issued_at))
    from cornex_fees.invoice_files.pdf import to_pdf  # The library is slow to import, and most runs never need it.

    return File(name=f"{name}.pdf", media_type="application/pdf", content=to_pdf(layout))


def _spreadsheet(layout: Layout, issued_at: datetime) -> bytes:
    texts = [layout.title, *(f"{label}: {value}" for label, value in layout.facts)]
    for place, party in enumerate(("Seller", "Buyer"), 1):
        texts += ["", party, *(f"{row[0]}: {row[place]}" for row in layout.parties if row[place])]
    heading: list[list[Cell]] = [[text or None] for text in texts]
    rows: list[list[Cell]] = [*layout.lines, layout.totals, []]
    for label, amount in layout.terms:
        rows.append([label, *(None for _ in layout.headers[2:]), amount])
    return to_xlsx(layout.title, issued_at, layout.headers, rows, [*heading, []])

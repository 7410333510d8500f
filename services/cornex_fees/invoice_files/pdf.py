"""An invoice as a PDF. Its fonts are embedded, because those that every reader has lack Cyrillic."""

import io
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from reportlab.lib import colors
from reportlab.lib.enums import TA_RIGHT
from reportlab.lib.pagesizes import A4, landscape
from reportlab.lib.styles import ParagraphStyle
from reportlab.lib.units import mm
from reportlab.pdfbase.pdfmetrics import stringWidth
from reportlab.platypus import Flowable, LongTable, Paragraph, SimpleDocTemplate, Spacer, Table

from cornex_core.text import plain
from cornex_downloads.spreadsheets import Cell
from cornex_fees.invoice_files.fonts import BOLD, REGULAR, is_regular, markup, register
from cornex_fees.invoice_files.layout import Layout

_SIZE = 9.5
_MARGIN = 16 * mm
_PADDING = 6
_LABEL_WIDTH = 34 * mm
_LEAST_DESCRIPTION_WIDTH = 45 * mm
_TEXT = ParagraphStyle("text", fontName=REGULAR, fontSize=_SIZE, leading=12)
_RIGHT = ParagraphStyle("right", _TEXT, alignment=TA_RIGHT)
_TITLE = ParagraphStyle("title", fontName=BOLD, fontSize=17, leading=22)
_GREY = colors.Color(0.4, 0.4, 0.4)
_RULE = colors.Color(0.8, 0.8, 0.8)
_PLAIN: list[Any] = [("FONT", (0, 0), (-1, -1), REGULAR, _SIZE, 12), ("VALIGN", (0, 0), (-1, -1), "TOP")]


def to_pdf(layout: Layout) -> bytes:
    """The same layout gives the same bytes. Figures are never cut or folded: very long ones turn the page sideways."""
    register(REGULAR)
    register(BOLD)
    cells: list[Sequence[Cell]] = [layout.headers, *layout.lines, layout.totals]
    rows = [[_text(cell) for cell in row] for row in cells]
    widths = [_widest(column) for column in list(zip(*rows, strict=True))[1:]]
    page = A4 if sum(widths) + _LEAST_DESCRIPTION_WIDTH <= A4[0] - 2 * _MARGIN else landscape(A4)
    width, content = page[0] - 2 * _MARGIN, io.BytesIO()
    sides: dict[str, Any] = dict.fromkeys(("leftMargin", "rightMargin"), _MARGIN - _PADDING)
    document = SimpleDocTemplate(content, pagesize=page, title=layout.title, invariant=1, topMargin=_MARGIN, **sides)

    def number_page(canvas: Any, _: Any) -> None:
        canvas.setFont(REGULAR, 8)
        canvas.setFillColor(_GREY)
        canvas.drawRightString(page[0] - _MARGIN, 10 * mm, f"{layout.title}, page {canvas.getPageNumber()}")

    parts = [
        *_heading(layout, width),
        _lines(rows, [max(width - sum(widths), 20 * mm), *widths]),
        *_terms(layout, width),
    ]
    document.build(parts, onFirstPage=number_page, onLaterPages=number_page)
    return content.getvalue()


def _heading(layout: Layout, width: float) -> list[Flowable]:
    labels = [*_PLAIN, ("TEXTCOLOR", (0, 0), (0, -1), _GREY), ("BOTTOMPADDING", (0, 0), (-1, -1), 1)]
    facts = [[label, _wrapped(value)] for label, value in layout.facts]
    parties: list[list[Any]] = [
        ["", "Seller", "Buyer"],
        *([label, *map(_wrapped, values)] for label, *values in layout.parties),
    ]
    half = (width - _LABEL_WIDTH) / 2
    return [
        Table([[_wrapped(layout.title, _TITLE)]], [width], style=_PLAIN),
        Spacer(0, 2 * mm),
        Table(facts, [_LABEL_WIDTH, 2 * half], style=labels),
        Spacer(0, 5 * mm),
        Table(
            parties,
            [_LABEL_WIDTH, half, half],
            style=[*labels, *_bold_row(0), ("LINEBELOW", (0, 0), (-1, 0), 0.5, _RULE)],
        ),
        Spacer(0, 8 * mm),
    ]


def _lines(rows: list[list[str]], widths: list[float]) -> Flowable:
    headers, *lines, totals = rows
    style = [
        *_PLAIN,
        *_bold_row(0),
        *_bold_row(-1),
        ("ALIGN", (1, 0), (-1, -1), "RIGHT"),
        ("LINEBELOW", (0, 1), (-1, -2), 0.5, _RULE),
        ("LINEBELOW", (0, 0), (-1, 0), 0.8, colors.black),
        ("LINEABOVE", (0, -1), (-1, -1), 0.8, colors.black),
    ]
    cells: list[list[Any]] = [headers, *([_wrapped(first), *map(_cell, rest)] for first, *rest in lines), totals]
    return LongTable(cells, widths, style=style, repeatRows=1, splitInRow=1)


def _terms(layout: Layout, width: float) -> list[Flowable]:
    rows = [[label, _text(amount)] for label, amount in layout.terms]
    if not rows:
        return []
    figures = _widest([amount for _, amount in rows])
    return [
        Spacer(0, 4 * mm),
        Table(rows, [width - figures, figures], style=[*_PLAIN, ("ALIGN", (0, 0), (-1, -1), "RIGHT")]),
    ]


def _bold_row(row: int) -> list[Any]:
    return [("FONT", (0, row), (-1, row), BOLD, _SIZE, 12)]


def _widest(texts: Sequence[str]) -> float:
    return float(max(stringWidth(text, BOLD, _SIZE) for text in texts)) + 2 * _PADDING


def _wrapped(text: str, style: ParagraphStyle = _TEXT) -> Paragraph:
    return Paragraph(markup(plain(text)), style)


def _cell(text: str) -> str | Paragraph:
    """Only a paragraph can change its font, as a unit's name may need to."""
    return text if is_regular(text) else _wrapped(text, _RIGHT)


def _text(cell: Cell) -> str:
    return f"{cell:,f}" if isinstance(cell, Decimal) else str(cell or "")

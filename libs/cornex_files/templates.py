"""Empty files to fill in. They have no sample row, which could be imported by mistake."""

import csv
import io
from typing import Any, Literal

from cornex_core.import_limits import MAX_IMPORT_ROWS
from cornex_files.columns import Column, Kind
from cornex_files.forms import Choice, Date, Form, HsCode, ListOf, Number, Rate, Share, Time, Whole

_HINTS: dict[type[Form], tuple[str, str]] = {
    Date: ("A date, like 2027-03-16.", "Дата, например 16.03.2027."),
    Time: ("The exchange's time, like 12:05.", "Время биржи, например 12:05."),
    Number: ("A number.", "Число."),
    Whole: ("A whole number.", "Целое число."),
    Rate: ("Like 9% or 0.09.", "Например, 9% или 0,09."),
    Share: ("Like FARM=6.", "Например, FARM=6."),
    HsCode: ("An HS code, like 040510.", "Код ТН ВЭД, например 040510."),
}
_NEEDED = ("Needed.", "Обязательно.")
_SEVERAL = ("Put a semicolon between several.", "Несколько значений разделяйте точкой с запятой.")


def template(kind: Kind, form: Literal["xlsx", "csv"], language: str = "en") -> bytes:
    return _workbook(kind, language) if form == "xlsx" else _csv(kind, language)


def _csv(kind: Kind, language: str) -> bytes:
    """With the separator that Excel expects in that language, and the mark without which it misreads Cyrillic."""
    text = io.StringIO()
    writer = csv.writer(text, delimiter=";" if language == "ru" else ",")
    writer.writerow(column.heading(language) for column in kind.columns)
    return text.getvalue().encode("utf-8-sig")


def _workbook(kind: Kind, language: str) -> bytes:
    import xlsxwriter  # Slow to import, and reading a file does not need it.

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        sheet = book.add_worksheet(kind.name)
        for place, column in enumerate(kind.columns):
            heading = column.heading(language)
            cells = book.add_format({"num_format": _cell_format(column.form, language)})
            sheet.set_column(place, place, max(len(heading) + 3, 14), cells)
            style = {"bold": column.required, "bg_color": "#DCE6F1" if column.required else "#F2F2F2", "bottom": 1}
            sheet.write_string(0, place, heading, book.add_format(style))
            if guidance := _guidance(column, language):
                sheet.data_validation(1, place, MAX_IMPORT_ROWS, place, guidance)
        sheet.freeze_panes(1, 0)
    return content.getvalue()


def _cell_format(form: Form, language: str) -> str:
    """Text for all but figures, so that a code keeps its leading zero and does not become a date."""
    if isinstance(form, Date):
        return "dd.mm.yyyy" if language == "ru" else "yyyy-mm-dd"
    return "hh:mm" if isinstance(form, Time) else "General" if isinstance(form, Number) else "@"


def _guidance(column: Column, language: str) -> dict[str, Any]:
    """A hint that shows when a cell is selected, and a list to choose from."""
    side, form = int(language == "ru"), column.form
    hints = [_NEEDED[side]] if column.required else []
    item = form.item if isinstance(form, ListOf) else form
    if isinstance(item, Choice):
        hints.append(f"{', '.join(item.names(language))}.")
    elif type(item) in _HINTS:
        hints.append(_HINTS[type(item)][side])
    if item is not form:
        hints.append(_SEVERAL[side])
    choices = {"validate": "list", "source": form.names(language)} if isinstance(form, Choice) else {"validate": "any"}
    return {**choices, "input_message": " ".join(hints)} if hints else {}

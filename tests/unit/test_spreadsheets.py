import csv
import io
import zipfile
from datetime import date
from decimal import Decimal

from python_calamine import CalamineWorkbook

from cornex_downloads.spreadsheets import to_csv, to_xlsx
from tests.market import moscow

FORMULAS = ["=1+1", "+7", "-7", "@SUM(A1)", " =1", "a;=1+1", "{=1+1}", "http://example.com", 'ООО "Ромашка", Тверь']
FIGURES = [Decimal("1234567890123.45"), Decimal("99999999999999.99"), Decimal("-0.10"), 7, None, date(2027, 3, 5)]


def test_in_a_csv_file_no_text_starts_a_formula_and_figures_are_exact():
    content = to_csv(["h"], [FORMULAS, [*FIGURES, moscow("12:00:01.5")]])
    assert content.startswith(b"\xef\xbb\xbfh\r\n")
    _, texts, figures = csv.reader(io.StringIO(content.decode("utf-8-sig")))
    assert texts == ["'=1+1", "'+7", "'-7", "'@SUM(A1)", "' =1", "a;'=1+1", *FORMULAS[-3:]]
    assert figures == [
        "1234567890123.45",
        "99999999999999.99",
        "-0.10",
        "7",
        "",
        "2027-03-05",
        "2027-03-01 12:00:01.500000",
    ]


def test_in_an_xlsx_file_text_is_text_and_a_figure_too_long_for_a_spreadsheet_keeps_its_digits():
    content = to_xlsx("title", moscow("12:00"), ["h"], [FORMULAS, [*FIGURES, moscow("12:00:01.5")]])
    _, texts, figures = CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_index(0).to_python()
    assert texts == FORMULAS
    local_time = moscow("12:00:01.5").replace(tzinfo=None)
    assert figures[:7] == [1234567890123.45, "99999999999999.99", -0.1, 7, "", date(2027, 3, 5), local_time]
    sheet = zipfile.ZipFile(io.BytesIO(content)).read("xl/worksheets/sheet1.xml")
    assert b"<f" not in sheet
    assert b"hyperlink" not in sheet


def test_headers_and_headings_stay_text_too():
    assert to_csv(["=1", "\t=2"], []) == "'=1,'\t=2\r\n".encode("utf-8-sig")
    content = to_xlsx("=title", moscow("12:00"), ["=1", "{=2}"], [["<r>&</r>", "=3"]], heading=[["=4", "=5"]])
    cells = CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_index(0).to_python()
    assert cells == [["=4", "=5"], ["=1", "{=2}"], ["<r>&</r>", "=3"]]
    assert b"<f" not in zipfile.ZipFile(io.BytesIO(content)).read("xl/worksheets/sheet1.xml")

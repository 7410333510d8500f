"""A workbook's cell is read as it is shown, or refused: none passes for an empty one, whoever wrote the file."""

import io
import os
import re
import struct
import zipfile
from datetime import date

import pytest
import xlwt
from xlwt.CompoundDoc import XlsDoc

from tests.unit.test_file_reader import TABLE, as_xls, as_xlsx, problems, read

RISKS = [["Contract", "Price range", "Risk rate 1"]]
NAME = "ООО Небывалый элеватор"
LOT = [
    ["Session", "Side", "Commodity", "Quantity", "Price", "Delivery time", "Valid until", "Payment terms", "Quality"],
    ["1", "sell", "BUTTER", "20", "14200"],
]


def repacked(content, change):
    """`change` takes a part's name and text, and gives both."""
    packed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(packed, "w") as target:
        for name in source.namelist():
            target.writestr(*change(name, source.read(name).decode()))
    return packed.getvalue()


def package(*names):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as target:
        for name in names:
            target.writestr(name, "")
    return packed.getvalue()


@pytest.mark.parametrize("prefix", ["", "x:"], ids=["Excel", ".NET"])
def test_a_formula_gives_its_saved_result_or_is_refused(prefix):
    cells = {
        '<c t="e"><f>NA()</f><v>#N/A</v></c>': "FORMULA_ERROR",
        "<c t='e'><v>#GETTING_DATA</v></c>": "FORMULA_ERROR",
        '<c t="e"><f>NA()</f></c>': "FORMULA_ERROR",
        "<c><f>B2*2</f></c>": "FORMULA_NOT_CALCULATED",
        '<c t="n">\n<f>B2*2</f>\n<v/>\n</c>': "FORMULA_NOT_CALCULATED",
        '<c t="str"><f>B2*2</f></c>': "FORMULA_NOT_CALCULATED",
        '<c><f t="shared" si="0"/></c>': "FORMULA_NOT_CALCULATED",
        "<c><f>B2*2</f><v>0.24</v></c>": "0.24",
        "<c><f>B2-B2</f><v>0</v></c>": "0",
        '<c t="str"><f>""</f><v></v></c>': None,
    }

    def change(name, text):
        if name.endswith("sheet1.xml"):
            each = iter(cells)
            text = re.sub('<c r="C(?!1")[0-9]+".*?</c>', lambda _: next(each), text)
            text = re.sub(r"<(/?)(\w+)", rf"<\1{prefix}\2", text)
            text = text.replace('xmlns="', 'xmlns:x="') if prefix else text
        return name, text.replace(' fullCalcOnLoad="1"', "")

    reading = read(repacked(as_xlsx(RISKS + [["BR", "0.12", "0.5"]] * len(cells)), change), "risk-parameters")
    got = {each.row: each.reason for each in reading.problems}
    got |= {row.number: row.values.get("risk_rate_1") for row in reading.rows}
    assert got == dict(enumerate(cells.values(), 2))


def test_the_zero_of_a_program_that_cannot_calculate_is_no_result():
    def formulas(book, sheet):
        sheet.write_formula(1, 1, "=68.4-68.3", None, 68.4 - 68.3)
        sheet.write_formula(2, 2, "=B3*2")

    reading = read(as_xlsx([*RISKS, ["BR"], ["NG", "0.1"]], formulas), "risk-parameters")
    assert [row.values for row in reading.rows] == [{"contract": "BR", "price_range": "0.1"}]
    assert [(each.row, each.reason) for each in reading.problems] == [(3, "FORMULA_NOT_CALCULATED")]


def test_xls_tells_an_error_or_an_unworked_formula_from_an_empty_text():
    def cells(sheet):
        sheet.row(1).set_cell_error(2, "#DIV/0!")
        sheet.write(2, 2, xlwt.Formula("B3*2"))
        sheet.row(3).set_cell_text(2, "")

    reading = read(as_xls(RISKS + [["BR", "0.12"]] * 3, cells), "risk-parameters")
    assert [(each.row, each.reason) for each in reading.problems] == [
        (2, "FORMULA_ERROR"),
        (3, "FORMULA_WITHOUT_VALUE"),
    ]
    assert [row.number for row in reading.rows] == [4]


def test_a_number_keeps_its_meaning_under_a_text_column_in_the_date_system_of_1904():
    serial = (date(2027, 3, 31) - date(1904, 1, 1)).days
    cells = [(serial, "General"), (serial, "dd.mm.yyyy"), (1, "0%"), (42, "0000")]

    def fill_xlsx(book, sheet):
        book.date_1904 = True
        for column, (value, pattern) in enumerate(cells, 5):
            sheet.write(1, column, value, book.add_format({"num_format": pattern}))

    def fill_xls(sheet):
        sheet.get_parent().dates_1904 = True
        for column, (value, pattern) in enumerate(cells, 5):
            sheet.write(1, column, value, xlwt.easyxf(num_format_str=pattern))

    for content in (as_xlsx(LOT, fill_xlsx), as_xls(LOT, fill_xls)):
        (row,) = read(content, "lots").rows
        names = ("delivery_time", "valid_until", "payment_terms", "quality")
        assert [row.values[name] for name in names] == ["2027-03-31", "2027-03-31", "100%", "0042"]


def test_a_cell_merged_down_belongs_to_each_row_and_a_hidden_sheet_is_not_read():
    table = [*RISKS, ["BR", "0.1"], ["NG", "0.2"], ["GOLD", "0.3"]]

    def fill_xlsx(book, sheet):
        sheet.merge_range(1, 2, 2, 2, 0.25)
        (hidden := book.add_worksheet()).write_row(0, 0, RISKS[0])
        hidden.hide()

    def fill_xls(sheet):
        sheet.write_merge(1, 2, 2, 2, 0.25)
        hidden = sheet.get_parent().add_sheet("Hidden")
        hidden.visibility = 1
        for column, heading in enumerate(RISKS[0]):
            hidden.write(0, column, heading)

    for content in (as_xlsx(table, fill_xlsx), as_xls(table, fill_xls)):
        assert [row.values.get("risk_rate_1") for row in read(content, "risk-parameters").rows] == [
            "0.25",
            "0.25",
            None,
        ]


def record(kind, body=b""):
    return struct.pack("<HH", kind, len(body)) + body


def labels(name, encoding):
    cells = {(0, 0): "Code", (0, 1): "Name", (1, 0): "ELEV", (1, 1): name}
    return b"".join(
        record(0x204, struct.pack("<4H", *at, 0, len(text)) + text.encode(encoding)) for at, text in cells.items()
    )


def excel_95(name, encoding, stated=0):
    sheet = record(0x809, struct.pack("<4H", 0x500, 0x10, 0, 0)) + labels(name, encoding) + record(0x0A)
    head = record(0x809, struct.pack("<4H", 0x500, 5, 0, 0))
    head += (record(0x42, struct.pack("<H", stated)) if stated else b"") + record(0xE0, bytes(16))
    head += record(0x85, struct.pack("<I3B", len(head) + 21, 0, 0, 6) + b"Sheet1") + record(0x0A)
    content = io.BytesIO()
    XlsDoc().save(content, head + sheet)
    return content.getvalue()


def excel_3(name, encoding):
    return (
        record(0x209, struct.pack("<3H", 0, 0x10, 0)) + record(0x243, bytes(12)) + labels(name, encoding) + record(0x0A)
    )


@pytest.mark.parametrize(
    ("content", "options", "name", "encoding"),
    [
        (excel_95(NAME, "cp1251"), {}, NAME, "windows-1251"),
        (excel_95(NAME, "cp866", 866), {}, NAME, "cp866"),
        (excel_95("Müller", "cp1252"), {"code_page": "cp1252"}, "Müller", "windows-1252"),
        (excel_95(NAME, "cp1251", 1252), {"encoding": "cp1251"}, NAME, "windows-1251"),
        (excel_3(NAME, "cp1251"), {}, NAME, "windows-1251"),
    ],
    ids=["unstated", "stated", "the venue's", "named", "Excel 3"],
)
def test_an_old_workbook_is_read_in_its_code_page(content, options, name, encoding):
    reading = read(content, "members", **options)
    assert ([row.values["name"] for row in reading.rows], reading.encoding) == ([name], encoding)


def test_the_western_code_page_of_an_old_workbook_is_not_taken_on_trust():
    assert problems(excel_95(NAME, "cp1251", 1252), "members") == [(None, "", "DOUBTFUL_ENCODING")]


def test_the_parts_of_a_workbook_may_be_named_in_another_case_as_1c_does():
    content = repacked(as_xlsx(TABLE), lambda name, text: (name.replace("sharedS", "SharedS"), text))
    assert read(content).rows[0].values["commodity"] == "WHEAT"


def test_a_format_that_cannot_be_read_safely_is_refused_by_name():
    transitional, strict = "schemas.openxmlformats.org/spreadsheetml/2006", "purl.oclc.org/ooxml/spreadsheetml"
    files = {
        "ODS": package("mimetype", "content.xml"),
        "XLSB": package("xl/workbook.bin"),
        "Strict": repacked(as_xlsx(TABLE), lambda name, text: (name, text.replace(transitional, strict))),
    }
    for name, content in files.items():
        (problem,) = read(content).problems
        assert (problem.reason, name in problem.message, "save it as" in problem.message) == (
            "UNSAFE_FORMAT",
            True,
            True,
        )


def test_a_workbook_with_a_password_is_refused_as_such():
    xls = io.BytesIO()
    XlsDoc().save(xls, record(0x809, struct.pack("<8H", 0x600, 5, 0, 0, 0, 0, 0, 0)) + record(0x2F, bytes(6)))
    # An encrypted XLSX is in the same container as an XLS, under another name.
    plain, encrypted = (
        name.encode("utf-16le").ljust(64, b"\0") + bytes([2 * len(name) + 2])
        for name in ("Workbook", "EncryptedPackage")
    )
    for content in (xls.getvalue(), xls.getvalue().replace(plain, encrypted)):
        assert problems(content) == [(None, "", "PASSWORD_PROTECTED")]


def test_a_second_table_is_not_dropped():
    two = as_xlsx(TABLE, lambda book, _: book.add_worksheet().write_row(0, 0, TABLE[0]))
    assert problems(two) == [(None, "", "SEVERAL_SHEETS")]
    assert problems(repacked(two, lambda name, text: (name.replace("sheet2", "lost"), text)))[0][2] == "DAMAGED_FILE"


def test_a_bomb_or_a_damaged_workbook_costs_little_and_is_refused():
    bomb = io.BytesIO(as_xlsx(TABLE))
    with zipfile.ZipFile(bomb, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/worksheets/sheet2.xml", bytes(40 * 2**20))
    echo = as_xlsx(TABLE, lambda _, sheet: sheet.write_column(2, 2, ["x" * 30_000] * 300))
    vast = as_xlsx(TABLE, lambda _, sheet: sheet.write(1_048_575, 16_383, "x"))
    files = [bomb.getvalue(), echo, vast, as_xlsx(TABLE)[:-100], as_xls(TABLE)[:1000]]
    before = os.times()
    reasons = [problems(each)[0][2] for each in files]
    assert reasons == ["WORKBOOK_TOO_LARGE"] * 2 + ["NO_HEADING"] + ["DAMAGED_FILE"] * 2
    assert os.times().children_user - before.children_user < len(files) * 2

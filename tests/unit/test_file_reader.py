"""A file as people really save it reads as the clean one does, or its problem is named."""

import csv
import io
import json
import os
import re
import zipfile
from datetime import date, time
from pathlib import Path
from zoneinfo import ZoneInfo

import pytest
import xlsxwriter
import xlwt
from hypothesis import given
from hypothesis import strategies as st

from cornex.catalogue import RPCS
from cornex_files import KINDS, MAX_BYTES, MAX_ROWS, read_file, template
from tests.command_line import cornex

DOCS = Path(__file__).parents[2] / "docs"
PROPOSALS = DOCS / "examples" / "proposals.csv"
HEADER = "Side,Commodity,Basis,Lots,Lot size,Opening price,Price step,Date,Start time,End time"
CLEAN = dict(
    zip(
        HEADER.split(","),
        ["sale", "WHEAT", "EXW", "10", "27.5", "18400", "10", "2027-03-16", "12:00", "12:20"],
        strict=True,
    )
)
DECIMAL, DATE, TIME = r"[0-9]+\.[0-9]+%?", "[0-9]{4}-[0-9]{2}-[0-9]{2}", "[0-9]{2}:[0-9]{2}"


def read(content, kind="proposals", language="en", **options):
    return read_file(KINDS[kind], content, ZoneInfo("Europe/Moscow"), language, **options)


def problems(content, kind="proposals"):
    return [(each.row, each.column, each.reason) for each in read(content, kind).problems]


def example(kind):
    return list(csv.reader(io.StringIO((DOCS / "examples" / f"{kind}.csv").read_text("utf-8"))))


def as_csv(table, encoding="utf-8", separator=","):
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(table)
    return text.getvalue().encode(encoding)


def typed(text):
    """The value and the format that a spreadsheet gives to what is typed into a cell."""
    if re.fullmatch(DATE, text):
        return date.fromisoformat(text), "dd.mm.yyyy"
    if re.fullmatch(TIME, text):
        return time.fromisoformat(text), "hh:mm"
    if re.fullmatch(r"[0-9]+(\.[0-9]+)?%?", text):
        return (float(text[:-1]) / 100, "0.0%") if text.endswith("%") else (float(text), "General")
    return text, "General"


def cells_of(table):
    return ((row, at, *typed(text)) for row, line in enumerate(table) for at, text in enumerate(line) if text)


def as_xlsx(table, finish=lambda book, sheet: None):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        for row, column, value, pattern in cells_of(table):
            sheet.write(row, column, value, book.add_format({"num_format": pattern}))
        finish(book, sheet)
    return content.getvalue()


def as_xls(table, finish=lambda sheet: None):
    content, book = io.BytesIO(), xlwt.Workbook()
    sheet = book.add_sheet("Лист1", cell_overwrite_ok=True)
    for row, column, value, pattern in cells_of(table):
        sheet.write(row, column, value, xlwt.easyxf(num_format_str=pattern))
    finish(sheet)
    book.save(content)
    return content.getvalue()


def rewritten(table, pattern, change):
    return [[change(text) if re.fullmatch(pattern, text) else text for text in line] for line in table]


def with_commas(table):
    return rewritten(table, DECIMAL, lambda text: text.replace(".", ","))


def with_spaces(table, space="\u00a0"):
    return rewritten(
        table, r"[1-9][0-9]{3,5}([.,][0-9]+)?", lambda text: re.sub(r"^(\d+)(\d{3})", rf"\1{space}\2", text)
    )


def with_dotted_dates(table):
    return rewritten(table, DATE, lambda text: ".".join(reversed(text.split("-"))))


def with_gaps(table):
    return [[], *(row for line in table for row in (line, [], [""] * len(line), [" "]))]


def with_title(table):
    return [["ООО «Вымышленная фирма»"], ["Выгрузка от", "01.03.2027"], [], *table]


def in_russian(table, kind):
    return [[KINDS[kind].column_headed(text).heading("ru") for text in table[0]], *table[1:]]


def in_case(table, kind, change):
    """Free text keeps its case, as it must."""
    free = [type(KINDS[kind].column_headed(text).form).__name__.startswith("Text") for text in table[0]]
    body = [[text if keep else change(text) for text, keep in zip(line, free, strict=True)] for line in table[1:]]
    return [list(map(change, table[0])), *body]


def as_russian_excel_saves(table, kind):
    table = with_dotted_dates(with_spaces(with_commas(in_russian(in_case(table, kind, str.lower), kind))))
    return as_csv(with_title(with_gaps(table)), "cp1251", ";")


FORMS = {
    "UTF-8 with a BOM": lambda table, _: as_csv(table, "utf-8-sig"),
    "UTF-16": lambda table, _: as_csv(table, "utf-16", "\t"),
    "UTF-16 with no mark": lambda table, _: as_csv(table, "utf-16-be"),
    "Windows-1251": lambda table, _: as_csv(table, "cp1251"),
    "semicolons": lambda table, _: as_csv(table, separator=";"),
    "decimal commas": lambda table, _: as_csv(with_commas(table), separator=";"),
    "decimal commas in quotes": lambda table, _: as_csv(with_commas(table)),
    "spaces in numbers": lambda table, _: as_csv(with_spaces(table, " ")),
    "16.03.2027": lambda table, _: as_csv(with_dotted_dates(table)),
    "capitals": lambda table, kind: as_csv(in_case(table, kind, str.upper)),
    "small letters": lambda table, kind: as_csv(in_case(table, kind, str.lower)),
    "empty rows": lambda table, _: as_csv(with_gaps(table)),
    "a title": lambda table, _: as_csv(with_title(table)),
    "other order and remarks": lambda table, _: as_csv([["Remarks", *line[::-1]] for line in table]),
    "all at once": as_russian_excel_saves,
    "XLSX": lambda table, kind: as_xlsx(with_title(with_gaps(in_russian(table, kind)))),
    "XLS": lambda table, kind: as_xls(with_title(with_gaps(in_russian(table, kind)))),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_saved_form_of_every_example_reads_as_the_clean_file(form):
    for kind in KINDS:
        table = example(kind)
        clean, saved = read(as_csv(table), kind), read(FORMS[form](table, kind), kind)
        assert (list(saved.problems), len(clean.rows)) == ([], len(table) - 1), kind
        assert [row.values for row in saved.rows] == [row.values for row in clean.rows], kind


def one_row(column, text, separator=","):
    row = CLEAN | {column: text}
    return as_csv([list(row), list(row.values())], separator=separator)


@pytest.mark.parametrize(
    ("column", "text", "value"),
    [
        ("Opening price", "1 234 567,89", "1234567.89"),
        ("Opening price", "1,234.50", "1234.5"),
        ("Opening price", "18 400 руб.", "18400"),
        ("Opening price", "123456789012345678.01", "123456789012345678.01"),
        ("Lot size", "2.75E+01", "27.5"),
        ("Lots", "10.0", "10"),
        ("Side", "ПРОДАЖА", "sale"),
        ("Date", "16 марта 2027 г.", "2027-03-16"),
        ("Date", "03/16/2027", "2027-03-16"),
        ("Date", "01.02.27", "2027-02-01"),
        ("Date", "46462", "2027-03-16"),
        ("Start time", "1:05 PM", "13:05"),
        ("Basis", "'=EXW", "=EXW"),
    ],
)
def test_a_cell_is_read_exactly(column, text, value):
    (row,) = read(one_row(column, text)).rows
    assert row.values[KINDS["proposals"].column_headed(column).name] == value


@pytest.mark.parametrize(
    ("column", "text", "reason", "mentioning"),
    [
        ("Opening price", "18,400", "AMBIGUOUS_NUMBER", "write 18400 or 18,4000"),
        ("Lots", "1.000", "AMBIGUOUS_NUMBER", "write 1000 or"),
        ("Date", "01/02/2027", "AMBIGUOUS_DATE", "write 2027-02-01 or 2027-01-02"),
        ("Opening price", "1.83E+04", "LOST_DIGITS", "1.83E+04"),
        ("Opening price", "$18400", "BAD_NUMBER", "$18400"),
        ("Opening price", "-5", "OUT_OF_BOUNDS", "-5"),
        ("Opening price", "#Н/Д", "FORMULA_ERROR", "#Н/Д"),
        ("Lots", "2.5", "NOT_WHOLE", "2.5"),
        ("Date", "30.02.2027", "BAD_DATE", "30.02.2027"),
        ("Date", "16.03.2027 12:00", "TIME_IN_DATE", "date alone"),
        ("Start time", "25:00", "BAD_TIME", "25:00"),
        ("Side", "swap", "BAD_CHOICE", "sale, purchase"),
        ("Commodity", "WНЕАТ", "BAD_CODE", "Latin"),
        ("Commodity", "WHEAT.", "BAD_CODE", "no dot at the end"),
        ("Basis", "??????? ????", "LOST_LETTERS", "CSV UTF-8"),
        ("Basis", "", "MISSING_VALUE", "empty"),
    ],
)
def test_a_bad_or_ambiguous_cell_is_named_by_row_column_and_cause(column, text, reason, mentioning):
    content = b"A title\n\n" + one_row(column, text)
    (english,), (russian,) = (read(content, language=language).problems for language in ("en", "ru"))
    assert (english.row, english.column, english.reason, russian.reason) == (4, column, reason, reason)
    assert mentioning in english.message
    assert re.search("[а-я]{4}", russian.message)


@pytest.mark.parametrize("rate", ["9", "1"])
def test_a_rate_that_may_be_a_percentage_is_not_guessed(rate):
    content = f"Contract,Price range\nBR,{rate}".encode()
    assert problems(content, "risk-parameters") == [(2, "Price range", "AMBIGUOUS_RATE")]


def test_a_total_is_refused_even_where_it_fills_all_that_is_needed():
    assert problems(b"Contract,Price range\nBR,0.1\nTotal,0.1", "risk-parameters") == [(3, "", "TOTAL_ROW")]
    assert problems(b"Code,Name\nTOTAL,Total Grain\nTotal,1", "members") == [(3, "", "TOTAL_ROW")]


def test_a_percentage_shows_the_decimal_mark_only_where_no_other_number_does():
    for index, rate in (("0,5", "12.5%"), ("1", "12,5%")):
        content = f"Contract;Price range;Deviation index;Risk floor\nBR;{rate};{index};3,215".encode()
        assert read(content, "risk-parameters").rows[0].values["risk_floor"] == "3.215"


ROW = ",".join(CLEAN.values())
TABLE = [list(CLEAN), list(CLEAN.values())]
FAULTY = {
    "EMPTY_FILE": (b"\xef\xbb\xbf\r\n", None, ""),
    "NO_ROWS": (HEADER, None, ""),
    "NO_HEADER": (ROW, None, ""),
    "UNKNOWN_COLUMN": (f"{HEADER},Qualty\n{ROW},good", 1, "Qualty"),
    "REPEATED_COLUMN": (f"{HEADER},Цена\n{ROW},1", 1, "Цена"),
    "MISSING_COLUMN": (f"{HEADER[5:]}\n{ROW[5:]}", 1, "Side"),
    "SPLIT_NUMBER": (f"{HEADER}\n{ROW.replace('27.5', '27,5')}", 2, "Lot size"),
    "ROW_ABOVE_HEADER": (f"{ROW}\n{HEADER}\n{ROW}", 1, ""),
    "NOT_A_RECORD": (f"{HEADER}\n{ROW}\nTotal,,,10", 3, ""),
    "UNCLOSED_QUOTE": (f'{HEADER}\n"{ROW}\n{ROW}', 2, ""),
    "ZERO_BYTE": (f"{HEADER}\n\0{ROW}", 2, ""),
    "BAD_ENCODING": ("Code,Name\nA,Шалфей\n".encode("cp866"), None, ""),
    "UNKNOWN_FORMAT": ("<html><table></table></html>", None, ""),
    "FILE_TOO_LARGE": (b" " * (MAX_BYTES + 1), None, ""),
    "TOO_MANY_ROWS": (HEADER + f"\n{ROW}" * (MAX_ROWS + 1), None, ""),
}


@pytest.mark.parametrize("reason", FAULTY)
def test_a_faulty_file_is_refused_with_its_cause(reason):
    content, row, column = FAULTY[reason]
    assert problems(content.encode() if isinstance(content, str) else content) == [(row, column, reason)]


@pytest.mark.parametrize("name", ["м³", "кВт·ч", "Mолоко", "ЗАО «АгроСоюзТрейд» №1", "ААТ «Беларуськалій»", "Ё"])
def test_a_short_text_is_decoded_rightly_and_its_encoding_is_told(name):
    for encoding in ("utf-8", "utf-16", "utf-16le", "utf-16be", *(["windows-1251"] if "³" not in name else [])):
        reading = read(f"Code,Name\nAB,{name}".encode(encoding), "members")
        assert ([row.values["name"] for row in reading.rows], reading.encoding) == ([name], encoding)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
def test_a_text_that_is_mostly_signs_is_not_taken_for_the_code_page(encoding):
    content = "Code,Name\nA,№5 ±½".encode(encoding)
    assert read(content, "members").rows[0].values["name"] == "№5 ±½"


def test_the_code_page_is_the_venues_unless_another_is_named():
    def name_in(text, saved_in, **options):
        reading = read(f"Code,Name\nAB,{text}\n".encode(saved_in), "members", **options)
        return reading.rows[0].values["name"], reading.encoding

    assert name_in("Société Müller", "cp1252", code_page="windows-1252") == ("Société Müller", "windows-1252")
    assert name_in("Зерно", "koi8-r", code_page="windows-1252", encoding="KOI8_R") == ("Зерно", "koi8-r")
    assert name_in("Зерно", "utf-8", encoding="cp1252") == ("Зерно", "utf-8")
    with pytest.raises(ValueError, match="'rot13' is not one of windows-1250"):
        read(b"", encoding="rot13")


@pytest.mark.parametrize(
    ("column", "text", "outcome"),
    [
        ("Delivery time", "46477", "2027-03-31"),
        ("Delivery time", "46 477,00", "2027-03-31"),
        ("Delivery time", "46477.5", "TIME_IN_DATE"),
        ("Delivery time", "30", "30"),
        ("Payment terms", "46477", "DATE_OR_NUMBER"),
        ("Quality", "ГОСТ 52554", "ГОСТ 52554"),
        ("Conditions", "1,23457E+17", "LOST_DIGITS"),
        ("Conditions", "Err:502", "FORMULA_ERROR"),
    ],
)
def test_what_a_spreadsheet_made_of_a_text_is_not_filed_as_that_text(column, text, outcome):
    reading = read(f"Session;Side;Commodity;Quantity;Price;{column}\n1;sell;BUTTER;20;14200;{text}".encode(), "lots")
    name = KINDS["lots"].column_headed(column).name
    assert [*(row.values[name] for row in reading.rows), *(each.reason for each in reading.problems)] == [outcome]


RUSSIA = (DOCS / "examples" / "bank-of-russia.csv").read_text("utf-8")
BELARUS = """Cur_ID,Date,Cur_Abbreviation,Cur_Scale,Cur_Name,Cur_OfficialRate
431,2027-03-16T00:00:00,USD,1,Доллар США,2.9634
456,2027-03-16T00:00:00,RUB,100,Российских рублей,3.826
"""


def test_the_central_banks_tables_are_read_with_options_for_what_they_leave_out():
    def rows(table, **options):
        reading = read(table.encode("cp1251"), "fx-rates", **options)
        return [" ".join(row.values.values()) for row in reading.rows] + [each.reason for each in reading.problems]

    assert rows(BELARUS) == ["official USD 2.9634 2027-03-16 1", "official RUB 3.826 2027-03-16 100"]
    assert rows(RUSSIA) == ["MISSING_OPTION"]
    given = {"date": "16.03.2027", "haircut": "15%"}
    assert rows(RUSSIA, given=given, currencies=["jpy"]) == ["clearing JPY 51.2345 2027-03-16 100 0.15"]
    assert rows(RUSSIA, given=given, currencies=["CHF"]) == ["CURRENCY_NOT_IN_FILE"]
    assert rows(RUSSIA.replace(";100;", ";;"), given=given, currencies=["JPY"]) == ["MISSING_VALUE"]
    assert rows(BELARUS, given={"date": "2027-03-17"}) == ["AGAINST_OPTION"] * 2
    assert rows("Валюта;Курс\nUSD;77,45", given={"type": "clearing"}) == ["clearing USD 77.45"]
    with pytest.raises(ValueError, match="Date: “soon” is not a date"):
        rows(RUSSIA, given={"date": "soon"})


@given(st.integers(0, 400), st.binary(max_size=6))
def test_no_change_to_a_file_makes_the_reader_raise_or_say_nothing(place, stray):
    content = PROPOSALS.read_bytes()
    reading = read(content[:place] + stray + content[place + 2 :])
    assert reading.rows or reading.problems


@pytest.mark.parametrize("language", ["en", "ru"])
def test_each_template_has_all_its_columns_and_can_be_filled_in(language):
    for name, kind in KINDS.items():
        table = example(name)
        headings = [column.heading(language) for column in kind.columns]
        content, separator = template(kind, "csv", language), ";" if language == "ru" else ","
        given_as = [kind.column_headed(text) for text in table[0]]
        rows = [[dict(zip(given_as, line, strict=True)).get(each, "") for each in kind.columns] for line in table[1:]]
        filled = read(content + as_csv(rows, separator=separator), name)
        assert [row.values for row in filled.rows] == [row.values for row in read(as_csv(table), name).rows]
        strings = zipfile.ZipFile(io.BytesIO(template(kind, "xlsx", language))).read("xl/sharedStrings.xml").decode()
        assert re.findall("<t>(.*?)</t>", strings) == list(filled.headings.values()) == headings


def test_the_columns_are_the_fields_of_the_rpcs_and_the_manual_has_them_all():
    manual = (DOCS / "imports.md").read_text("utf-8")
    imports = [rpc.request_class.DESCRIPTOR for rpc in RPCS.values() if rpc.name.startswith("Import")]
    fields = [set(request.fields_by_name["rows"].message_type.fields_by_name) - {"row"} for request in imports]
    assert sorted(map(sorted, fields)) == sorted(sorted(each.name for each in kind.columns) for kind in KINDS.values())
    for name, kind in KINDS.items():
        (line,) = re.findall(rf"^\| `{name}` \|.*", manual.partition("## Columns")[2], re.MULTILINE)[:1]
        _, _, needed, optional, _ = map(str.strip, line.split("|"))
        assert needed == "; ".join(each.heading("en") for each in kind.columns if each.required)
        assert optional == "; ".join(each.heading("en") for each in kind.columns if not each.required)


def test_the_command_reads_a_file_and_saves_a_template_with_no_exchange(tmp_path):
    plain = os.environ | {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}
    done = cornex("import", "proposals", PROPOSALS, "--dry-run", "--json", cwd=tmp_path, env=plain)
    report = json.loads(done.stdout)
    assert (done.returncode, report["problems"], len(report["rows"])) == (0, [], 3)
    assert done.stderr == "Encoding: utf-8\n"
    assert report["rows"][1] == {
        "reference": "FF-102",
        "side": "sale",
        "commodity": "WHEAT",
        "basis": "FCA элеватор «Вымышленный»",
        "lots": "4",
        "lot_size": "1250",
        "opening_price": "18250.5",
        "price_step": "0.5",
        "date": "2027-03-16",
        "start_time": "14:00",
        "end_time": "14:30",
        "quality": "Класс 3, влажность до 14%",
        "min_participants": "3",
    }
    assert cornex("import", "template", "lots", "--language", "ru", cwd=tmp_path).stdout == "Saved lots.xlsx\n"
    empty = cornex("import", "lots", "lots.xlsx", "--dry-run", cwd=tmp_path)
    assert (empty.returncode, empty.stderr.split(": ")[:2]) == (1, ["File", "NO_ROWS"])

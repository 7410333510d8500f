"""What can be wrong with a file, in English and Russian. Each sentence gives the cause and the fix."""

from dataclasses import dataclass

_QUOTED_CHARACTERS = 60
_SENTENCES = {
    "FILE_TOO_LARGE": (
        "The file is larger than {most} MiB; split it into several.",
        "Файл больше {most} МиБ; разделите его на несколько.",
    ),
    "TOO_MANY_ROWS": (
        "The file has more than {most} rows; split it into several.",
        "В файле больше {most} строк; разделите его на несколько.",
    ),
    "TOO_MANY_COLUMNS": (
        "The row has more than {most} filled cells; keep only the template's columns.",
        "В строке больше {most} заполненных ячеек; оставьте только столбцы шаблона.",
    ),
    "TOO_MUCH_TEXT": (
        "The rows hold more than {most} MiB of text; split the file into several.",
        "В строках больше {most} МиБ текста; разделите файл на несколько.",
    ),
    "TOO_MANY_PROBLEMS": (
        "There are {count} more errors; mend those above and try again.",
        "Не показано ошибок: {count}; исправьте перечисленные и повторите.",
    ),
    "WORKBOOK_TOO_LARGE": (
        "The workbook is too large to open: it unpacks to a huge size, or has too many cells. "
        "Copy the table alone into a new workbook.",
        "Книга слишком велика: она распаковывается в огромный объём или содержит слишком много ячеек. "
        "Скопируйте одну таблицу в новую книгу.",
    ),
    "DAMAGED_FILE": (
        "The file is damaged, or is not a workbook; save it again as XLSX or CSV.",
        "Файл повреждён или не является книгой; сохраните его заново как XLSX или CSV.",
    ),
    "PASSWORD_PROTECTED": (
        "The workbook has a password; save a copy without one.",
        "Книга защищена паролем; сохраните копию без пароля.",
    ),
    "UNKNOWN_FORMAT": (
        "The file is not XLSX, XLS or CSV, whatever its name; open it and save it as one of those.",
        "Файл не в формате XLSX, XLS или CSV, как бы он ни назывался; откройте его и сохраните в одном из них.",
    ),
    "BAD_ENCODING": (
        "The text is not in UTF-8, UTF-16 or {name}; name its encoding (--encoding), "
        "or save the file as CSV UTF-8 or XLSX.",
        "Текст не в кодировке UTF-8, UTF-16 или {name}; укажите его кодировку (--encoding) "
        "либо сохраните файл как CSV UTF-8 или XLSX.",
    ),
    "DOUBTFUL_ENCODING": (
        "The workbook says that its text is in {stated}, as programs also do that write {usual}; "
        "name the right encoding (--encoding), or save the file as XLSX.",
        "В книге указана кодировка {stated}, но её указывают и программы, которые пишут в {usual}; "
        "укажите верную кодировку (--encoding) либо сохраните файл как XLSX.",
    ),
    "UNSAFE_FORMAT": (
        "The file is {name}, in which Cornex cannot tell a failed formula from an empty cell; "
        "save it as an ordinary XLSX workbook, or as CSV.",
        "Файл в формате {name}, в котором Cornex не отличает ошибку формулы от пустой ячейки; "
        "сохраните его как обычную книгу XLSX или как CSV.",
    ),
    "ZERO_BYTE": (
        "The row holds a zero byte, so the file is damaged or is not text; save it again as CSV or XLSX.",
        "В строке есть нулевой байт: файл повреждён или не текстовый; сохраните его заново как CSV или XLSX.",
    ),
    "UNCLOSED_QUOTE": (
        "A quotation mark opens a cell and is never closed; close it or take it out.",
        "Кавычка открывает ячейку и не закрыта; закройте или удалите её.",
    ),
    "CELL_TOO_LONG": (
        "A cell is far too long; look for a quotation mark that is not closed.",
        "Ячейка слишком длинная; поищите незакрытую кавычку.",
    ),
    "EMPTY_FILE": ("The file is empty; start from the template.", "Файл пуст; возьмите за основу шаблон."),
    "NO_ROWS": (
        "The file has a header but no rows; fill in at least one.",
        "В файле есть заголовок, но нет строк; заполните хотя бы одну.",
    ),
    "NO_HEADER": (
        "No header was found in the first {most} rows. A file of this kind needs the columns {names}.",
        "В первых {most} строках не найден заголовок. Файлу этого вида нужны столбцы: {names}.",
    ),
    "SEVERAL_SHEETS": (
        "The sheets {names} each hold a table; keep one, and import the others as files of their own.",
        "Таблицы есть на листах {names}; оставьте один, а остальные загрузите отдельными файлами.",
    ),
    "UNKNOWN_COLUMN": (
        "There is no such column; rename or delete it. The columns are {names}.",
        "Такого столбца нет; переименуйте или удалите его. Допустимые столбцы: {names}.",
    ),
    "REPEATED_COLUMN": (
        "Columns {first} and {second} both stand for “{name}”; keep one.",
        "Столбцы {first} и {second} оба означают «{name}»; оставьте один.",
    ),
    "MISSING_COLUMN": ("This column is needed; add it.", "Этот столбец обязателен; добавьте его."),
    "MISSING_OPTION": (
        "The file has no such column; add it, or give one value for all rows (--{name}).",
        "В файле нет этого столбца; добавьте его или укажите одно значение для всех строк (--{name}).",
    ),
    "AGAINST_OPTION": (
        "The cell says “{value}”, but “{given}” was given for all rows (--{name}); drop one of them.",
        "В ячейке «{value}», а для всех строк указано «{given}» (--{name}); уберите одно из двух.",
    ),
    "CURRENCY_NOT_IN_FILE": (
        "The file has no row for {value}; check the currencies that you named.",
        "В файле нет строки для {value}; проверьте указанные валюты.",
    ),
    "NO_HEADING": (
        "“{value}” stands in a column with no heading. Give it one, or in a CSV put a cell that holds "
        "the separator in quotation marks.",
        "«{value}» стоит в столбце без заголовка. Добавьте заголовок, а в CSV возьмите в кавычки ячейку, "
        "в которой есть разделитель.",
    ),
    "SPLIT_NUMBER": (
        "The row has more cells than the header, and its comma splits “{value}” in two; "
        "put the number in quotation marks, or write it with a point.",
        "В строке больше ячеек, чем в заголовке, и запятая делит «{value}» надвое; "
        "возьмите число в кавычки или запишите его с точкой.",
    ),
    "ROW_ABOVE_HEADER": (
        "This row of data stands above the header; move it below.",
        "Эта строка данных стоит выше заголовка; перенесите её ниже.",
    ),
    "NOT_A_RECORD": (
        "The row that starts with “{value}” lacks most of what is needed. "
        "Fill it in, or delete it if it is a total or a note.",
        "В строке, которая начинается с «{value}», нет большинства обязательных значений. "
        "Заполните её или удалите, если это итог или примечание.",
    ),
    "TOTAL_ROW": (
        "The row that starts with “{value}” is a total; delete it.",
        "Строка, которая начинается с «{value}», — итоговая; удалите её.",
    ),
    "MISSING_VALUE": ("The cell is empty; fill it in.", "Ячейка пуста; заполните её."),
    "FORMULA_ERROR": (
        "The cell holds the error {value}; mend its formula, or type the value.",
        "В ячейке ошибка {value}; исправьте формулу или введите значение.",
    ),
    "FORMULA_NOT_CALCULATED": (
        "The cell's formula has no saved result; open the file in a spreadsheet and save it again.",
        "У формулы в ячейке нет сохранённого результата; откройте файл в редакторе таблиц и сохраните заново.",
    ),
    "FORMULA_WITHOUT_VALUE": (
        "The cell holds an empty text, which in XLS may be a formula with no saved result; "
        "open the file in a spreadsheet and save it as XLSX.",
        "В ячейке пустой текст, а в XLS так же выглядит формула без сохранённого результата; "
        "откройте файл в редакторе таблиц и сохраните как XLSX.",
    ),
    "DATE_OR_NUMBER": (
        "“{value}” may be a date that has lost its format; write {day}, or add a word that says what the number is.",
        "«{value}» может быть датой, потерявшей формат; напишите {day} или добавьте слово, поясняющее число.",
    ),
    "LOST_LETTERS": (
        "“{value}” lost its letters when the file was saved; type it again, and save as CSV UTF-8 or XLSX.",
        "«{value}» потеряло буквы при сохранении; введите текст заново и сохраните как CSV UTF-8 или XLSX.",
    ),
    "BAD_TEXT": (
        "The text must be at most {most} characters, with no control characters; shorten or retype it.",
        "Текст должен быть не длиннее {most} знаков и без управляющих символов; сократите или введите его заново.",
    ),
    "BAD_CODE": (
        "“{value}” is not a code: 1 to 32 Latin letters, digits, dots, hyphens or underscores, typed as text, "
        "with no dot at the end.",
        "«{value}» — не код: нужно от 1 до 32 латинских букв, цифр, точек, дефисов или подчёркиваний, текстом, "
        "без точки в конце.",
    ),
    "BAD_CURRENCY": (
        "“{value}” is not a currency's three Latin letters, such as USD.",
        "«{value}» — не код валюты из трёх латинских букв, например USD.",
    ),
    "BAD_COUNTRY": (
        "“{value}” is not a country's two Latin letters, such as BY.",
        "«{value}» — не код страны из двух латинских букв, например BY.",
    ),
    "BAD_EMAIL": (
        "“{value}” is not one e-mail address, like desk@example.com.",
        "«{value}» — не один адрес электронной почты вида desk@example.com.",
    ),
    "BAD_HS_CODE": (
        "“{value}” is not one HS code of 4 to 10 digits, like 040510; put a semicolon between codes.",
        "«{value}» — не один код ТН ВЭД из 4–10 цифр вида 040510; коды разделяйте точкой с запятой.",
    ),
    "BAD_SHARE": (
        "“{value}” is not a client with its lots; write shares like FARM=6; GROWER=4.",
        "«{value}» — не клиент с числом лотов; записывайте доли так: FARM=6; GROWER=4.",
    ),
    "BAD_CHOICE": ("“{value}” is not one of: {names}.", "«{value}» — не одно из значений: {names}."),
    "BAD_NUMBER": (
        "“{value}” is not a number like 1234.5; give the figures alone, with no unit.",
        "«{value}» — не число вида 1234,5; укажите только цифры, без единиц измерения.",
    ),
    "AMBIGUOUS_NUMBER": (
        "In “{value}” the mark may separate thousands or decimals; write {whole} or {fraction}, "
        "or save the file as XLSX.",
        "В «{value}» знак может отделять и тысячи, и дробную часть; напишите {whole} или {fraction} "
        "либо сохраните файл как XLSX.",
    ),
    "AMBIGUOUS_RATE": (
        "“{value}” may be a percentage or a fraction; write {percent}% or {fraction}, "
        "or for 100% and more type it as text with the % sign.",
        "«{value}» может быть и процентом, и долей; напишите {percent}% или {fraction}, "
        "а 100% и больше введите текстом со знаком %.",
    ),
    "LOST_DIGITS": (
        "The spreadsheet may have dropped digits of “{value}”; format the cell as text and type it in full.",
        "Редактор таблиц мог отбросить цифры числа «{value}»; задайте ячейке текстовый формат и введите его целиком.",
    ),
    "TOO_MANY_DECIMALS": (
        "“{value}” has more than {most} decimals; round it.",
        "В «{value}» больше {most} знаков после запятой; округлите его.",
    ),
    "NOT_WHOLE": ("“{value}” must be a whole number.", "«{value}» должно быть целым числом."),
    "OUT_OF_BOUNDS": ("“{value}” must be from {least} to {most}.", "«{value}» должно быть от {least} до {most}."),
    "BAD_DATE": (
        "“{value}” is not a date like 2027-03-16 or 16.03.2027, in the years 2000 to 2099.",
        "«{value}» — не дата вида 16.03.2027 или 2027-03-16, с 2000 по 2099 год.",
    ),
    "AMBIGUOUS_DATE": (
        "“{value}” does not show which part is the day; write {first} or {second}.",
        "В «{value}» неясно, где день; напишите {first} или {second}.",
    ),
    "TIME_IN_DATE": (
        "“{value}” has a time of day; give the date alone.",
        "В «{value}» указано время; оставьте только дату.",
    ),
    "BAD_TIME": (
        "“{value}” is not a time of day like 12:05; give it with no date or zone, in the exchange's time.",
        "«{value}» — не время вида 12:05; укажите его без даты и пояса, по времени биржи.",
    ),
}


@dataclass(frozen=True)
class Problem:
    """`row` is as the spreadsheet numbers it, and `column` is the heading as it was written. Either may be missing."""

    row: int | None
    column: str
    reason: str
    message: str


class Unreadable(Exception):
    """A cause, before its language is known. A value that is a pair has an English and a Russian form."""

    def __init__(self, reason: str, row: int | None = None, **values: object) -> None:
        super().__init__(reason)
        self.reason = reason
        self.row = row
        self.values = values

    def problem(self, language: str, row: int | None = None, column: str = "") -> Problem:
        side = int(language == "ru")
        values = {name: each[side] if isinstance(each, tuple) else each for name, each in self.values.items()}
        if "value" in values:
            values["value"] = shortened(str(values["value"]))
        return Problem(row or self.row, column, self.reason, _SENTENCES[self.reason][side].format(**values))


def shortened(text: str) -> str:
    """Fit to be shown: a terminal would act on control characters."""
    start = "".join(each if each.isprintable() else "\ufffd" for each in text[:_QUOTED_CHARACTERS])
    return start + "…" * (len(text) > _QUOTED_CHARACTERS)

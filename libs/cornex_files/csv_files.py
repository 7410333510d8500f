"""Reads delimited text, with whichever separator makes its header readable."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import chain, islice

from charset_normalizer import from_bytes

from cornex_core.code_pages import encoding_named
from cornex_files.problems import Unreadable
from cornex_files.sheets import MAX_LINES, MAX_TITLE_ROWS, Line, Sheet, line_of

_SEPARATORS = ",;\t|"
_DECLARED = re.compile(r'\ufeff?"?sep=([^\w\s"]|\t)"?[,;\t ]*(?:\r\n|\r|\n)', re.IGNORECASE)
_OTHER_FORMAT = re.compile(r"\s*(?:%PDF|\{\\rtf|<[?!a-zA-Z]|MIME-Version|[\[{]\s*[\[{\"])")
_BINARY = re.compile(rb"\x89PNG|\xff\xd8\xff|GIF8|%PDF|\x1f\x8b|Rar!|7z\xbc\xaf")
_SAMPLE_CHARACTERS = 64 * 1024
# It comes back as a row of its own unless an open quotation mark swallows it. A file with this character is refused.
_END = "\0"
_UNICODE = ("utf_8", "utf_16", "utf_16_le", "utf_16_be")
# The library's own bound is for prose. A short table of codes and signs is far odder, and its true encoding must not
# be ruled out for that. This one still rules out UTF-16 taken for a one-byte encoding.
_ODDEST_TEXT = 2


def read_csv(content: bytes, code_page: str, headings_in: Callable[[Line], int]) -> Sheet:
    if _BINARY.match(content):
        raise Unreadable("UNKNOWN_FORMAT")
    text, encoding = _decoded(content, code_page)
    text = text.rstrip("\0\x1a")
    if _OTHER_FORMAT.match(text):
        raise Unreadable("UNKNOWN_FORMAT")
    if _END in text:
        raise Unreadable("ZERO_BYTE", text.count("\n", 0, text.index(_END)) + 1)
    if declared := _DECLARED.match(text):
        # Excel hides this line, so it has no number.
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = max(_SEPARATORS, key=lambda each: _most_headings(text[:_SAMPLE_CHARACTERS], each, headings_in))
    return Sheet(list(islice(_lines(text, separator), MAX_LINES)), separator=separator, encoding=encoding)


def _decoded(content: bytes, code_page: str) -> tuple[str, str]:
    """The text and its encoding."""
    fitting = from_bytes(content, threshold=_ODDEST_TEXT, cp_isolation=[*_UNICODE, code_page])
    if not fitting:
        raise Unreadable("BAD_ENCODING", name=code_page)
    # Of those that fit, UTF-8 comes first and UTF-16 last: the library's ranking garbles short texts, such as m³.
    match = min(fitting, key=lambda each: (each.encoding != "utf_8", each.encoding in _UNICODE))
    return str(match), encoding_named(match.encoding)


def _most_headings(text: str, separator: str, headings_in: Callable[[Line], int]) -> int:
    most = 0
    with suppress(Unreadable):
        for line in islice(_lines(text, separator), MAX_TITLE_ROWS):
            most = max(most, headings_in(line))
    return most


def _lines(text: str, separator: str) -> Iterator[Line]:
    # Some programs on Windows end each line with two returns.
    source = chain(io.StringIO(text.replace("\r\r\n", "\n"), newline=None), [_END])
    number = 0
    try:
        for number, cells in enumerate(csv.reader(source, delimiter=separator, skipinitialspace=True), 1):
            if not any(cells) or cells == [_END]:
                continue
            if cells[-1].endswith(_END):
                raise Unreadable("UNCLOSED_QUOTE", number)
            if (line := line_of(number, enumerate(cells), len(cells) if separator == "," else 0)).cells:
                yield line
    except csv.Error:
        raise Unreadable("CELL_TOO_LONG", number + 1) from None

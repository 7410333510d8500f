"""Finds the encoding of a CSV file.

A table of codes and figures has too few words for a general detector, so this one knows only the encodings that
spreadsheets in English and Russian write, and refuses text that reads well in none.
"""

import codecs
import re

from cornex_files.problems import Unreadable

# The mark of UTF-32 begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_OF_ONE_BYTE = ("cp1251", "cp1252", "cp866", "koi8-r", "mac-cyrillic")
_SAMPLE_BYTES = 256 * 1024
_CYRILLIC_IN_UTF_8 = re.compile(rb"(?:[\xd0\xd1][\x80-\xbf]){3}")
_SIGNS = "\u00a0\u00ad«»„“”‘’–—…№°±§©®™•·€£µ²³×"
_WORD = re.compile(f"[^\\x00-\\x40\\x5b-\\x60\\x7b-\\x7f{_SIGNS}]+")
_UPPER, _LOWER = "А-ЯЁІЎЇЄҐ", "а-яёіўїєґ"
_CYRILLIC_WORD = re.compile(f"[{_UPPER}]*[{_LOWER}]*(?:(?<=..)[{_UPPER}][{_LOWER}]+)*|[кмг][ВГ][{_LOWER}]*")
_WESTERN_WORD = re.compile("(?=.*[A-Za-z])(?:[A-Za-z]|[À-ÿŒœŠšŽž](?![^A-Za-z]{2}))+")
_COMMON_LETTERS = "оеаинтсрвлк"
# Common letters are 7 in 10 of Russian text, and under half of it read in a wrong encoding.
_CLEARLY_MORE_COMMON = 0.15
_ENOUGH_LETTERS = 12


def decoded(content: bytes) -> str:
    if encoding := _wide_or_marked(content):
        try:
            return content.decode(encoding)
        except UnicodeDecodeError:
            raise Unreadable("BAD_ENCODING") from None
    try:
        return content.decode()
    except UnicodeDecodeError as error:
        if _CYRILLIC_IN_UTF_8.search(content):
            raise Unreadable("BAD_ENCODING", content.count(b"\n", 0, error.start) + 1) from None
    return content.decode(_of_one_byte(content), "replace")


def _wide_or_marked(content: bytes) -> str:
    """Without a mark, UTF-16 shows in the zero halves of its digits and separators."""
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    even, odd = content[:2048:2].count(0), content[1:2048:2].count(0)
    if max(even, odd) > 4 * min(even, odd) + 1:
        return "utf-16-be" if even > odd else "utf-16-le"
    return ""


def _of_one_byte(content: bytes) -> str:
    sample = b"\n".join(line for line in content.splitlines() if not line.isascii())[:_SAMPLE_BYTES]
    best, (best_odd, best_common) = "", (1.0, 0.0)
    for encoding in _OF_ONE_BYTE:
        odd, common = _looks(sample.decode(encoding, "replace"))
        if odd < best_odd or (odd == best_odd < 1 and common > best_common + _CLEARLY_MORE_COMMON):
            best, best_odd, best_common = encoding, odd, common
    # Some odd words are only typing: a Latin letter in a Russian word, or the other way round.
    if best_odd > 0.25:
        raise Unreadable("BAD_ENCODING")
    return best


def _looks(text: str) -> tuple[float, float]:
    """The part of the words that no language would have, and the part of the letters that are common in Russian."""
    words = [word for word in _WORD.findall(text) if not word.isascii()]
    odd = sum(
        not (_CYRILLIC_WORD.fullmatch(word) or _WESTERN_WORD.fullmatch(word)) for word in words if word[40:] == ""
    )
    letters = "".join(words).lower()
    common = sum(map(letters.count, _COMMON_LETTERS)) / len(letters) if len(letters) >= _ENOUGH_LETTERS else 1
    return odd / max(len(words), 1), common

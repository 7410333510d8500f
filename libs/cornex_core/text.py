"""Codes, names and dates as users type them."""

import re
from datetime import date, time

from cornex_core.explanation import Term
from cornex_core.refusal import invalid

FIRST_YEAR = 2000
LAST_YEAR = 2099
_CODE = re.compile(r"[A-Za-z0-9][A-Za-z0-9._-]{0,31}")
EMAIL_PATTERN = r"[A-Za-z0-9_+'-]+(\.[A-Za-z0-9_+'-]+)*@[A-Za-z0-9-]+(\.[A-Za-z0-9-]+)+"
TIME_OF_DAY = re.compile(r"([01][0-9]|2[0-3])(:[0-5][0-9]){1,2}")
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")
_SEPARATOR = re.compile(r"[\u2028\u2029]")
# These change the order or the form in which the text around them is shown. The joiners U+200C and U+200D do not.
_DIRECTION_CONTROL = re.compile(r"[\u061c\u200e\u200f\u202a-\u202e\u2066-\u206f\ufff9-\ufffb]")


def check_code(code: str, name: str) -> str:
    if not _CODE.fullmatch(code):
        raise invalid("BAD_CODE", subject=name, name=Term(name), given=code)
    return code


def control_in(text: str) -> str:
    """The first character that would break the line or change how it reads, as "U+2028"; or an empty text."""
    if text.isprintable():
        return ""
    found = _CONTROL.search(text) or _SEPARATOR.search(text) or _DIRECTION_CONTROL.search(text)
    return f"U+{ord(found[0]):04X}" if found else ""


def plain(text: str) -> str:
    """For documents and pages, since stored text may be older than the check for separators and direction controls."""
    return text if text.isprintable() else _DIRECTION_CONTROL.sub("", _SEPARATOR.sub(" ", text))


def check_text(text: str, name: str, max_characters: int, is_secret: bool = False) -> str:
    """A refusal never quotes the text. A secret, such as a password, is never shown, so it may read in any way."""
    if len(text) > max_characters:
        raise invalid("BAD_TEXT.too_long", name=Term(name), characters=len(text), most=max_characters)
    if _CONTROL.search(text):
        raise invalid("BAD_TEXT.control", name=Term(name))
    if not is_secret and (control := control_in(text)):
        raise invalid("BAD_TEXT.unseen", name=Term(name), character=control)
    return text


def required(text: str, name: str) -> str:
    if not text.strip():
        raise invalid("MISSING_FIELD", subject=name, name=Term(name))
    return text


def plain_reference(text: str) -> str:
    """An outside reference is the same whatever its spaces and letter case."""
    return "".join(required(text, "reference").split()).casefold()


def parse_date(text: str, name: str) -> date:
    try:
        day = date.fromisoformat(text)
    except ValueError:
        day = date.min
    if day.isoformat() != text or not FIRST_YEAR <= day.year <= LAST_YEAR:
        raise invalid("BAD_DATE", subject=name, name=Term(name), given=text, first_year=FIRST_YEAR, last_year=LAST_YEAR)
    return day


def parse_time_of_day(text: str, name: str) -> time:
    if not TIME_OF_DAY.fullmatch(text):
        raise invalid("BAD_TIME.of_day", subject=name, name=Term(name), given=text)
    return time.fromisoformat(text)


def check_email(address: str) -> str:
    if not re.fullmatch(EMAIL_PATTERN, address):
        raise invalid("BAD_EMAIL", given=address)
    return address


def check_country(code: str) -> str:
    if not re.fullmatch("[A-Z]{2}", code):
        raise invalid("BAD_COUNTRY", given=code)
    return code

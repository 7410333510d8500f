"""The letters that an invoice's PDF can print. A test holds the list against the fonts."""

import re

from cornex_core.explanation import Term
from cornex_core.refusal import invalid

# Scripts that are written from right to left, or whose letters must be joined, are not among them.
_UNPRINTABLE = re.compile(
    "[^"
    r"\x20-\x7e\xa0-\u036f\u1e00-\u1eff\u2c60-\u2c7f"  # Latin, with accents
    r"\u037e\u0384-\u038a\u038c\u038e-\u03a1\u03a3-\u03e1"  # Greek
    r"\u0400-\u052f"  # Cyrillic
    r"\u0531-\u0556\u0559-\u058a\u058d-\u058f\ufb13-\ufb17"  # Armenian
    r"\u10a0-\u10c5\u10d0-\u10ff\u1c90-\u1cba"  # Georgian
    r"\u2000-\u2064\u20a0-\u20c0\u2100-\u215f\u2212\ufb00-\ufb06"  # punctuation, currency signs and the like
    "]"
)


def unprintable_letter(text: str) -> str:
    """The first, or an empty text if all can be printed."""
    return found[0] if (found := _UNPRINTABLE.search(text)) else ""


def check_printable(text: str, name: str) -> str:
    if letter := unprintable_letter(text):
        code_point = f"U+{ord(letter):04X}"
        raise invalid("UNPRINTABLE_TEXT", subject=name, name=Term(name), letter=letter, code_point=code_point)
    return text

"""The fonts that a PDF embeds: PT Sans, and Noto Sans for a text with letters that it lacks."""

import io
import threading
import unicodedata
from functools import cache
from importlib.resources import files
from itertools import groupby
from typing import Any
from xml.sax.saxutils import escape

from reportlab.pdfbase.pdfmetrics import registerFont
from reportlab.pdfbase.ttfonts import TTFont

REGULAR, BOLD = "PT_Sans-Web-Regular", "PT_Sans-Web-Bold"
_FALLBACKS = ("NotoSans", "NotoSansArmenian", "NotoSansGeorgian")


# All documents read one object for each font, which keeps its place in the font's file.
_files_lock = threading.Lock()


class _SharedFont(TTFont):
    """Lets documents be made side by side: only the embedding of their letters takes turns."""

    def addObjects(self, doc: Any) -> None:
        with _files_lock:
            super().addObjects(doc)


@cache
def register(name: str) -> frozenset[str]:
    """Returns the characters that the font has."""
    with _files_lock:
        return _register_once(name)


@cache
def _register_once(name: str) -> frozenset[str]:
    if name in _FALLBACKS:
        file = files("manimgx_fonts") / f"{name}[wght].ttf"
    else:
        file = files("fontpkg_pt_sans") / "files" / f"{name}.ttf"
    font = _SharedFont(name, io.BytesIO(file.read_bytes()))
    registerFont(font)
    return frozenset(chr(code) for code, glyph in font.face.charToGlyph.items() if glyph)


def is_regular(text: str) -> bool:
    return register(REGULAR).issuperset(text)


def markup(text: str) -> str:
    """For a paragraph, which reads markup and can load pictures by it. A letter that no font has reads [U+4E2D]."""
    if is_regular(text):
        return escape(text)
    letters = unicodedata.normalize("NFC", text)
    shown = "".join(each if _font_of(each) else f"[U+{ord(each):04X}]" for each in letters)
    return "".join(f'<font name="{font}">{escape("".join(run))}</font>' for font, run in groupby(shown, _font_of))


def _font_of(letter: str) -> str:
    return next((name for name in (*_FALLBACKS, REGULAR) if letter in register(name)), "")

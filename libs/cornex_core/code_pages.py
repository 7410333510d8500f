"""The code pages that an imported file may be in, where it is not Unicode."""

import codecs
from contextlib import suppress

DEFAULT_CODE_PAGE = "windows-1251"
CODE_PAGES = (
    *(f"windows-{number}" for number in range(1250, 1259)),
    *("cp866", "koi8-r", "koi8-u", "mac-cyrillic", "kz1048", "iso-8859-1", "iso-8859-5"),
)
ENCODINGS = (*CODE_PAGES, "utf-8", "utf-16", "utf-16le", "utf-16be")


def encoding_named(name: str, among: tuple[str, ...] = ENCODINGS) -> str:
    """One spelling for each: cp1251 is windows-1251."""
    with suppress(LookupError, ValueError):
        for each in among:
            if codecs.lookup(each).name == codecs.lookup(name).name:
                return each
    raise ValueError(f"The encoding {name!r} is not one of {', '.join(among)}.")


def code_page_named(name: str) -> str:
    return encoding_named(name, CODE_PAGES)

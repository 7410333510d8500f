"""English and Russian. Texts are written in English, and ru.toml has the Russian for each."""

import tomllib
from dataclasses import dataclass
from importlib.resources import files

from cornex import CornexError, models

LANGUAGES = ("en", "ru")
RUSSIAN: dict[str, dict[str, str]] = tomllib.loads((files(__package__) / "ru.toml").read_text("utf-8"))
_ENGLISH_VALUES = {
    "ioc": "immediate or cancel",
    "fok": "fill or kill",
    "pre_auction": "pre-auction",
    "handed_over": "trading",
    "vat": "VAT",
    "b": "B",
    "c": "C",
    "makler": "Makler",
}
_ENGLISH_WORDS = {"id": "no.", "ids": "nos.", "vat": "VAT", "at": "", "hs": "HS"}


def label_of(path: str) -> str:
    """A field's heading in English: "Opening price" for "terms.opening_price"."""
    words = " ".join(filter(None, (_ENGLISH_WORDS.get(word, word) for word in path.split(".")[-1].split("_"))))
    return words[0].upper() + words[1:]


@dataclass(frozen=True)
class Language:
    code: str

    def __call__(self, english: str, **values: object) -> str:
        text = RUSSIAN["texts"].get(english, english) if self.code == "ru" else english
        return text.format(**values) if values else text

    def value(self, name: str, enum: str = "") -> str:
        """The name of an enum's value. In Russian it may depend on the enum."""
        english = _ENGLISH_VALUES.get(name, name.replace("_", " "))
        if self.code != "ru":
            return english
        return RUSSIAN["values"].get(f"{enum}.{name}") or RUSSIAN["values"].get(name, english)

    def refusal(self, error: CornexError | models.Refusal) -> str:
        """The exchange explains itself in English, so in Russian the reason comes first."""
        explained = error.message + (f" ({error.clause})" if error.clause else "")
        if self.code != "ru":
            return explained
        reasons = RUSSIAN["refusals"]
        return f"{reasons.get(error.reason) or reasons.get(error.code, reasons['INTERNAL'])}. {explained}"

"""The sentences of one language."""

import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cache
from importlib.resources import files


@dataclass(frozen=True)
class Catalogue:
    """`sentences` are by key, `meanings` by reason, and `terms` by their English name."""

    sentences: Mapping[str, str]
    meanings: Mapping[str, str] = field(default_factory=dict)
    terms: Mapping[str, str] = field(default_factory=dict)


def read_catalogue(documents: Iterable[str]) -> Catalogue:
    """Join TOML documents. Several may add sentences to one reason, but none may repeat another's."""
    sentences: dict[str, str] = {}
    meanings: dict[str, str] = {}
    for document in documents:
        for table, entries in tomllib.loads(document).items():
            for name, text in entries.items():
                found_in = meanings if name == "meaning" else sentences
                key = table if name in ("meaning", "text") else f"{table}.{name}"
                if key in found_in:
                    raise ValueError(f"Two files of sentences give {table}.{name}.")
                found_in[key] = text
    return Catalogue(sentences, meanings)


@cache
def english() -> Catalogue:
    folder = files(__package__) / "en"
    return read_catalogue(each.read_text("utf-8") for each in folder.iterdir() if each.name.endswith(".toml"))

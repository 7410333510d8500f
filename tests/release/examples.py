"""Finds the examples in a release's README and docs."""

import re
from collections import Counter
from dataclasses import dataclass, replace

from cornex_runtime.settings import STANDARD_SERVICES

_HEADING_OR_BLOCK = re.compile(r"^#+ (?P<heading>[^\n]+)|^ *```(?P<language>\w*)\n(?P<text>.*?)^ *```", re.M | re.S)
_INLINE_CALL = re.compile(rf"`(cornex (?:{'|'.join(STANDARD_SERVICES)}|events) [^`]+)`")


@dataclass(frozen=True)
class Example:
    language: str
    text: str
    prints: str | None = None


def examples_in(source):
    """By name. A block is "docs/lots.md: Filing", and the next under that heading "docs/lots.md: Filing (2)".

    A `text` block is what the block before it prints. A call within a sentence or a table is named by its own text,
    and an example file by its path.
    """
    found = {}
    for path in [source / "README.md", *sorted(source.glob("docs/**/*.md"))]:
        page, seen, place, name = path.read_text(), Counter(), None, None
        for match in _HEADING_OR_BLOCK.finditer(page):
            if match["heading"]:
                place, name = f"{path.relative_to(source)}: {match['heading']}", None
            elif match["language"] == "text" and name:
                found[name] = replace(found[name], prints=match["text"])
            else:
                seen[place] += 1
                name = place if seen[place] == 1 else f"{place} ({seen[place]})"
                found[name] = Example(match["language"], match["text"])
        found |= {call: Example("sh", call) for call in _INLINE_CALL.findall(page)}
    for path in source.glob("docs/examples/*"):
        found[str(path.relative_to(source))] = Example("file", path.read_text())
    return found

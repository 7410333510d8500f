"""A cursor names an event for good: by its sequence, and by the stamp of its batch.

A restored log uses the lost events' sequences again, but never their stamps.
"""

import re

_CURSOR = re.compile(r"([0-9]{1,18})(?::([0-9]{1,19}))?")


def cursor_of(sequence: int, stamp: int) -> str:
    return f"{sequence}:{stamp}"


def parse_cursor(cursor: str) -> tuple[int, int | None]:
    """The sequence and the stamp. A bare sequence has no stamp."""
    if not (parts := _CURSOR.fullmatch(cursor)):
        raise ValueError(f"{cursor!r} is not a cursor; give one that came with an event, like '12:3456789'.")
    return int(parts[1]), None if parts[2] is None else int(parts[2])

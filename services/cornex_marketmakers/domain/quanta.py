"""When in the day a maker may be obliged to quote."""

from collections.abc import Sequence
from datetime import time

from cornex_core.exact import check_count
from cornex_core.refusal_text import invalid
from cornex_core.text import TIME_OF_DAY
from cornex_core.timetable import Timetable

MAX_QUANTA = 10


def check_quanta(quanta: Sequence[tuple[str, str]], timetable: Timetable) -> None:
    check_count(len(quanta), "number of quanta", 1, MAX_QUANTA)
    earliest = timetable.morning_open
    for start, end in quanta:
        if not (TIME_OF_DAY.fullmatch(start) and TIME_OF_DAY.fullmatch(end)):
            raise invalid("BAD_QUANTUM", f"The quantum {start!r} to {end!r} needs times like 07:00.")
        if not earliest <= time.fromisoformat(start) < time.fromisoformat(end) <= timetable.evening_end:
            raise invalid(
                "BAD_QUANTUM",
                f"The quantum {start} to {end} must end after it starts, "
                f"and lie between {earliest:%H:%M} and {timetable.evening_end:%H:%M}.",
            )
        earliest = time.fromisoformat(end)

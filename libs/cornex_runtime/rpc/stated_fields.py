"""What a request says, as against what it leaves out. A field that is left out never empties anything.

The wire does not tell false, 0, "" or an empty list from a field that is left out. So a field that may be emptied has
the option `clearable`, and is emptied by naming it in the request's `clear`.
"""

from typing import Any

from cornex.catalogue import is_clearable
from cornex_core.explanation import Explanation
from cornex_core.refusal import (
    invalid,
)
from cornex_runtime.wire import set_fields

# These tell how to handle the request, and are no part of any record.
HANDLING = ("request_id", "clear", "confirmed")


def stated_fields(request: Any, *leave_out: str) -> dict[str, Any]:
    """The fields that are given, and None for each that is cleared, as `wire.changed` takes them."""
    stated = set_fields(request, *HANDLING, *leave_out)
    clearable = [field.name for field in request.DESCRIPTOR.fields if is_clearable(field)]
    for written in getattr(request, "clear", ()):
        name = written.replace("-", "_")
        if name not in clearable:
            raise invalid("BAD_CLEAR", given=written, clearable=tuple(clearable))
        if stated.get(name):
            raise invalid("BAD_CLEAR.given_too", name=name)
        stated[name] = None
    return stated


def check_stated(request: Any, name: str, advice: Explanation) -> None:
    """For a field without which the request says nothing. `advice` tells how to give it, and how to empty it."""
    if name not in stated_fields(request):
        raise invalid("MISSING_FIELD.unstated", subject=name, name=name, advice=advice)

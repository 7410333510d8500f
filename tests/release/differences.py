"""Compares what a release answered with what the present code answers."""

import re

from tests.release.changes import ChangedValue

GONE = "(gone)"


def differences(was, now, path=""):
    """Each path at which a value changed, with both values. A field that only `now` has is no difference."""
    if isinstance(was, dict) and isinstance(now, dict):
        for name, value in was.items():
            yield from differences(value, now.get(name, GONE), f"{path}/{name}")
    elif isinstance(was, list) and isinstance(now, list) and len(was) == len(now):
        for number, pair in enumerate(zip(was, now, strict=True)):
            yield from differences(*pair, f"{path}/{number}")
    elif was != now:
        yield path, was, now


def assert_same(was, now, changes: list[ChangedValue] = ()):
    """Every difference must be one of the changes, and every change must have happened."""
    unexplained, unused = [], list(changes)
    for path, old, new in differences(was, now):
        found = [each for each in changes if re.search(each.path, path) and each.holds(old, new)]
        unused = [each for each in unused if each not in found]
        if not found:
            unexplained.append(f"{path}\n    was {str(old)[:400]}\n    now {str(new)[:400]}")
    assert not unexplained, f"{len(unexplained)} values differ:\n" + "\n".join(unexplained[:40])
    assert not unused, f"These values are listed as changed, but are not: {[each.path for each in unused]}"

"""Chooses the shard of a new future or member. The choice is part of its record, so it outlasts the settings."""

from collections import Counter
from collections.abc import Mapping
from datetime import date
from fnmatch import fnmatchcase

from cornex_reference.directory import Directory


def _by_pattern(code: str, patterns: Mapping[str, int]) -> int | None:
    """The longest pattern counts as the most exact, since Helm does not keep the order of a map."""
    fitting = [pattern for pattern in sorted(patterns) if fnmatchcase(code, pattern)]
    return patterns[max(fitting, key=len)] if fitting else None


def place_future(directory: Directory, code: str, trading_day: date) -> int | None:
    """By default on the shard with the fewest unexpired futures. Shard 0 loses a tie, since it has all else."""
    if (shard := _by_pattern(code, directory.shards.contracts)) is None:
        load = Counter(each.shard for each in directory.contracts.values() if each.expiry >= trading_day)
        shard = min(reversed(range(directory.shards.matching)), key=lambda each: load[each])
    return shard or None


def place_member(directory: Directory, code: str) -> int | None:
    """By default on shard 0, the only one that clears forwards and swaps."""
    return _by_pattern(code, directory.shards.members) or None

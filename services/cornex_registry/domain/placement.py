"""Chooses the shard of a new future or member. The choice is part of its record, so it outlasts the settings."""

from collections import Counter
from collections.abc import Mapping
from fnmatch import fnmatchcase


def matching_shard(code: str, patterns: Mapping[str, int], shards: int, load: Counter[int]) -> int:
    """By default the shard whose `load` of unexpired futures is least. Shard 0 loses a tie, since it has all else."""
    if (shard := _by_pattern(code, patterns)) is not None:
        return shard
    return min(reversed(range(shards)), key=lambda each: load[each])


def clearing_shard(member: str, patterns: Mapping[str, int]) -> int:
    """By default shard 0, the only one that clears forwards and swaps."""
    return _by_pattern(member, patterns) or 0


def _by_pattern(code: str, patterns: Mapping[str, int]) -> int | None:
    """The longest pattern counts as the most exact, since Helm does not keep the order of a map."""
    fitting = [pattern for pattern in sorted(patterns) if fnmatchcase(code, pattern)]
    return patterns[max(fitting, key=len)] if fitting else None

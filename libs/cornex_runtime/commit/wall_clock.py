"""The one place where a writer reads the real clock."""

from datetime import UTC, datetime


def now() -> datetime:
    return datetime.now(UTC)

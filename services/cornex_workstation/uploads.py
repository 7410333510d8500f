"""Bounds the memory and the threads that imported files take."""

import asyncio
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager

from cornex import CornexError
from cornex_workstation.language import Language

FILES_PER_PARTY = 2
MOST_FILES = 16
_READ_AT_ONCE = 2


class Uploads:
    """A file has its place from before its first byte until it is answered. A thread that reads one holds `readers`."""

    def __init__(self) -> None:
        self._files: Counter[str] = Counter()
        self.readers = asyncio.Semaphore(_READ_AT_ONCE)

    @contextmanager
    def place_for(self, party: str, language: Language) -> Iterator[None]:
        if self._files[party] >= FILES_PER_PARTY:
            raise _no_place(
                language("{most} of your files are being read; try again in a moment.", most=FILES_PER_PARTY)
            )
        if self._files.total() >= MOST_FILES:
            raise _no_place(language("{most} files are being read; try again in a moment.", most=MOST_FILES))
        self._files[party] += 1
        try:
            yield
        finally:
            self._files[party] -= 1


def _no_place(message: str) -> CornexError:
    return CornexError("RESOURCE_EXHAUSTED", "QUEUE_FULL", message)

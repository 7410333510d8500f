"""Parts of the benchmark can set up and verify side by side, but whatever is timed has the machine to itself.

Each part is a process with a shared lock on this file, and makes it exclusive while it measures.
"""

import fcntl
import os
import time
from contextlib import contextmanager
from functools import cache


@cache
def _lock():
    return os.open(__file__, os.O_RDONLY)


@contextmanager
def shared():
    fcntl.flock(_lock(), fcntl.LOCK_SH)
    try:
        yield
    finally:
        fcntl.flock(_lock(), fcntl.LOCK_UN)


@contextmanager
def alone():
    fcntl.flock(_lock(), fcntl.LOCK_EX)
    try:
        yield
    finally:
        fcntl.flock(_lock(), fcntl.LOCK_UN)
        time.sleep(0.1)  # A part that waits to measure goes first, and then both can verify.
        fcntl.flock(_lock(), fcntl.LOCK_SH)

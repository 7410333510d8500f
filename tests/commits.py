"""Watches a service's commits, and holds its writer up."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import pytest

from cornex.events import unpack
from cornex_cli.launcher.background import run_in_background
from cornex_runtime.commit.transaction import Transaction


@contextmanager
def commits_of(market, service):
    """Gives a list, which gets the names of the events of each commit that has any."""
    commits, commit = [], Transaction.commit

    def watched(tx, *arguments):
        batches = commit(tx, *arguments)
        if batches and tx.unit == service:
            commits.append([type(body).__name__ for batch in batches for _, _, body in unpack(batch)])
        return batches

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Transaction, "commit", watched)
        yield commits


@contextmanager
def writer_held(market, service):
    """Whatever needs this writer waits until the block ends."""
    is_held, may_go = threading.Event(), threading.Event()

    def hold(_):
        is_held.set()
        may_go.wait(60)

    with ThreadPoolExecutor(1) as thread:
        thread.submit(run_in_background, market.runtime(service).writer.run(hold))
        try:
            assert is_held.wait(30)
            yield
        finally:
            may_go.set()


@contextmanager
def between_slices(market, service):
    """The service's time stands still until the block ends. Move the real clock by less than 30 s meanwhile."""
    runtime, may_end = market.runtime(service), threading.Event()

    def do_slice(tx, key):
        time.sleep(0.005)
        if not may_end.is_set():
            tx.timers.set("test slice", key, tx.now)

    runtime.service.timers["test slice"] = do_slice
    runtime.service.sliced_timers.add("test slice")
    run_in_background(runtime.writer.run(lambda tx: do_slice(tx, "")))
    try:
        yield
    finally:
        may_end.set()
        run_in_background(runtime.writer.finish_slices())

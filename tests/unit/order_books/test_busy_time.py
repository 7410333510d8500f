from datetime import timedelta

import pytest

from cornex_matching.trading_day import busy_time
from cornex_matching.trading_day.busy_time import BusyTime
from tests.market import moscow


def test_only_what_was_computed_since_the_moment_counts_and_nothing_from_before_the_database_failed(monkeypatch):
    cpu_seconds, fails = 0, False
    monkeypatch.setattr(busy_time, "process_time", lambda: cpu_seconds)
    busy = BusyTime(lambda: fails, commit_seconds=lambda: 0)
    assert busy.since(moscow("11:00")) == timedelta(0)
    for when, cpu_seconds in (("11:00:00", 100), ("11:00:01", 101), ("11:00:09", 108)):  # noqa: B007
        busy.sample(moscow(when))
    cpu_seconds = 109
    assert [busy.since(moscow(when)).seconds for when in ("10:59", "11:00:02", "11:00:09")] == [9, 8, 1]
    fails = True
    busy.sample(moscow("11:00:11"))
    assert busy.since(moscow("11:00:02")) == timedelta(0)


@pytest.mark.parametrize(
    ("elapsed", "writers_cpu", "commit_seconds", "counts"),
    [(0.5, 0.0005, 9, False), (0.5, 0.01, 9, True), (0.5, 0, 0, True), (3, 0, 9, True)],
    ids=["the writer waits", "it works", "it is idle", "the interpreter was held"],
)
def test_what_is_computed_while_the_writer_waits_in_a_commit_does_not_count(
    monkeypatch, elapsed, writers_cpu, commit_seconds, counts
):
    clocks = {"monotonic": 0, "process_time": 0, "clock_gettime": 0}
    for name in clocks:
        monkeypatch.setattr(busy_time, name, lambda *_, name=name: clocks[name])
    busy = BusyTime(lambda: False, lambda: commit_seconds)
    busy.watch_this_thread()
    busy.sample(moscow("11:00:00"))
    clocks.update(monotonic=elapsed, process_time=1, clock_gettime=writers_cpu)
    busy.sample(moscow("11:00:01"))
    assert busy.since(moscow("11:00:00")) == timedelta(seconds=counts)

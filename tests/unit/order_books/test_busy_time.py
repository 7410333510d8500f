from datetime import timedelta

from cornex_matching.trading_day import busy_time
from cornex_matching.trading_day.busy_time import BusyTime
from tests.market import moscow


def test_only_what_was_computed_since_the_moment_counts_and_nothing_from_before_the_database_failed(monkeypatch):
    cpu_seconds, fails = 0, False
    monkeypatch.setattr(busy_time, "process_time", lambda: cpu_seconds)
    busy = BusyTime(lambda: fails)
    assert busy.since(moscow("11:00")) == timedelta(0)
    for when, cpu_seconds in (("11:00:00", 100), ("11:00:01", 101), ("11:00:09", 108)):  # noqa: B007
        busy.sample(moscow(when))
    cpu_seconds = 109
    assert [busy.since(moscow(when)).seconds for when in ("10:59", "11:00:02", "11:00:09")] == [9, 8, 1]
    fails = True
    busy.sample(moscow("11:00:11"))
    assert busy.since(moscow("11:00:02")) == timedelta(0)

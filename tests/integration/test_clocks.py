"""Stored timers on the real clock, and data that remembers its clock."""

from datetime import UTC, datetime, timedelta

import pytest

from cornex.api.common.v1.common_pb2 import EventBatch
from cornex_cli.launcher.background import run_in_background
from cornex_runtime.runtime import Runtime
from tests.market import eventually, refused


def test_on_the_real_clock_timers_fire_by_themselves_and_missed_ones_fire_in_order_after_a_restart(new_market):
    market = new_market(clock="real")
    with refused("CLOCK_IS_REAL"):
        market.at("12:00")
    fired, fees = [], market.runtime("fees")
    fees.service.timers["test"] = lambda tx, key: fired.append((key, tx.now))
    soon = datetime.now(UTC) + timedelta(seconds=0.3)
    run_in_background(fees.writer.run(lambda tx: tx.timers.set("test", "soon", soon)))
    assert eventually(lambda: fired)[0][0] == "soon"
    assert fired[0][1] >= soon

    three_weeks = 21 * 86_400 * 10**6
    with market.stopped():
        market.sql("matching", f"UPDATE writer_state SET now = now - {three_weeks}")
        market.sql("matching", f"UPDATE timers SET due_at = due_at - {three_weeks}")
    batches = [EventBatch.FromString(row.batch) for row in market.sql("matching", "SELECT * FROM event_log ORDER BY 1")]
    ends = [b.time.seconds for b in batches for group in b.groups if group.type.endswith("PeriodEnded")]
    assert len(ends) > 4
    assert ends == sorted(ends)
    eventually(lambda: market.operator.registry.get_status().settled)


def test_data_made_on_one_clock_does_not_open_on_the_other(sqlite_market):
    settings = sqlite_market.exchange.settings.model_copy(update={"clock": "real"})

    async def open_fees():
        runtime = Runtime("fees", settings)
        try:
            await runtime.open(print)
        finally:
            await runtime.close()

    with pytest.raises(ValueError, match="made on the simulated clock"):
        run_in_background(open_fees())
    sqlite_market.without_fees()

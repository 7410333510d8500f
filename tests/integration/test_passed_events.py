"""Events that a service has no handler for cost it no commit, and nothing is lost by that."""

import asyncio
import threading

import pytest

from cornex.api.matching.v1.events_pb2 import ChecksClosed
from cornex_cli.launcher.background import run_in_background
from cornex_core.refusal import Refusal
from cornex_runtime.commit import writer
from tests.market import eventually, moscow


def stored_cursor(market):
    return dict(market.sql("settlement", "SELECT source, applied FROM cursors")).get("matching", 0)


def pass_an_event(market, when):
    """Matching emits what settlement ignores. Returns its sequence once settlement has it."""

    def emit(tx):
        tx.move_clock(moscow(when))
        tx.emit(ChecksClosed())
        return tx.sequence

    market.settle()
    run_in_background(market.runtime("settlement").writer.run(lambda _: None))
    sequence = run_in_background(market.runtime("matching").writer.run(emit))
    eventually(lambda: market.runtime("settlement").consumers.cursor("matching") == sequence)
    return sequence


def test_a_passed_event_survives_a_rollback_and_gives_the_next_command_its_time_and_cause(quick_market, monkeypatch):
    monkeypatch.setattr(writer, "DEFER_SECONDS", 30)
    settlement = quick_market.runtime("settlement").writer
    sequence = pass_an_event(quick_market, "10:30")
    assert stored_cursor(quick_market) < sequence
    with pytest.raises(Refusal):
        run_in_background(settlement.run(lambda _: 1 / 0))
    seen = run_in_background(settlement.run(lambda tx: (tx.now, tx._causes["matching"])))
    assert (seen, stored_cursor(quick_market)) == ((moscow("10:30"), sequence), sequence)


def test_the_cursor_of_an_idle_service_is_stored_soon(quick_market, monkeypatch):
    monkeypatch.setattr(writer, "DEFER_SECONDS", 0.2)
    sequence = pass_an_event(quick_market, "10:30")
    eventually(lambda: stored_cursor(quick_market) == sequence, 10)


def test_an_event_that_brings_a_timer_due_is_committed_at_once(quick_market, monkeypatch):
    monkeypatch.setattr(writer, "DEFER_SECONDS", 30)
    settlement, fired = quick_market.runtime("settlement"), []
    settlement.service.timers["test"] = lambda tx, _: fired.append(tx.now)
    run_in_background(settlement.writer.run(lambda tx: tx.timers.set("test", "", moscow("10:15"))))
    sequence = pass_an_event(quick_market, "10:30")
    assert (stored_cursor(quick_market), fired) == (sequence, [moscow("10:15")])


def test_an_event_that_comes_during_a_commit_is_passed_after_it_and_gets_none_of_its_own(quick_market, monkeypatch):
    monkeypatch.setattr(writer, "DEFER_SECONDS", 30)
    settlement, matching = quick_market.runtime("settlement"), quick_market.runtime("matching")
    pass_an_event(quick_market, "10:30")

    async def pass_one_meanwhile():
        may_end = threading.Event()
        long_commit = asyncio.create_task(settlement.writer.run(lambda _: may_end.wait(30)))
        sequence = await matching.writer.run(lambda tx: (tx.emit(ChecksClosed()), tx.sequence)[1])
        await asyncio.to_thread(eventually, lambda: settlement.consumers.lag_seconds("matching") > 0.05)
        may_end.set()
        await long_commit
        await asyncio.to_thread(eventually, lambda: settlement.consumers.cursor("matching") == sequence)
        return sequence

    assert run_in_background(pass_one_meanwhile()) > stored_cursor(quick_market)

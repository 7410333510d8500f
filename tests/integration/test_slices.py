"""Long work in slices, and a consumer's backlog in many commits: commands run in between, and nothing is lost."""

from datetime import timedelta

from cornex_cli.launcher.background import run_in_background
from cornex_runtime.events import consumers
from tests.market import eventually, moscow
from tests.outages import RealClock, cut_off

SLICES = 20


def slice_up(market, notes):
    """Twenty slices are due at 11:00, and an ordinary timer a second later."""
    runtime = market.runtime("fees")

    def do_slice(tx, _):
        notes.append(("slice", tx.now))
        if tx.next_number("test slices") < SLICES:
            tx.timers.set("test slice", "", tx.now)

    def set_timers(tx):
        tx.timers.set("test slice", "", moscow("11:00"))
        tx.timers.set("test later", "", moscow("11:00") + timedelta(seconds=1))

    runtime.service.timers |= {"test slice": do_slice, "test later": lambda tx, _: notes.append(("later", tx.now))}
    runtime.service.sliced_timers.add("test slice")
    run_in_background(runtime.writer.run(set_timers))
    return runtime.writer


def test_commands_run_between_slices_while_time_stands_still_and_later_timers_wait(new_market, monkeypatch):
    clock, notes = RealClock(monkeypatch), []
    market = new_market(clock="real")
    writer = slice_up(market, notes)

    async def keep_writing():
        while "later" not in dict(notes):
            await writer.run(lambda tx: notes.append(("command", tx.now)))

    clock.set("11:00:05")
    run_in_background(keep_writing())
    names = [name for name, _ in notes]
    last_slice = max(place for place, name in enumerate(names) if name == "slice")
    assert (names.count("slice"), names[last_slice + 1]) == (SLICES, "later")
    assert names[:last_slice].count("command") >= 5
    assert {at for _, at in notes[:last_slice]} == {moscow("11:00")}


def test_the_exchange_is_not_settled_between_slices_and_reads_get_the_real_time(new_market, monkeypatch):
    clock = RealClock(monkeypatch)
    market = new_market(clock="real")
    fees = market.runtime("fees")
    fees.service.timers["test endless"] = lambda tx, _: tx.timers.set("test endless", "", tx.now)
    fees.service.sliced_timers.add("test endless")
    market.settle()
    run_in_background(fees.writer.run(lambda tx: tx.timers.set("test endless", "", tx.now)))
    clock.set("10:00:05")
    assert not market.operator.registry.get_status().settled
    assert run_in_background(fees.read_time()) == moscow("10:00:05")
    run_in_background(fees.writer.run(lambda tx: tx.timers.cancel("test endless", "")))
    assert market.operator.registry.get_status().settled


def test_after_an_outage_no_command_is_judged_at_the_time_of_slices_that_were_due_long_ago(new_market, monkeypatch):
    clock, notes = RealClock(monkeypatch), []
    writer = slice_up(new_market(clock="real"), notes)
    clock.set("11:05")
    assert run_in_background(writer.run(lambda tx: tx.now)) == moscow("11:05")
    assert [name for name, _ in notes] == ["slice"] * SLICES + ["later"]


def test_the_simulated_clock_returns_only_when_every_slice_is_done(quick_market):
    slice_up(quick_market, notes := [])
    quick_market.at("11:00")
    assert notes == [("slice", moscow("11:00"))] * SLICES


def test_a_backlog_of_events_is_applied_over_many_commits(quick_market, monkeypatch):
    market, commits = quick_market, []
    monkeypatch.setattr(consumers, "_TURN_SECONDS", 0)
    fees = market.runtime("fees")
    handle = fees.consumers._handle

    def note_progress(tx, batches, **limit):
        before = tx.cursors["registry"]
        handle(tx, batches, **limit)
        commits.append(tx.cursors["registry"] - before)

    market.settle()
    monkeypatch.setattr(fees.consumers, "_handle", note_progress)
    with cut_off(monkeypatch, "fees", "registry"):
        for number in range(5):
            market.operator.registry.create_member(code=f"M{number}", name="Test firm")
    eventually(lambda: fees.consumers.cursor("registry") == market.runtime("registry").log.head)
    assert list(filter(None, commits)) == [1] * 5

"""Ways to look between two slices of the auctions service's backlog, and between two turns of a long command."""

from contextlib import ExitStack, contextmanager

from cornex_auctions.commands import backlog, long_commands
from cornex_auctions.lots import hand_over, outcomes
from cornex_auctions.proposals import list_revisions
from cornex_cli.launcher.background import run_in_background
from tests.market import eventually, moscow


def thin_slices(monkeypatch):
    """A slice then revises one proposal or two lines, and a turn checks one row."""
    monkeypatch.setattr(backlog, "SLICE_MICROSECONDS", 1)
    monkeypatch.setattr(list_revisions, "_STEP_MICROSECONDS", 1)
    monkeypatch.setattr(long_commands, "TURN_SECONDS", 0)
    for module in (hand_over, outcomes):
        monkeypatch.setattr(module, "LINES_A_STEP", 2)


def move_to_first_slice(market, when):
    """Move the clock of auctions alone, without waiting for the slices that this sets off."""
    run_in_background(market.runtime("auctions").writer.run(lambda tx: tx.move_clock(moscow(when), may_pause=True)))


@contextmanager
def stalled(monkeypatch, market, when, after_steps):
    """Move the clock, and let the backlog get only so many steps far. The exchange is then restarted."""
    step, done = backlog.Backlog._step, []

    def step_or_stall(self, tx, chore):
        done.append(chore)
        return step(self, tx, chore) if len(done) <= after_steps else backlog.Step(backlog.SLICE_MICROSECONDS, chore)

    with ExitStack() as restart, monkeypatch.context() as patch:
        patch.setattr(backlog.Backlog, "_step", step_or_stall)
        move_to_first_slice(market, when)
        eventually(lambda: len(done) > after_steps)
        yield
        restart.enter_context(market.stopped())


def events_by_batch(market, name):
    """How many events of this type each batch of auctions holds. A batch never spans two commits."""
    log, sequence, counts = market.runtime("auctions").log, 0, []
    while batches := run_in_background(log.read(sequence)):
        counts += [len(group.offsets) for batch in batches for group in batch.groups if group.type.endswith(f".{name}")]
        sequence = batches[-1].last_sequence
    return counts

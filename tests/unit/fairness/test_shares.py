"""Pacing, on a clock that moves only when a call works or waits."""

import asyncio
from collections import Counter
from types import SimpleNamespace

import pytest

from cornex_runtime.fairness import shares
from cornex_runtime.fairness.shares import Charged, Shares, Work
from cornex_runtime.identity.caller import Caller
from cornex_runtime.server.intake import Intake
from cornex_runtime.settings import Limits


class Clock(asyncio.SelectorEventLoop):
    """An event loop that jumps to its next timer."""

    def __init__(self):
        super().__init__()
        self.now, self.worked = 1000.0, 0.0
        self._selector.select = self._jump

    def time(self):
        return self.now

    def _jump(self, seconds):
        self.now += seconds
        return []

    def work(self, seconds):
        self.now += seconds
        self.worked += seconds


@pytest.fixture
def clock(monkeypatch):
    loop = Clock()
    monkeypatch.setattr(shares, "time", SimpleNamespace(monotonic=loop.time, thread_time=lambda: loop.worked))
    yield loop
    loop.close()


def parts_of_the_time(clock, callers, is_paced=True):
    """Each of `callers` is a party, its calls in flight, and the cost of one. They keep calling for a minute."""
    all_shares, worked, ends_at = Shares(), Counter(), clock.now + 60

    async def work(party, seconds):
        clock.work(seconds)
        worked[party] += seconds

    async def keep_calling(party, seconds):
        share = all_shares.of(party, Work.READS, is_paced)
        while clock.now < ends_at:
            share.call_began()
            await asyncio.sleep(0)
            await share.turn()
            if clock.now < ends_at:
                await Charged(share, work(party, seconds))
            share.call_ended()

    async def run():
        await asyncio.gather(*(keep_calling(party, cost) for party, calls, cost in callers for _ in range(calls)))

    clock.run_until_complete(run())
    return {party: seconds / 60 for party, seconds in worked.items()}


@pytest.mark.parametrize(("calls", "seconds"), [(300, 0.002), (300, 0.1), (1, 0.5)])
def test_a_party_whose_calls_pile_up_or_are_dear_gets_a_third_of_the_time(clock, calls, seconds):
    assert parts_of_the_time(clock, [("A", calls, seconds)]) == {"A": pytest.approx(1 / 3, abs=0.02)}


def test_a_party_that_makes_one_cheap_call_at_a_time_never_waits(clock):
    assert parts_of_the_time(clock, [("A", 1, 0.004)]) == {"A": pytest.approx(1, abs=0.001)}


def test_a_share_that_is_not_paced_never_waits(clock):
    assert parts_of_the_time(clock, [("A", 50, 0.01)], is_paced=False) == {"A": pytest.approx(1, abs=0.001)}


def test_many_busy_parties_share_under_half_alike_however_many_calls_they_send(clock):
    parts = parts_of_the_time(clock, [("A", 500, 0.02), ("B", 10, 0.005), ("C", 50, 0.05), ("D", 20, 0.01)])
    assert 0.4 < sum(parts.values()) < 0.5
    assert max(parts.values()) < 1.1 * min(parts.values())


def test_a_partys_reads_do_not_hold_up_its_cancels_or_another_party(clock):
    all_shares = Shares()
    all_shares.of("A", Work.READS).charge(1)
    rests = [all_shares.of(*each).rest_seconds for each in (("A", Work.READS), ("A", Work.CANCELS), ("B", Work.READS))]
    assert rests == [pytest.approx(1.85), 0, 0]


@pytest.mark.parametrize(("login", "work"), [("", Work.READS), ("other", Work.ORDER_STREAMS)])
def test_strangers_lengthen_no_rest_of_a_member_and_other_members_none_of_its_trading(clock, login, work):
    async def rest_beside(parties):
        intake, waiting = Intake(Limits(), None), []
        for number in range(parties):
            share = intake.admit(Caller(login and f"{login}{number}", connection=str(number)), Work.READS).share
            share.charge(1)
            waiting.append(asyncio.create_task(share.turn()))
        await asyncio.sleep(0)
        (member := intake.admit(Caller("a", member="A"), work).share).charge(0.1)
        rest_seconds = member.rest_seconds
        await asyncio.gather(*waiting)
        return rest_seconds

    assert [clock.run_until_complete(rest_beside(each)) for each in (0, 100)] == [pytest.approx(0.05)] * 2


def test_only_work_is_charged_and_a_cancel_reaches_it(clock):
    share, seen = Shares().of("A", Work.READS), []

    async def work():
        clock.work(0.5)
        try:
            await asyncio.sleep(100)
        except asyncio.CancelledError:
            seen.append("cancel")
            raise

    async def run():
        with pytest.raises(TimeoutError):
            async with asyncio.timeout(1):
                await Charged(share, work())

    clock.run_until_complete(run())
    assert (seen, share.rest_seconds) == (["cancel"], pytest.approx(2 * 0.5 - 0.15 - 0.5))


def test_a_flood_begins_only_so_many_calls_until_a_marker_has_come_through(clock):
    share, markers, begun = Shares().of("A", Work.ORDERS), [], []

    def mark():
        markers.append(clock.create_future())
        return markers[-1]

    async def call():
        share.call_began()
        await asyncio.sleep(0)
        await share.let_others_in(mark)
        begun.append(1)

    async def run():
        calls, counts = asyncio.gather(*(call() for _ in range(144))), []
        while not calls.done():
            await asyncio.sleep(1)
            counts.append(len(begun))
            markers[-1].set_result(None)
        return counts

    assert clock.run_until_complete(run()) == [48, 72, 96, 120, 144]


def test_idle_shares_are_forgotten_and_busy_ones_are_not(clock):
    all_shares = Shares()
    (busy := all_shares.of("busy", Work.READS)).call_began()
    (owing := all_shares.of("owing", Work.READS)).charge(1)
    for number in range(10_000):
        all_shares.of(f"connection {number}", Work.READS)
    assert len(all_shares._shares) <= 1024
    assert (all_shares.of("busy", Work.READS), all_shares.of("owing", Work.READS)) == (busy, owing)

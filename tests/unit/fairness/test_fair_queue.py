"""The order in which waiting commands are taken. The clock is a number that each item moves by its cost."""

from collections import Counter

from hypothesis import given, settings
from hypothesis import strategies as st

from cornex_runtime.commit.committer import Job
from cornex_runtime.commit.waiting_commands import WaitingCommand, WaitingCommands
from cornex_runtime.fairness.fair_queue import FairQueue
from cornex_runtime.fairness.shares import Shares, Work


class Scene:
    def __init__(self):
        self.now = 0
        self.queue = FairQueue(lambda: self.now)

    def add(self, party, *costs):
        for number, cost in enumerate(costs):
            self.queue.add(party, (party, number, cost))

    def take_for(self, seconds):
        taken = []
        for item in self.queue.take_for(seconds):
            self.now += item[2]
            taken.append(item)
        return taken

    def parties(self, seconds):
        return "".join(party for party, _, _ in self.take_for(seconds))


def test_a_party_with_dear_items_gets_fewer_turns():
    scene = Scene()
    scene.add("A", 3, 3, 3), scene.add("b", *[1] * 6)
    assert scene.parties(100) == "AbbbAbbbA"


def test_a_turn_ends_when_its_time_is_up_but_takes_at_least_one_item():
    scene = Scene()
    scene.add("A", 50, 4, 4, 4, 4)
    assert [scene.parties(10) for _ in range(4)] == ["A", "AAA", "A", ""]


def test_a_newcomer_goes_ahead_of_a_long_line_and_has_saved_nothing_up():
    scene = Scene()
    scene.add("A", *[1] * 100)
    scene.take_for(50)
    scene.add("b", 1, 1, 1)
    assert scene.parties(6) == "bAbAbA"


@settings(derandomize=True, max_examples=100)
@given(st.dictionaries(st.sampled_from("ABCD"), st.lists(st.integers(1, 20), min_size=1, max_size=30), min_size=1))
def test_every_item_is_taken_once_in_order_and_no_waiting_party_falls_more_than_one_item_behind(costs):
    scene, spent, taken = Scene(), Counter(), {party: [] for party in costs}
    for party, each in costs.items():
        scene.add(party, *each)
    while scene.queue:
        for party, number, cost in scene.take_for(25):
            assert spent[party] == min(spent[each] for each in costs if len(taken[each]) < len(costs[each]))
            spent[party] += cost
            taken[party].append(number)
    assert taken == {party: list(range(len(each))) for party, each in costs.items()}


def add(waiting, name, work=None):
    share = Shares().of("A", work) if work else None
    waiting.add(WaitingCommand(Job(name), None, share))


def next_commit(waiting):
    names = [job.command for job in waiting.begin_commit()]
    waiting.end_commit()
    return names


def test_cancels_are_committed_first_and_alone_and_then_the_services_own_work_comes_before_members():
    waiting = WaitingCommands()
    add(waiting, "deposit", Work.WRITES), add(waiting, "round"), add(waiting, "cancel", Work.CANCELS)
    assert [next_commit(waiting) for _ in range(2)] == [["cancel"], ["round", "deposit"]]
    assert not waiting


def test_endless_cancels_do_not_starve_the_rest():
    waiting = WaitingCommands()
    add(waiting, "round"), add(waiting, "first", Work.CANCELS)
    assert next_commit(waiting) == ["first"]
    add(waiting, "second", Work.CANCELS)
    assert next_commit(waiting) == ["second", "round"]

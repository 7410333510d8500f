"""Whose commands go into a round, and how many."""

from collections import Counter
from concurrent.futures import Future

import pytest

from cornex_core.refusal import unavailable
from cornex_matching.order_entry.backlog import MAX_WAITING_BYTES
from cornex_matching.order_entry.queue import ALONE_AFTER_SECONDS, LONE_ROUND_COST, SHARED_ROUND_COST, OrderQueue
from cornex_matching.order_entry.requests import CancelRequest
from cornex_matching.order_entry.senders import SenderQueue, Submission
from cornex_runtime.identity.caller import Caller
from tests.refusals import rule_refuses


def submit(queue, sender, commands, member="A", login="a", command=None, size_bytes=0):
    submission = Submission(Caller(login, member=member), None, [command] * commands, False, "", Future(), size_bytes)
    queue.add(sender, submission)
    return submission


def senders_with(queue, *sizes_of_batches, **more):
    senders = [SenderQueue() for _ in sizes_of_batches]
    for sender, sizes in zip(senders, sizes_of_batches, strict=True):
        for size in sizes:
            submit(queue, sender, size, **more)
    return senders


def next_round(queue):
    with pytest.raises(StopIteration) as finished:
        queue.next_round().send(None)
    return finished.value.value


def run_round(queue, **dearness):
    """Carry out all that is allowed, at so many times its least cost. Returns each member's number of commands."""
    shares, done = next_round(queue), Counter()
    for share in shares.values():
        member, room = share.submissions[0].caller.member, share.allowance
        for each in share.submissions:
            count = len(each.commands) if each.only_cancels else min(room, each.checks_left)
            room -= 0 if each.only_cancels else count
            share.commands_done, share.stopped_at = share.commands_done + count, each.done + count
            if share.stopped_at < len(each.commands):
                break
            share.answers.append(b"done")
        share.turn.cost += share.least_cost * dearness.get(member, 1)
        done[member] += share.commands_done
    queue.end_round(shares)
    return done


@pytest.mark.parametrize(
    ("batches", "taken", "left_in_line"),
    [
        ([[1000, 1000, 1000]], [2], 0),
        ([[100] * 40], [20], 0),
        ([[1000, 1000], [1000, 1000]], [1, 1], 0),
        ([[1000], [1000], [1000]], [1, 1], 1),
        ([[600, 600], [1], [400, 400, 400]], [1, 1, 2], 0),
    ],
)
def test_a_sender_gets_a_whole_round_only_when_it_is_alone(batches, taken, left_in_line):
    senders_with(queue := OrderQueue(1000), *batches)
    assert ([len(share.submissions) for share in next_round(queue).values()], len(queue.senders)) == (
        taken,
        left_in_line,
    )


def test_a_sender_that_got_nowhere_goes_first_and_one_that_got_part_way_goes_last_with_a_smaller_allowance():
    finished, part_way, nowhere = senders_with(queue := OrderQueue(1000), [1], [100], [100])
    shares, answer = next_round(queue), finished.waiting[0].answer
    (newcomer,) = senders_with(queue, [1])
    shares[finished].answers, shares[part_way].commands_done = [b"done"], 7
    queue.end_round(shares)
    assert (answer.result(0), queue.waiting_submissions(), queue.waiting_commands()) == (b"done", 3, 201)
    assert [(sender, share.allowance) for sender, share in next_round(queue).items()] == [
        (nowhere, 4),
        (newcomer, 1),
        (part_way, 14),
    ]


@pytest.mark.parametrize("flood", [[[1]] * 1000, [[40]] * 500, [[1000] * 8] * 3], ids=["calls", "streams", "batches"])
def test_a_quiet_members_order_gets_into_the_next_round_and_that_round_is_short(flood):
    queue = OrderQueue(4096)
    for number, sizes in enumerate(flood):
        senders_with(queue, sizes, login=f"a{number}")
    (quiet,) = senders_with(queue, [1], member="B")
    shares = next_round(queue)
    assert quiet in shares
    assert sum(share.least_cost for share in shares.values()) <= SHARED_ROUND_COST


def test_members_get_equal_parts_however_many_senders_they_have():
    queue = OrderQueue(4096)
    senders_with(queue, *[[100]] * 200)
    senders_with(queue, [100] * 200, member="B")
    done = sum((run_round(queue) for _ in range(40)), Counter())
    assert done["A"] == done["B"] == 8000


def test_a_member_whose_commands_cost_ten_times_as_much_gets_a_tenth_as_many_through():
    queue = OrderQueue(4096)
    for member in "AB":
        senders_with(queue, [1000] * 25, member=member)
    done = sum((run_round(queue, A=10) for _ in range(45)), Counter())
    assert 8 < done["B"] / done["A"] < 14


def test_a_member_pays_for_a_sweep_with_its_next_rounds_but_its_cancels_go_on():
    queue = OrderQueue(4096)
    senders_with(queue, [1000] * 25, member="B")
    senders_with(queue, [1])
    assert run_round(queue, A=1000)["A"] == 1
    senders_with(queue, [1])
    assert [run_round(queue)["A"] for _ in range(5)] == [0] * 5
    senders_with(queue, [1000], command=CancelRequest(1))
    assert run_round(queue)["A"] == 1000
    assert sum(run_round(queue)["A"] for _ in range(10)) == 1


def test_a_member_that_is_in_debt_does_not_wait_when_nobody_else_does():
    senders_with(queue := OrderQueue(4096), [1])
    run_round(queue, A=1000)
    senders_with(queue, [100])
    assert run_round(queue)["A"] == 100


def test_a_batch_of_cancels_goes_whole_into_the_next_round_ahead_of_its_members_new_orders():
    queue = OrderQueue(4096)
    for member in "ABCDEFGH":
        senders_with(queue, *[[100]] * 50, member=member)
    (cancels,) = senders_with(queue, [1000], command=CancelRequest(1))
    run_round(queue)
    assert not cancels.waiting


def test_commands_of_different_members_keep_the_order_of_their_coming():
    queue = OrderQueue(4096)
    senders = [senders_with(queue, [1], member=member)[0] for member in "ABACBA"]
    assert list(next_round(queue)) == senders


def test_rounds_are_long_again_once_a_member_has_been_alone_for_a_while():
    now = [0.0]
    queue = OrderQueue(4096, lambda: now[0])
    queue.note_trading("B")
    senders_with(queue, [100] * 100)
    assert run_round(queue)["A"] == SHARED_ROUND_COST // 105 * 100
    now[0] += ALONE_AFTER_SECONDS
    assert run_round(queue)["A"] == LONE_ROUND_COST // 105 * 100


@pytest.mark.parametrize(
    ("size", "size_bytes", "most_submissions", "taken"),
    [(1, 0, 400, 100), (1000, 0, 10_000, 25), (1, MAX_WAITING_BYTES // 32, 10_000, 8)],
)
def test_a_member_may_hold_a_quarter_of_the_queue_and_four_leave_room_only_for_quiet_ones_and_cancels(
    size, size_bytes, most_submissions, taken
):
    queue = OrderQueue(most_submissions)
    for member in "ABCD":
        for number in range(taken):
            submit(queue, SenderQueue(), size, member, f"login{number}", size_bytes=size_bytes)
        with rule_refuses("full share.*retry in 0.1 seconds", reason="QUEUE_FULL", member=member):
            submit(queue, SenderQueue(), 1, member, "another")
    with rule_refuses("waiting already", reason="QUEUE_FULL"):
        senders_with(queue, *[[size]] * 3, member="E", size_bytes=size_bytes)
    assert queue.waiting_submissions() > 4 * taken
    submit(queue, SenderQueue(), size, command=CancelRequest(1))


def test_answers_that_are_not_read_count_against_their_member():
    queue = OrderQueue(1000)
    queue.backlog.count_answers("A", MAX_WAITING_BYTES // 4)
    with rule_refuses(reason="QUEUE_FULL", member="A"):
        submit(queue, SenderQueue(), 1)
    queue.backlog.count_answers("A", -1)
    submit(queue, SenderQueue(), 1)


def test_after_a_failure_nothing_from_that_sender_overtakes_its_retry():
    (sender,) = senders_with(queue := OrderQueue(1000), [1, 2])
    answers, failure = [each.answer for each in sender.waiting], unavailable("NOT_READY")
    queue.fail_all_in_line(failure)
    assert ([each.exception(0) for each in answers], queue.waiting_commands()) == ([failure] * 2, 0)
    with rule_refuses(reason="NOT_READY"):
        submit(queue, sender, 1)

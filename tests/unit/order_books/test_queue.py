"""Whose commands go into a round, and how many."""

from concurrent.futures import Future

import pytest

from cornex_core.refusal import unavailable
from cornex_matching.order_entry.queue import OrderQueue, SenderQueue, Submission
from cornex_runtime.identity.caller import Caller
from tests.refusals import rule_refuses


def submit(queue, sender, commands, login="a"):
    submission = Submission(Caller(login), None, [None] * commands, False, "", Future())
    queue.add(sender, submission)
    return submission


def senders_with(queue, *sizes_of_batches):
    senders = [SenderQueue() for _ in sizes_of_batches]
    for sender, sizes in zip(senders, sizes_of_batches, strict=True):
        for size in sizes:
            submit(queue, sender, size)
    return senders


def next_round(queue):
    with pytest.raises(StopIteration) as finished:
        queue.next_round().send(None)
    return finished.value.value


@pytest.mark.parametrize(
    ("batches", "taken", "left_in_line"),
    [
        ([[1000, 1000, 1000]], [2], 0),
        ([[1000, 1000], [1000, 1000]], [1, 1], 0),
        ([[1000], [1000], [1]], [1, 1], 1),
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


@pytest.mark.parametrize(("size", "most_submissions", "taken"), [(1, 40, 10), (1000, 10_000, 25)])
def test_one_login_may_hold_a_quarter_of_the_queue_and_four_fill_it(size, most_submissions, taken):
    queue = OrderQueue(most_submissions)
    for login in "abcd":
        for _ in range(taken):
            submit(queue, SenderQueue(), size, login)
        with rule_refuses(reason="QUEUE_FULL"):
            submit(queue, SenderQueue(), 1, login)
    with rule_refuses(reason="QUEUE_FULL"):
        submit(queue, SenderQueue(), 1, "e")


def test_after_a_failure_nothing_from_that_sender_overtakes_its_retry():
    (sender,) = senders_with(queue := OrderQueue(1000), [1, 2])
    answers, failure = [each.answer for each in sender.waiting], unavailable("NOT_READY")
    queue.fail_all_in_line(failure)
    assert ([each.exception(0) for each in answers], queue.waiting_commands()) == ([failure] * 2, 0)
    with rule_refuses(reason="NOT_READY"):
        submit(queue, sender, 1)

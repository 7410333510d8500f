import asyncio

from cornex_runtime.fairness.arrivals import Arrivals
from cornex_runtime.fairness.room import Room
from cornex_runtime.fairness.shares import Work
from cornex_runtime.identity.caller import Caller
from cornex_runtime.server.intake import Intake
from cornex_runtime.settings import Limits


def test_a_holder_has_its_own_bound_and_a_refusal_takes_nothing():
    room = Room(each=10, in_all=100, least=2)
    assert [room.take("A", amount) for amount in (6, 5, 4, 1)] == [True, False, True, False]
    room.give_back("A", 10)
    assert (room.total, room._held) == (0, {})


def test_a_full_room_still_lets_in_one_who_needs_little():
    room = Room(each=10, in_all=20, least=2)
    assert room.take("A", 10)
    assert room.take("B", 10)
    assert [room.take("C", 1) for _ in range(3)] == [True, True, False]


def test_a_call_that_has_ended_holds_no_bytes_even_if_its_stream_is_read_once_more():
    intake = Intake(Limits(), None)
    with intake.admit(Caller("a", member="A"), Work.ORDER_STREAMS) as call:
        call.hold_request(bytes(5000))
        assert ("bytes_in_flight", 5000, {}) in intake.readings()
    call.hold_request(bytes(5000))
    assert ("bytes_in_flight", 0, {}) in intake.readings()


def arrive(slow_seconds):
    """Five requests begin, one after another, where three may be on their way. Then all that are left come whole."""

    async def run():
        arrivals, whole, tasks = Arrivals(most=3, slow_seconds=slow_seconds), asyncio.Event(), []
        for _ in range(5):
            tasks.append(asyncio.create_task(arrivals.receive(whole.wait())))
            await asyncio.sleep(0.001)
        await asyncio.sleep(0.01)
        whole.set()
        return [type(each) for each in await asyncio.gather(*tasks, return_exceptions=True)]

    return asyncio.run(run())


def test_the_oldest_slow_requests_are_cut_off_to_make_room():
    assert arrive(slow_seconds=0) == [TimeoutError] * 2 + [bool] * 3


def test_requests_that_are_not_yet_slow_are_let_be():
    assert arrive(slow_seconds=60) == [bool] * 5

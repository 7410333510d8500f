"""Who is hashed first, and who is refused."""

import asyncio
from functools import partial

from cornex_core.refusal import Refusal
from cornex_registry.domain.devices import Device
from cornex_registry.logins import hashing_queue
from cornex_registry.logins.authenticator import Attempt
from cornex_registry.logins.hashing_queue import HashingQueue


def attempt(login, port, host="10.0.0.1", origin="", forwarded_for=""):
    return Attempt(login, Device(), f"ipv4:{host}:{port}", origin, forwarded_for)


def served(*waves):
    """The logins of the last wave in the order of their turns, and those refused. A wave comes all at once."""

    async def play():
        queue = HashingQueue("test")
        serving, order = asyncio.create_task(queue.serve()), []

        async def work(login):
            order.append(login)

        for wave in waves:
            order.clear()
            calls = [queue.in_turn(each.sources, partial(work, each.login)) for each in wave]
            outcomes = await asyncio.gather(*calls, return_exceptions=True)
        serving.cancel()
        return order, [each.login for each, end in zip(wave, outcomes, strict=True) if isinstance(end, Refusal)]

    return asyncio.run(play())


def test_a_newcomer_passes_a_flood_from_one_connection_and_a_full_queue_refuses_the_flood(monkeypatch):
    monkeypatch.setattr(hashing_queue, "MOST_WAITING", 50)
    order, refused = served([*(attempt(f"name{n}", 1) for n in range(80)), attempt("olga", 2)])
    assert order.index("olga") == 0
    assert (len(order), len(refused)) == (50, 31)


def test_a_newcomer_passes_many_connections_that_have_asked_more_than_once():
    first, second = ([attempt(f"name{wave}-{port}", port) for port in range(200)] for wave in range(2))
    for waves in ([first, [*second, attempt("olga", 999)]], [[*first, *second, attempt("olga", 999)]]):
        order, _ = served(*waves)
        assert order.index("olga") == 0


def test_a_newcomer_passes_another_address_that_connects_anew_for_each_guess():
    order, _ = served([*(attempt(f"name{port}", port) for port in range(200)), attempt("olga", 1, host="10.0.0.2")])
    assert order.index("olga") == 0


def test_people_behind_one_connection_take_turns_by_their_origin():
    order, _ = served([*(attempt(f"name{n}", 1, origin="a") for n in range(200)), attempt("olga", 1, origin="b")])
    assert order.index("olga") == 0


def test_a_proxys_header_tells_callers_apart_and_a_forged_one_hides_no_flood():
    behind_proxy = [attempt(f"name{port}", port, forwarded_for="10.1.1.1") for port in range(200)]
    forged = [attempt(f"name{n}", 1, forwarded_for=f"10.1.1.{n}") for n in range(200)]
    for flood, owner in ((behind_proxy, attempt("olga", 999, forwarded_for="10.2.2.2")), (forged, attempt("olga", 2))):
        assert served([*flood, owner])[0].index("olga") == 0


def test_a_caller_that_leaves_gives_up_its_place_but_work_that_has_begun_is_finished():
    async def play():
        queue, begun, go_on, done = HashingQueue("test"), asyncio.Event(), asyncio.Event(), []
        serving = asyncio.create_task(queue.serve())

        async def work(name):
            begun.set()
            await go_on.wait()
            done.append(name)

        first, second, third = (asyncio.create_task(queue.in_turn([], partial(work, name))) for name in "abc")
        await begun.wait()
        first.cancel()
        second.cancel()
        await asyncio.wait([first, second])
        go_on.set()
        await third
        serving.cancel()
        return done

    assert asyncio.run(play()) == ["a", "c"]

"""Ways to send calls and to sum up their times."""

import asyncio
import statistics
import time

PATIENCE_SECONDS = 240


async def in_flight(send, items, at_once):
    """Sends each item, so many at a time, and returns how long each took."""
    items, seconds = iter(items), []

    async def keep_sending():
        for item in items:
            sent_at = time.perf_counter()
            await send(item)
            seconds.append(time.perf_counter() - sent_at)

    await asyncio.gather(*(keep_sending() for _ in range(at_once)))
    return seconds


async def paced(send, items, rate):
    """Each call is timed from when it was due to be sent, so a stall counts against all the calls behind it."""
    started_at, calls = time.perf_counter(), []

    async def timed(item, due_at):
        await send(item)
        return time.perf_counter() - due_at

    for number, item in enumerate(items):
        due_at = started_at + number / rate
        if (early := due_at - time.perf_counter()) > 0:
            await asyncio.sleep(early)
        due_at = min(due_at, time.perf_counter())  # The loop's timers may fire a little early.
        calls.append(asyncio.create_task(timed(item, due_at)))
    return await asyncio.gather(*calls)


def milliseconds(seconds):
    cuts = statistics.quantiles(seconds, n=1000, method="inclusive")
    return {"p50": 1000 * cuts[499], "p99": 1000 * cuts[989], "p99.9": 1000 * cuts[998], "max": 1000 * max(seconds)}


def in_turns(turns, **measurements):
    """The median of each. They take turns, so that a slow spell of the machine falls on all alike."""
    taken = [{name: measure() for name, measure in measurements.items()} for _ in range(turns)]
    return {name: statistics.median(each[name] for each in taken) for name in measurements}


def show(title, figures, form=",.0f"):
    print(f"{title}: " + "; ".join(f"{name} {value:{form}}" for name, value in figures.items()), flush=True)

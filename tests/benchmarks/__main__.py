"""Each measurement beside its baseline: order entry, the book alone, a settlement day, a lot session and bad days."""

import argparse
import json
import multiprocessing
import os
import platform
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

from argon2 import PasswordHasher

from cornex_cli.main import collect_garbage_seldom
from cornex_registry.logins import passwords
from cornex_runtime.telemetry.tracing import configure_logging
from tests.benchmarks import book_alone, cores, crash, lot_session, noisy_neighbour, order_entry, settlement_day

AT_LEAST = {"stream_vs_echo": 0.05, "postgres_vs_sqlite": 0.7, "unary_vs_echo": 0.4, "book_vs_liquibook": 0.5}
AT_MOST = {"latency_vs_echo": 8, "tenfold_cost": 1.3, "tenfold_restart": 1.5, "noisy_neighbour": 5, "crash_cost": 1.5}


def book(_):
    return book_alone.measure()


def orders(arguments):
    return order_entry.measure(arguments.commands)


def settlement(arguments):
    days, longest = settlement_day.measure(arguments.contracts)
    return {
        "settlement_day_growth": max(days.items())[1] / min(days.items())[1],
        "settlement_day_seconds": days,
        "settlement_longest_commit_seconds": longest,
    }


def lots(_):
    times = lot_session.measure()
    return {
        "lot_bid_vs_echo": times["bid"]["p50"] / times["echo"]["p50"],
        "lot_window_vs_echo": times["window_lateness"]["p50"] / times["echo"]["p50"],
        "lot_session_milliseconds": times,
    }


def neighbours(_):
    return noisy_neighbour.measure()


def defaults(_):
    return crash.measure()


def against_target(key, ratio):
    if key in AT_LEAST:
        return f"{AT_LEAST[key]:>6} or more   {'met' if ratio >= AT_LEAST[key] else 'MISSED'}"
    if key in AT_MOST:
        return f"{AT_MOST[key]:>6} or less   {'met' if ratio <= AT_MOST[key] else 'MISSED'}"
    return ""


# The parts of one stage share the machine as `cores` describes.
STAGES = (book,), (lots,), (neighbours,), (defaults,), (orders, settlement)


def measure(part, arguments):
    with cores.shared():
        return part(arguments)


def main():
    parts = {part.__name__: part for stage in STAGES for part in stage}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--commands", type=int, default=30_000, help="in each turn of streamed order entry")
    parser.add_argument(
        "--contracts", type=int, default=10_000, help="in the smaller settlement day; a multiple of 250, up to 25,000"
    )
    parser.add_argument("--only", choices=parts)
    arguments = parser.parse_args()
    configure_logging("warning")
    collect_garbage_seldom()
    # Set-ups make hundreds of logins, and no sign-in is timed.
    passwords._hasher = PasswordHasher(time_cost=1, memory_cost=8, parallelism=1)
    print(f"{os.cpu_count()} cores; Python {platform.python_version()}", flush=True)
    figures, started_at = {}, time.perf_counter()
    for stage in [[parts[arguments.only]]] if arguments.only else STAGES:
        with ProcessPoolExecutor(len(stage), multiprocessing.get_context("fork")) as processes:
            for measured in processes.map(partial(measure, arguments=arguments), stage):
                figures |= measured
    print(f"It took {time.perf_counter() - started_at:.0f} seconds.\n")
    ratios = {key: value for key, value in figures.items() if isinstance(value, float)}
    for key, ratio in ratios.items():
        print(f"{key:<22}{ratio:>8.3f}{against_target(key, ratio)}")
    Path("build").mkdir(exist_ok=True)
    Path("build/bench.json").write_text(json.dumps(ratios | figures, indent=2) + "\n")


main()

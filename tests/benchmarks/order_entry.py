"""Order entry from end to end, beside a bare gRPC echo: on both databases, and at ten times the size."""

import shutil
import tempfile
import time
from collections import Counter
from contextlib import ExitStack
from functools import partial
from pathlib import Path

import grpc

from cornex.api.matching.v1.matching_pb2 import OrderBatch
from tests.benchmarks import cores, unary
from tests.benchmarks.echo_server import echo_server
from tests.benchmarks.exchange import Exchange, verify_all
from tests.benchmarks.subscribers import SUBSCRIBERS, subscribers
from tests.benchmarks.timing import PATIENCE_SECONDS, in_turns, milliseconds, show
from tests.benchmarks.workload import BATCH_SIZE, Workload
from tests.command_line import Up
from tests.market import BRENT
from tests.postgres import empty_databases, postgres_server

# A virtual machine's speed can change by a quarter between turns, so the closer ratios need many.
TURNS = 7
SUBSCRIBER_TURNS = 3
UNARY_TURNS = 3
WARM_UP_COMMANDS = 2000
PACED_SECONDS = 6
# The echo is so quick that it needs more commands to be timed well.
ECHO_REPEATS = 5


def echo_rate(address, batches):
    with grpc.insecure_channel(address) as channel:
        echo = channel.stream_stream("/bench.Echo/Echo", OrderBatch.SerializeToString, OrderBatch.FromString)
        grpc.channel_ready_future(channel).result(PATIENCE_SECONDS)
        started_at = time.perf_counter()
        commands = sum(len(batch.commands) for batch in echo(iter(batches), timeout=PATIENCE_SECONDS))
        return commands / (time.perf_counter() - started_at)


def stream_rate(exchange, commands, cpu_seconds=None):
    return exchange.stream(exchange.next_batches(commands), cpu_seconds)


def streams(echo_address, sqlite, postgres, tenfold, commands):
    workload, cpu_seconds = Workload(), Counter()
    echoed = workload.batches(workload.opening() + workload.steps(commands)) * ECHO_REPEATS
    rates = in_turns(
        TURNS,
        echo=partial(echo_rate, echo_address, echoed),
        sqlite=partial(stream_rate, sqlite, commands, cpu_seconds),
        tenfold=partial(stream_rate, tenfold, commands),
        postgres=partial(stream_rate, postgres, commands),
    )
    show("Streamed commands a second", rates)
    cpu = {name: 10**6 * seconds / (TURNS * commands) for name, seconds in cpu_seconds.most_common()}
    show("CPU microseconds a command", cpu, ".1f")
    return {
        "stream_vs_echo": rates["sqlite"] / rates["echo"],
        "postgres_vs_sqlite": rates["postgres"] / rates["sqlite"],
        "tenfold_cost": rates["sqlite"] / rates["tenfold"],
        "commands_per_second": rates,
        "cpu_microseconds_a_command": cpu,
    }


def paced_stream(exchange, rate):
    """Commands fall due evenly, and a batch goes when its last one is due. Each is timed from its own moment."""
    batches, seconds = exchange.next_batches(int(rate * PACED_SECONDS)), []
    started_at = time.perf_counter()

    def when_due():
        for number, batch in enumerate(batches, 1):
            time.sleep(max(0, started_at + number * BATCH_SIZE / rate - time.perf_counter()))
            yield batch

    answers = [(result, time.perf_counter()) for result in exchange.submit(when_due())]
    for number, (result, moment) in enumerate(answers):
        first = number * BATCH_SIZE + 1
        seconds += [moment - started_at - each / rate for each in range(first, first + len(result.outcomes))]
    exchange.tally([result for result, _ in answers])
    exchange.settle()
    show("Milliseconds of a streamed command at half the top rate", figures := milliseconds(seconds), ".1f")
    return {"stream_milliseconds_at_half_rate": figures}


def with_subscribers(exchange, commands):
    alone, watched = Counter(), Counter()

    def watched_rate():
        with subscribers(exchange.address, exchange.metadata, BRENT):
            return stream_rate(exchange, commands, watched)

    rates = in_turns(SUBSCRIBER_TURNS, alone=partial(stream_rate, exchange, commands, alone), watched=watched_rate)
    show(f"Streamed commands a second without and with {SUBSCRIBERS} subscribers", rates)
    cpu = {
        name: 10**6 * seconds["matching"] / (SUBSCRIBER_TURNS * commands)
        for name, seconds in (("alone", alone), ("watched", watched))
    }
    show("Matching's CPU microseconds a command", cpu, ".1f")
    return {
        "subscribers_cost": rates["alone"] / rates["watched"],
        "subscribers": {"commands_per_second": rates, "matching_cpu_microseconds_a_command": cpu},
    }


def seconds_to_start(folder):
    """All in one process: seven would each import their code, which would hide the time that the data takes."""
    started_at = time.perf_counter()
    with Up(folder):
        return time.perf_counter() - started_at


def restarts(base, tenfold):
    seconds = in_turns(TURNS, base=partial(seconds_to_start, base), tenfold=partial(seconds_to_start, tenfold))
    show("Seconds to be ready", seconds, ".2f")
    return {"tenfold_restart": seconds["tenfold"] / seconds["base"], "restart_seconds": seconds}


def memory(megabytes):
    for moment, figures in megabytes.items():
        show(f"Megabytes, {moment.replace('_', ' ')}", figures)
    return {"memory_megabytes": megabytes}


def check_and_close(*exchanges):
    verify_all(*exchanges)
    for each in exchanges:
        notes = f"{each.trading / each.commands:.1%} traded, {each.workload.resting:,} resting"
        print(f"{each.folder.name}: {each.commands:,} commands, {notes}; verify clean", flush=True)
        each.stop()


def measure(commands):
    """The turns add to each history. Halfway through them, the large exchange has ten times the small one's."""
    history, half_of_turns = commands // 2, TURNS * commands // 2
    with tempfile.TemporaryDirectory() as parent, ExitStack() as running:
        folder, echo_address = Path(parent), running.enter_context(echo_server())
        database_url = empty_databases(running.enter_context(postgres_server(fsync=True)))

        def ready(name, history, **options):
            exchange = running.enter_context(Exchange(folder / name, **options))
            exchange.add_history(history)
            return exchange

        tenfold = ready("tenfold", 10 * (history + half_of_turns) - half_of_turns, size=10_000)
        postgres, sqlite = ready("postgres", history, database_url=database_url), ready("sqlite", history)
        megabytes = {"base": sqlite.megabytes()}
        with sqlite.stopped():
            shutil.copytree(sqlite.folder, folder / "base")
        sqlite.add_history(history + WARM_UP_COMMANDS)
        with cores.alone():
            figures = streams(echo_address, sqlite, postgres, tenfold, commands)
        check_and_close(postgres, tenfold)
        with cores.alone():
            figures |= paced_stream(sqlite, figures["commands_per_second"]["sqlite"] / 2)
            megabytes["tenfold_history"] = sqlite.megabytes()
            figures |= with_subscribers(sqlite, commands // 2)
            # Last, since unary orders take numbers that the workload counts on.
            figures |= unary.measure(sqlite, echo_address, UNARY_TURNS)
        figures |= memory(megabytes | {"after_subscribers_and_unary": sqlite.megabytes()})
        check_and_close(sqlite)
        with cores.alone():
            return figures | restarts(folder / "base", sqlite.folder)

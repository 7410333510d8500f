"""Streamed, risk-checked, durable commands a second beside a bare gRPC echo; a settlement day; a lot session."""

import argparse
import json
import os
import platform
import statistics
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from pathlib import Path

import grpc

from cornex.api.matching.v1.matching_pb2 import OrderBatch
from cornex.api.matching.v1.matching_pb2_grpc import MatchingServiceStub
from cornex_cli.verify import report_lines, verify
from cornex_runtime.telemetry import configure_logging
from tests.benchmarks import lot_session, settlement_day
from tests.benchmarks.echo_server import echo_server
from tests.benchmarks.workload import BATCH_SIZE, Workload
from tests.command_line import Up
from tests.market import PASSWORD, contract_terms, eventually
from tests.postgres import empty_databases, postgres_server

ACCOUNTS = [f"A{number}" for number in range(1000)]
ECHO_RUNS = 5
STREAM_SECONDS_AT_MOST = 240


def echo_rate(batches):
    with echo_server() as address, grpc.insecure_channel(address) as channel:
        echo = channel.stream_stream("/bench.Echo/Echo", OrderBatch.SerializeToString, OrderBatch.FromString)
        rates = []
        for _ in range(ECHO_RUNS):
            started_at = time.perf_counter()
            commands = sum(len(batch.commands) for batch in echo(iter(batches), timeout=STREAM_SECONDS_AT_MOST))
            rates.append(commands / (time.perf_counter() - started_at))
    return statistics.median(rates)


def set_up(operator):
    operator.registry.create_commodity(code="BR", name="Brent", unit="bbl")
    operator.registry.create_contract(contract=contract_terms())
    operator.registry.create_member(code="BENCH", name="Benchmark firm", admissions=["futures"])
    operator.registry.create_login(login="bench", password=PASSWORD, role="trader", member="BENCH")

    def open_account(code):
        operator.clearing.open_account(member="BENCH", code=code, owner=code)
        operator.clearing.deposit(account=code, amount=Decimal(10**9))

    with ThreadPoolExecutor(16) as threads:
        list(threads.map(open_account, ACCOUNTS))
    return operator.registry.sign_in(login="bench", password=PASSWORD).token


def exchange_rate(opening, batches, database_url):
    """The clock stops when every consumer has caught up. Refused commands do not count."""
    arguments = "--processes", "--clock", "simulated", "--no-sample", "--database-url", database_url
    with (
        tempfile.TemporaryDirectory() as folder,
        Up(Path(folder) / "bench", *arguments) as up,
        up.client("operator") as operator,
    ):
        metadata = [("authorization", f"Bearer {set_up(operator)}")]
        with grpc.insecure_channel(up.processes()["matching"]["address"]) as channel:

            def run(these):
                submit = MatchingServiceStub(channel).SubmitBatches
                results = list(submit(iter(these), metadata=metadata, timeout=STREAM_SECONDS_AT_MOST))
                eventually(lambda: operator.registry.get_status().settled, STREAM_SECONDS_AT_MOST)
                return results

            run(opening)
            started_at = time.perf_counter()
            results = run(batches)
            seconds = time.perf_counter() - started_at
        if not (report := verify(operator)).clean:
            sys.exit("\n".join(report_lines(report)))
    done = [outcome.result for result in results for outcome in result.outcomes if outcome.HasField("result")]
    return len(done) / seconds, len(done), sum(bool(result.fills) for result in done)


def order_entry(arguments):
    commands, workload = arguments.commands, Workload(ACCOUNTS)
    opening, batches = workload.opening_batches(), workload.batches(commands)
    print(f"{commands:,} commands in batches of {BATCH_SIZE}")
    rates = {"echo": echo_rate(batches)}
    print(f"{'bare gRPC echo':<22}{rates['echo']:>10,.0f} a second", flush=True)
    with postgres_server(fsync=True) as postgres:
        for name, database_url in (("sqlite", ""), ("postgres", empty_databases(postgres))):
            rates[name], done, trading = exchange_rate(opening, batches, database_url)
            notes = f"{commands - done:,} refused, {trading / done:.1%} traded, verify clean"
            print(f"{f'Cornex on {name}':<22}{rates[name]:>10,.0f} a second   ({notes})", flush=True)
    ratios = {
        "stream_vs_echo": rates["sqlite"] / rates["echo"],
        "postgres_vs_sqlite": rates["postgres"] / rates["sqlite"],
    }
    return ratios, {"commands_per_second": rates}


def settlement(arguments):
    days = settlement_day.measure(arguments.contracts)
    return {"settlement_day_growth": max(days.items())[1] / min(days.items())[1]}, {"settlement_day_seconds": days}


def lots(_):
    times = lot_session.measure()
    ratios = {
        "lot_bid_vs_echo": times["bid"]["p50"] / times["echo"]["p50"],
        "lot_window_vs_echo": times["window_lateness"]["p50"] / times["echo"]["p50"],
    }
    return ratios, {"lot_session_milliseconds": times}


def main():
    parts = {"orders": order_entry, "settlement": settlement, "lots": lots}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--commands", type=int, default=100_000)
    parser.add_argument(
        "--contracts", type=int, default=10_000, help="in the smaller settlement day; a multiple of 1,000"
    )
    parser.add_argument("--only", choices=parts)
    arguments = parser.parse_args()
    configure_logging("warning")
    print(f"{os.cpu_count()} cores; Python {platform.python_version()}")
    ratios, figures = {}, {}
    for name in [arguments.only] if arguments.only else parts:
        more_ratios, more_figures = parts[name](arguments)
        ratios, figures = ratios | more_ratios, figures | more_figures
    for key, ratio in ratios.items():
        print(f"{key:<22}{ratio:>10.3f}")
    Path("build").mkdir(exist_ok=True)
    Path("build/bench.json").write_text(json.dumps(ratios | figures, indent=2) + "\n")


main()

"""Trade through seeded faults, and compare what clients were told with what is stored."""

import argparse
import json
import os
import signal
import sys
import tempfile
import time
import traceback
from datetime import UTC, datetime
from pathlib import Path
from shutil import rmtree

from cornex_runtime.telemetry.tracing import configure_logging
from tests.chaos import report
from tests.chaos.exchange import FULL
from tests.chaos.plan import plan
from tests.chaos.run import started

MOST_FAULTS = 1000
_WENT_ON = "The exchange recovered from every fault, and events flowed through NATS again"


def read_arguments():
    parser = argparse.ArgumentParser(prog="python -m tests.chaos", description=__doc__)
    parser.add_argument("--seed", type=int, default=1, help="chooses the faults and the orders (default: 1)")
    parser.add_argument("--faults", type=int, default=20, help="eight or more have every kind (default: 20)")
    parser.add_argument("--pause", type=float, default=0.2, help="seconds between a member's calls (default: 0.2)")
    parser.add_argument("--output", type=Path, default=Path("build/chaos.json"), help="default: build/chaos.json")
    parser.add_argument("--keep-logs", action="store_true", help="keep them even if the run passes")
    arguments = parser.parse_args()
    if not 1 <= arguments.faults <= MOST_FAULTS:
        parser.error(f"--faults must be from 1 to {MOST_FAULTS}")
    if not 0.01 <= arguments.pause <= 2:
        parser.error("--pause must be from 0.01 to 2")
    return arguments


def tell(number, fault, seconds):
    resumed = "" if seconds is None else f"; resumed in {seconds:.2f} s"
    print(f"{datetime.now(UTC):%H:%M:%S} {number:>4}  {fault}{resumed}", flush=True)


def play(arguments, logs):
    with started(FULL, logs) as run:
        try:
            faults = plan(arguments.seed, arguments.faults, FULL.paired_units)
            run.trade_through(faults, arguments.seed, arguments.pause, tell)
            findings = {_WENT_ON: []} | run.findings()
        except Exception as error:
            traceback.print_exc()
            findings = {_WENT_ON: "".join(traceback.format_exception_only(error)).splitlines()}
        return report.figures(run.struck, run.journal) | {"findings": findings | report.slow_resumptions(run.struck)}


def interrupt(*_):
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, signal.SIG_IGN)  # A second would cut the clean-up short.
    raise KeyboardInterrupt


def main():
    arguments, began_at, passed = read_arguments(), time.monotonic(), False
    configure_logging("error")
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, interrupt)
    arguments.output.parent.mkdir(parents=True, exist_ok=True)
    arguments.output.unlink(missing_ok=True)
    logs = Path(tempfile.mkdtemp(prefix="chaos-logs-", dir=arguments.output.parent)).resolve()
    print(f"Seed {arguments.seed}, {arguments.faults} faults. Starting the exchange.", flush=True)
    try:
        measured = play(arguments, logs)
        passed, seconds = not any(measured["findings"].values()), round(time.monotonic() - began_at)
        about = {"seed": arguments.seed, "passed": passed, "seconds": seconds, "cores": os.cpu_count()}
        arguments.output.write_text(json.dumps(about | measured, indent=2) + "\n")
        print("", *report.lines(measured), f"chaos: {'passed' if passed else 'FAILED'} in {seconds} s", sep="\n")
        return 0 if passed else 1
    except KeyboardInterrupt:
        return 130
    finally:
        if passed and not arguments.keep_logs:
            rmtree(logs)
        else:
            print(f"The logs are in {logs}.")


if __name__ == "__main__":
    sys.exit(main())

"""An exchange to measure: every service in its own process, with one firm, its accounts and a full book."""

import asyncio
import re
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager, nullcontext
from itertools import count
from pathlib import Path

import grpc
import psutil

from cornex import Client
from cornex.api.clearing.v1.clearing_pb2 import DepositRequest, OpenAccountRequest
from cornex.api.matching.v1.matching_pb2 import CancelOrdersRequest
from cornex.catalogue import rpc_of
from cornex_cli.launcher.background import run_in_background
from tests.benchmarks.timing import PATIENCE_SECONDS, in_flight
from tests.benchmarks.workload import Workload, account_codes
from tests.command_line import CORNEX, Up
from tests.market import PASSWORD, contract_terms, eventually

# Unary orders go to a book of their own, since the order in which they arrive is not known beforehand.
UNARY_CONTRACT = "BR-UNARY"


class Exchange:
    """Orders go straight to matching's own port, as they would through a cluster's Service."""

    def __init__(self, folder, size=1000, database_url=""):
        self.folder, self.accounts = folder, account_codes(size)
        self.workload = Workload(accounts=size, resting=size)
        self.commands = self.trading = 0
        self.request_numbers = count(1)
        self._running = ExitStack()
        self._arguments = "--processes", "--clock", "simulated", "--no-sample", "--database-url", database_url

    def __enter__(self):
        self.start()
        try:
            self._set_up()
        except BaseException:
            self.stop()
            raise
        return self

    def __exit__(self, *_):
        self.stop()

    def start(self):
        enter, environment = self._running.enter_context, {"CORNEX_LIMITS__TOKEN_SECONDS": "3600"}
        self._up = enter(Up(self.folder, *self._arguments, environment=environment))
        self.operator = enter(self._up.client("operator"))
        self.address = self._up.processes()["matching"]["address"]
        self._channel = enter(grpc.insecure_channel(self.address))

    def stop(self):
        self._running.close()

    @contextmanager
    def stopped(self):
        self.stop()
        yield
        self.start()

    def _set_up(self):
        registry = self.operator.registry
        registry.create_commodity(code="BR", name="Brent", unit="bbl")
        registry.create_contract(contract=contract_terms())
        registry.create_contract(contract=contract_terms(code=UNARY_CONTRACT))
        registry.create_member(code="BENCH", name="Benchmark firm", admissions=["futures"])
        registry.create_login(login="bench", password=PASSWORD, role="trader", member="BENCH")
        run_in_background(self._open_accounts(self._token("operator", self._up.credentials().password_of("operator"))))
        self.metadata = self._token("bench", PASSWORD)
        self.stream(self.workload.batches(self.workload.opening()))

    def _token(self, login, password):
        return [("authorization", f"Bearer {self.operator.registry.sign_in(login=login, password=password).token}")]

    async def _open_accounts(self, metadata):
        async with grpc.aio.insecure_channel(self._up.processes()["clearing"]["address"]) as channel:
            open_account, deposit = (rpc_of("clearing", name).stub(channel) for name in ("OpenAccount", "Deposit"))
            numbers = count(1)

            async def open_one(code):
                terms = {"member": "BENCH", "code": code, "owner": code}
                await open_account(OpenAccountRequest(request_id=f"a#{next(numbers)}", **terms), metadata=metadata)
                terms = {"account": code, "amount": "1000000000"}
                await deposit(DepositRequest(request_id=f"a#{next(numbers)}", **terms), metadata=metadata)

            await in_flight(open_one, self.accounts, 64)

    def client(self, login):
        return Client(self._up.credentials().address, login, PASSWORD)

    def addresses(self):
        return {name: each["address"] for name, each in self._up.processes().items() if each.get("address")}

    def next_batches(self, commands):
        return self.workload.batches(self.workload.steps(commands))

    def submit(self, batches):
        """An iterator of the answers."""
        submit = rpc_of("matching", "SubmitBatches").stub(self._channel)
        return submit(iter(batches), metadata=self.metadata, timeout=PATIENCE_SECONDS)

    def stream(self, batches, cpu_seconds=None):
        """Commands a second. The clock stops when every consumer has caught up."""
        with nullcontext() if cpu_seconds is None else self.counting_cpu(cpu_seconds):
            started_at = time.perf_counter()
            results = list(self.submit(batches))
            self.settle()
            seconds = time.perf_counter() - started_at
        return self.tally(results) / seconds

    def tally(self, results):
        """A refusal means that the workload's book has parted from the exchange's, so no later figure would hold."""
        outcomes = [outcome for result in results for outcome in result.outcomes]
        if refused := [outcome for outcome in outcomes if not outcome.HasField("result")]:
            sys.exit(f"{len(refused):,} commands were refused. The first: {refused[0]}")
        self.commands += len(outcomes)
        self.trading += sum(bool(outcome.result.fills) for outcome in outcomes)
        return len(outcomes)

    def add_history(self, commands):
        """Until it has taken so many in all."""
        while (left := commands - self.commands) > 0:
            self.stream(self.next_batches(min(left, 50_000)))

    def cancel_all(self, contract):
        request = CancelOrdersRequest(request_id=f"unary#{next(self.request_numbers)}", contract=contract)
        rpc_of("matching", "CancelOrders").stub(self._channel)(request, metadata=self.metadata)
        self.settle()

    def settle(self):
        eventually(lambda: self.operator.registry.get_status().settled, PATIENCE_SECONDS)

    def _processes(self):
        return {name: psutil.Process(each["pid"]) for name, each in self._up.processes().items()}

    def megabytes(self):
        return {name: process.memory_info().rss / 10**6 for name, process in self._processes().items()}

    def peak_megabytes(self):
        """Linux keeps the most that each process has held."""
        statuses = {
            name: Path(f"/proc/{process.pid}/status").read_text() for name, process in self._processes().items()
        }
        return {name: int(re.search(r"VmHWM:\s*(\d+)", status)[1]) * 1024 / 10**6 for name, status in statuses.items()}

    def cpu_seconds(self):
        processes = self._processes() | {"client": psutil.Process()}
        return {name: sum(process.cpu_times()[:2]) for name, process in processes.items()}

    @contextmanager
    def counting_cpu(self, seconds):
        """Adds each process's time to the counter."""
        before = self.cpu_seconds()
        yield
        seconds.update({name: after - before[name] for name, after in self.cpu_seconds().items()})

    async def verify(self):
        command = *CORNEX, "verify", "--credentials", self.folder / "credentials.json"
        process = await asyncio.create_subprocess_exec(*command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        printed = (await process.communicate())[0].decode()
        return "" if process.returncode == 0 else printed


def verify_all(*exchanges):
    async def side_by_side():
        return await asyncio.gather(*(each.verify() for each in exchanges))

    if faults := "".join(run_in_background(side_by_side())):
        sys.exit(faults)
